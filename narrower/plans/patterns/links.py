"""Moving values between linked instances: along a link, out to a new one, or back in."""

from hashlib import blake2b

import numpy as np

from narrower.arrays import Numbers, ranges
from narrower.plans.patterns.matching import (
    curated,
    instances_of,
    named,
    occurrences,
    pairs_of,
    typing_as,
)
from narrower.plans.rewrite import Rewrite
from narrower.plans.steps import Step
from narrower.plans.versions import Versions
from narrower.rdf.dataset import OBJECT, PREDICATE, SUBJECT
from narrower.rdf.home_graphs import graphs_in, home_graphs
from narrower.rdf.terms import Term
from narrower.rdf.vocabulary import RDF


def move_property(rewrite: Rewrite, step: Step, versions: Versions) -> None:
    holders = instances_of(rewrite, step["class"], versions) if step["class"] else None
    moved = _move_values(rewrite, step, step.old, holders, versions)
    if step.new:
        rewrite.change(step, moved, PREDICATE, rewrite.terms[step.new])


def split(rewrite: Rewrite, step: Step, versions: Versions) -> None:
    """Give each instance of a class a new linked part, and move a property's values to it.

    An instance that has the link already keeps it, so a row per property makes one part.
    """
    instances = instances_of(rewrite, step.old, versions)
    linked = rewrite.column(SUBJECT, instances, named(rewrite, step["link"], versions))
    wholes = np.setdiff1d(instances, linked)
    texts = rewrite.terms.texts
    parts = np.array([rewrite.terms[_part_of(texts[n], step)] for n in wholes.tolist()], np.int32)
    graphs = home_graphs(wholes, graphs_in(rewrite.source, rewrite.match))
    rewrite.add(step, wholes, rewrite.terms[step["link"]], parts, graphs)
    rewrite.add(step, parts, rewrite.terms[RDF.type], rewrite.terms[step.new], graphs)
    if step["property"]:
        _move_values(rewrite, step, step["property"], instances, versions)


def join(rewrite: Rewrite, step: Step, versions: Versions) -> None:
    """Dissolve linked parts into the instances that link to them.

    A part that several instances share gives its values to each.
    """
    all_parts = instances_of(rewrite, step.old, versions)
    all_wholes = instances_of(rewrite, step.new, versions)
    links = rewrite.rows(all_wholes, named(rewrite, step["link"], versions), all_parts)
    wholes, parts = _joinable(rewrite, links)
    left = np.setdiff1d(all_parts, parts)
    rewrite.report(step, "left unjoined, as no single instance can take their place", left)

    rewrite.remove(step, links[np.isin(rewrite.quads[links, OBJECT], parts)])
    rewrite.remove(step, typing_as(rewrite, parts, step.old, versions))

    _, firsts = np.unique(parts, return_index=True)
    heirs = np.zeros(parts.max(initial=0) + 1, np.int32)
    heirs[parts[firsts]] = wholes[firsts]
    mentions = rewrite.rows(objects=parts)
    rewrite.change(step, mentions, OBJECT, heirs[rewrite.quads[mentions, OBJECT]])
    values = rewrite.rows(subjects=parts)
    _share(rewrite, step, values, np.delete(wholes, firsts), np.delete(parts, firsts))
    rewrite.change(step, values, SUBJECT, heirs[rewrite.quads[values, SUBJECT]])


def _move_values(
    rewrite: Rewrite, step: Step, property_: Term, holders: Numbers | None, versions: Versions
) -> Numbers:
    """Move the property to the far end of the step's link. Returns the rows that moved."""
    rows = rewrite.rows(holders, named(rewrite, property_, versions))
    subjects = rewrite.quads[rows, SUBJECT]
    starts, ends = pairs_of(rewrite, rewrite.rows(subjects, named(rewrite, step["link"], versions)))
    usable = np.isin(ends, curated(rewrite, ends, versions, described=False))
    starts, ends = starts[usable], ends[usable]
    choices = occurrences(rewrite, starts)[subjects]
    rewrite.report(step, "left as they are, with no link to follow", subjects[choices == 0])
    rewrite.report(
        step, "left as they are, with several links to choose from", subjects[choices > 1]
    )
    moved: Numbers = rows[choices == 1]
    rewrite.change(step, moved, SUBJECT, ends[np.searchsorted(starts, subjects[choices == 1])])
    return moved


def _joinable(rewrite: Rewrite, links: Numbers) -> tuple[Numbers, Numbers]:
    """The links' wholes and parts, without the parts that it would take a guess to dissolve."""
    wholes, parts = pairs_of(rewrite, links)
    mentions = np.setdiff1d(rewrite.rows(objects=parts), links)
    one_of_several = occurrences(rewrite, wholes)[wholes] > 1
    shared = occurrences(rewrite, parts)[parts] > 1
    mentioned = np.isin(parts, rewrite.quads[mentions, OBJECT])
    nested = np.isin(parts, wholes)
    clear = ~np.isin(parts, parts[one_of_several | shared & mentioned | nested])
    return wholes[clear], parts[clear]


def _share(rewrite: Rewrite, step: Step, values: Numbers, wholes: Numbers, parts: Numbers) -> None:
    """Give each whole a copy of those of the rows that describe its part."""
    values = values[np.argsort(rewrite.quads[values, SUBJECT], kind="stable")]
    subjects = rewrite.quads[values, SUBJECT]
    starts = np.searchsorted(subjects, parts, "left")
    sizes = np.searchsorted(subjects, parts, "right") - starts
    positions = ranges(starts, sizes)
    rewrite.copy(step, values[positions], SUBJECT, np.repeat(wholes, sizes))


def _part_of(whole: Term, step: Step) -> Term:
    """The node for a whole's new part, which is the same on every run.

    It is a blank node, as Narrower has no right to coin IRIs.
    """
    digest = blake2b(f"{whole} {step['link']} {step.new}".encode(), digest_size=12)
    return f"_:part{digest.hexdigest()}"
