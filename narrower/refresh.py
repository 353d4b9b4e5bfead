"""More data, or a fresh export in place of the data, without losing what curators decided."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from dataclasses import replace as altered

import numpy as np

from narrower.changes.phrases import counted
from narrower.plain import Plain
from narrower.possibilities.desk import Standing, nodes_of
from narrower.possibilities.groups import Numbers
from narrower.possibilities.profiles import Assumption, Sort
from narrower.possibilities.state import State
from narrower.rdf.blank_groups import (
    blank_groups,
    match_blank_nodes,
    paired_groups,
    with_blank_nodes,
)
from narrower.rdf.dataset import Dataset, TermTable, among, encode
from narrower.rdf.reading.blank_nodes import fresh_labels
from narrower.rdf.terms import Quad, Term, Triple, is_blank
from narrower.rdf.vocabulary import RDF
from narrower.report_text import NameOf, paragraphs, section

_EXAMPLES = 5


@dataclass(frozen=True)
class Summary(Plain):
    added: int
    removed: int
    new_instances: int
    gone_instances: int
    decisions_kept: int = 0
    decisions_unmatched: int = 0
    """Their instance, or one end of their link, is no longer there."""
    unmatched_examples: tuple[tuple[Term, ...], ...] = ()
    decisions_overruled: int = 0
    """Rejections of what the new data states or implies."""
    overruled_examples: tuple[tuple[Term, ...], ...] = ()

    def describe(self, name_of: NameOf = str) -> str:
        def triples(examples: Iterable[tuple[Term, ...]]) -> list[str]:
            return [" ".join(map(name_of, triple)) for triple in examples]

        lines = [
            f"Statements: {self.added:,} added, {self.removed:,} removed.",
            f"Instances: {self.new_instances:,} new, {self.gone_instances:,} gone.",
        ]
        if self.decisions_kept or self.decisions_unmatched or self.decisions_overruled:
            lines.append(
                f"Decisions: {self.decisions_kept:,} kept, "
                f"{self.decisions_unmatched:,} with no match."
            )
        overruled = counted(self.decisions_overruled, "rejection")
        return paragraphs(
            "\n".join(lines),
            section("No match for decisions such as", triples(self.unmatched_examples)),
            section(
                f"The new data overrules {overruled}, such as", triples(self.overruled_examples)
            ),
        )


@dataclass(frozen=True, eq=False)
class Refresh:
    state: State
    summary: Summary


def add(state: State, new: Dataset, assume: Assumption) -> Refresh:
    """Its blank nodes are new ones, unless the whole of it is there already."""
    data = state.data
    if _holds_already(data, new):
        quads = data.quads
    else:
        quads = np.concatenate(
            [data.quads, _renumbered(new, data.terms, _kept_apart(new, data, {}))]
        )
    after = state.with_data(_successor(data, quads, new), assume)
    return Refresh(after, _summary(state, after))


def replace(
    state: State,
    fresh: Dataset,
    assume: Assumption,
    accepted: Collection[Quad] = (),
    retracted: Collection[Triple] = (),
    decided: Collection[Triple] = (),
) -> Refresh:
    """The fresh export, plus what curators accepted of its instances, minus what they retracted.

    Rejections are in the profiles, and so follow by themselves. `decided` holds each triple that
    was accepted or rejected, and serves only to count them.
    """
    data, terms = state.data, state.data.terms
    accepted_triples = {quad[:3] for quad in accepted}
    labels = _recognised(data, fresh, accepted_triples, set(retracted))
    exported = _renumbered(fresh, terms, _kept_apart(fresh, data, labels))

    curated = data.with_quads(encode(accepted, terms)).quads
    withdrawn = encode(retracted, terms)
    # What was retracted and later accepted is in the data now, and the later word holds.
    withdrawn = withdrawn[~_any_graph(withdrawn, curated[among(curated, data.quads)])]
    quads = np.concatenate([exported, curated[_still_there(curated, exported, state)]])
    quads = quads[~_any_graph(quads, withdrawn)]

    after = state.with_data(_successor(data, quads, fresh), assume)
    return Refresh(after, _with_decisions(_summary(state, after), state, after, decided))


def _successor(data: Dataset, quads: Numbers, incoming: Dataset) -> Dataset:
    prefixes = {**incoming.prefixes, **data.prefixes}
    return altered(data.with_quads(quads), prefixes=prefixes, warnings=incoming.warnings)


def _renumbered(incoming: Dataset, terms: TermTable, labels: Mapping[Term, Term]) -> Numbers:
    texts = incoming.terms.texts
    numbers = np.fromiter(map(terms.__getitem__, map(labels.get, texts, texts)), np.int32)
    quads: Numbers = numbers[incoming.quads]
    return quads


def _kept_apart(incoming: Dataset, data: Dataset, known: Mapping[Term, Term]) -> dict[Term, Term]:
    """Labels for its blank nodes: the known ones, and unused ones where its own are taken."""
    taken = [t for t in filter(is_blank, incoming.terms) if t in data.terms and t not in known]
    return {**dict(zip(taken, fresh_labels(data.terms, incoming.terms), strict=False)), **known}


def _holds_already(data: Dataset, new: Dataset) -> bool:
    def holds(quads: Numbers, labels: Mapping[Term, Term]) -> bool:
        numbers = np.array(
            [data.terms.get(labels.get(t, t), -1) for t in new.terms.texts], np.int32
        )
        rows = numbers[quads]
        return bool((rows >= 0).all() and among(data.quads, rows).sum() == len(rows))

    if not holds(new.quads[~_blank_flags(new)[new.quads].any(axis=1)], {}):
        return False
    # A file's labels are the same each time that it is read, but they may have been taken.
    return holds(new.quads, {}) or holds(
        new.quads, match_blank_nodes(_blank_triples(data), _blank_triples(new))
    )


def _recognised(
    data: Dataset, fresh: Dataset, accepted: set[Triple], retracted: set[Triple]
) -> dict[Term, Term]:
    """The existing label of each of the export's blank nodes that can be told by its content."""
    old, new = _blank_triples(data), _blank_triples(fresh)
    accepted, retracted = accepted & old, set(with_blank_nodes(retracted))
    labels: dict[Term, Term] = {}
    if accepted or retracted:
        # The system of record may have taken the curators' changes in. A group that they never
        # touched has the first claim on its twin.
        groups = sorted(blank_groups(old), key=lambda group: not accepted.isdisjoint(group.triples))
        for old_group, new_group in paired_groups(groups, blank_groups(new))[0]:
            labels.update(zip(new_group.nodes, old_group.nodes, strict=True))
    as_exported = _without(old - accepted | retracted, set(labels.values()))
    labels |= match_blank_nodes(as_exported, _without(new, set(labels)))
    # A graph's name has no content to be told by.
    graphs = (_blank_graphs(data) & _blank_graphs(fresh)) - _nodes(old) - _nodes(new)
    return labels | {graph: graph for graph in graphs}


def _without(triples: set[Triple], nodes: set[Term]) -> list[Triple]:
    return sorted(triple for triple in triples if nodes.isdisjoint(triple))


def _nodes(triples: Iterable[Triple]) -> set[Term]:
    return {term for triple in triples for term in triple}


def _blank_graphs(data: Dataset) -> set[Term]:
    graphs = np.flatnonzero(np.bincount(data.quads[:, 3])).tolist()
    return set(filter(is_blank, map(data.terms.texts.__getitem__, graphs)))


def _blank_flags(data: Dataset) -> Numbers:
    return np.fromiter(map(is_blank, data.terms.texts), bool, len(data.terms))


def _blank_triples(data: Dataset) -> set[Triple]:
    blank = _blank_flags(data)
    return altered(
        data, quads=data.quads[blank[data.quads[:, 0]] | blank[data.quads[:, 2]]]
    ).triples()


def _any_graph(quads: Numbers, others: Numbers) -> Numbers:
    """For each row, whether the others have its triple."""
    found = np.zeros(len(quads), bool)
    near = np.flatnonzero(np.isin(quads[:, 0], others[:, 0]))
    _, groups = np.unique(np.concatenate([quads[near], others])[:, :3], axis=0, return_inverse=True)
    found[near] = np.isin(groups[: len(near)], groups[len(near) :])
    return found


def _still_there(curated: Numbers, exported: Numbers, state: State) -> Numbers:
    """For each accepted quad, whether the export has its instance, or both ends of its link."""
    terms = state.data.terms
    present = np.zeros(len(terms), bool)
    present[exported[:, 0]] = present[exported[:, 2]] = True
    as_object = present.copy()
    as_object[[terms[term] for term in state.schema.individuals if term in terms]] = True
    subjects, predicates, objects, _ = curated.T
    found: Numbers = present[subjects] & (
        as_object[objects] | (predicates == terms.get(RDF.type, -1))
    )
    return found


def _summary(before: State, after: State) -> Summary:
    shared = int(among(after.data.quads, before.data.quads).sum())
    was, now = _resources(before), _resources(after)
    return Summary(
        added=len(after.data) - shared,
        removed=len(before.data) - shared,
        new_instances=int((now & ~was).sum()),
        gone_instances=int((was & ~now).sum()),
    )


def _resources(state: State) -> Numbers:
    instances = state.population.instances
    flags = instances.where(profile.basis.sort is Sort.RESOURCE for profile in instances.values)
    return np.pad(flags, (0, len(state.data.terms) - len(flags)))


def _with_decisions(
    summary: Summary, before: State, after: State, decided: Collection[Triple]
) -> Summary:
    was, now = before.population.desk(decided), after.population.desk(decided)
    kept, unmatched, overruled = 0, [], []
    for triple in sorted(set(decided)):
        nodes = nodes_of(triple)
        if not all(node in was.instances for node in nodes):
            continue  # An earlier refresh has reported it.
        certain = was.standing(triple) is Standing.CERTAIN, now.standing(triple) is Standing.CERTAIN
        if not all(node in now.instances for node in nodes) or certain == (True, False):
            unmatched.append(triple)
        elif certain == (False, True):
            overruled.append(triple)
        else:
            kept += 1
    return altered(
        summary,
        decisions_kept=kept,
        decisions_unmatched=len(unmatched),
        unmatched_examples=tuple(unmatched[:_EXAMPLES]),
        decisions_overruled=len(overruled),
        overruled_examples=tuple(overruled[:_EXAMPLES]),
    )
