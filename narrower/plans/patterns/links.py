"""Moving values between linked instances: along a link, out to a new one, or back in."""

from hashlib import blake2b

import numpy as np

from narrower.plans.draft import Draft
from narrower.plans.patterns.matching import (
    curated,
    instances_of,
    named,
    occurrences,
    pairs_of,
    typing_as,
)
from narrower.plans.steps import Step
from narrower.plans.versions import Versions
from narrower.possibilities.groups import Numbers
from narrower.rdf.dataset import OBJECT, PREDICATE, SUBJECT
from narrower.rdf.home_graphs import graphs_in, home_graphs
from narrower.rdf.terms import Term
from narrower.rdf.vocabulary import RDF


def move_property(draft: Draft, step: Step, versions: Versions) -> None:
    holders = instances_of(draft, step["class"], versions) if step["class"] else None
    moved = _move_values(draft, step, step.old, holders, versions)
    if step.new:
        draft.change(step, moved, PREDICATE, draft.terms[step.new])


def split(draft: Draft, step: Step, versions: Versions) -> None:
    """An instance that has the link already keeps it, so a row per property makes one part."""
    instances = instances_of(draft, step.old, versions)
    linked = draft.column(SUBJECT, instances, named(draft, step["link"], versions))
    wholes = np.setdiff1d(instances, linked)
    texts = draft.terms.texts
    parts = np.array([draft.terms[_part_of(texts[n], step)] for n in wholes.tolist()], np.int32)
    graphs = home_graphs(wholes, graphs_in(draft.source, draft.match))
    draft.add(step, wholes, draft.terms[step["link"]], parts, graphs)
    draft.add(step, parts, draft.terms[RDF.type], draft.terms[step.new], graphs)
    if step["property"]:
        _move_values(draft, step, step["property"], instances, versions)


def join(draft: Draft, step: Step, versions: Versions) -> None:
    """A part that several instances share gives its values to each."""
    all_parts = instances_of(draft, step.old, versions)
    all_wholes = instances_of(draft, step.new, versions)
    links = draft.rows(all_wholes, named(draft, step["link"], versions), all_parts)
    wholes, parts = _joinable(draft, links)
    left = np.setdiff1d(all_parts, parts)
    draft.report(step, "left unjoined, as no single record can take their place", left)

    draft.remove(step, links[np.isin(draft.quads[links, OBJECT], parts)])
    draft.remove(step, typing_as(draft, parts, step.old, versions))

    _, firsts = np.unique(parts, return_index=True)
    heirs = np.zeros(parts.max(initial=0) + 1, np.int32)
    heirs[parts[firsts]] = wholes[firsts]
    mentions = draft.rows(objects=parts)
    draft.change(step, mentions, OBJECT, heirs[draft.quads[mentions, OBJECT]])
    values = draft.rows(subjects=parts)
    _share(draft, step, values, np.delete(wholes, firsts), np.delete(parts, firsts))
    draft.change(step, values, SUBJECT, heirs[draft.quads[values, SUBJECT]])


def _move_values(
    draft: Draft, step: Step, property_: Term, holders: Numbers | None, versions: Versions
) -> Numbers:
    """Move the property to the far end of the step's link. Returns the rows that moved."""
    rows = draft.rows(holders, named(draft, property_, versions))
    subjects = draft.quads[rows, SUBJECT]
    starts, ends = pairs_of(draft, draft.rows(subjects, named(draft, step["link"], versions)))
    usable = np.isin(ends, curated(draft, ends, versions, described=False))
    starts, ends = starts[usable], ends[usable]
    choices = occurrences(draft, starts)[subjects]
    draft.report(step, "left as they are, with no link to follow", subjects[choices == 0])
    draft.report(step, "left as they are, with several links to choose from", subjects[choices > 1])
    moved: Numbers = rows[choices == 1]
    draft.change(step, moved, SUBJECT, ends[np.searchsorted(starts, subjects[choices == 1])])
    return moved


def _joinable(draft: Draft, links: Numbers) -> tuple[Numbers, Numbers]:
    """The links' wholes and parts, without the parts that it would take a guess to dissolve."""
    wholes, parts = pairs_of(draft, links)
    mentions = np.setdiff1d(draft.rows(objects=parts), links)
    one_of_several = occurrences(draft, wholes)[wholes] > 1
    shared = occurrences(draft, parts)[parts] > 1
    mentioned = np.isin(parts, draft.quads[mentions, OBJECT])
    nested = np.isin(parts, wholes)
    clear = ~np.isin(parts, parts[one_of_several | shared & mentioned | nested])
    return wholes[clear], parts[clear]


def _share(draft: Draft, step: Step, values: Numbers, wholes: Numbers, parts: Numbers) -> None:
    """Give each whole a copy of those of the rows that describe its part."""
    values = values[np.argsort(draft.quads[values, SUBJECT], kind="stable")]
    subjects = draft.quads[values, SUBJECT]
    starts = np.searchsorted(subjects, parts, "left")
    sizes = np.searchsorted(subjects, parts, "right") - starts
    positions = np.arange(sizes.sum()) + np.repeat(starts - (np.cumsum(sizes) - sizes), sizes)
    draft.copy(step, values[positions], SUBJECT, np.repeat(wholes, sizes))


def _part_of(whole: Term, step: Step) -> Term:
    """A blank node, as Narrower has no right to coin IRIs. The same on every run."""
    digest = blake2b(f"{whole} {step['link']} {step.new}".encode(), digest_size=12)
    return f"_:part{digest.hexdigest()}"
