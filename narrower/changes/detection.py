"""From two versions to their changes. Heuristic changes come before composite ones, and those
before basic ones."""

from collections.abc import Collection, Iterable, Mapping, Set

from narrower.changes.basic import DECLARATIONS, detect_basic
from narrower.changes.context import DiffContext, Side
from narrower.changes.delta import Delta, translated
from narrower.changes.mappings import MappingTable
from narrower.changes.matching import Match, Matcher, find_matches
from narrower.changes.moves import detect_moves
from narrower.changes.owl import detect_owl
from narrower.changes.renamings import Renamings
from narrower.changes.result import Diff
from narrower.changes.structures import detect_structures, pair_structures
from narrower.changes.successions import Successions
from narrower.changes.version import ComparedVersion
from narrower.changes.whole_terms import detect_whole_terms
from narrower.changes.wording import detect_edits
from narrower.collector import collector_paused
from narrower.rdf.dataset import Dataset
from narrower.rdf.terms import Term, Triple, is_iri
from narrower.schema.ontology import Ontology


def diff(
    old: Dataset,
    new: Dataset,
    *,
    matching: bool | Collection[Matcher] = True,
    mappings: MappingTable | None = None,
) -> Diff:
    """The changes from one version to another, with all their graphs taken together.

    `matching` switches all matchers on or off, or names those to use. `mappings` holds in any case,
    and counts the rows that say nothing about these versions as skipped.
    """
    matchers = (tuple(Matcher) if matching else ()) if isinstance(matching, bool) else matching
    with collector_paused():
        return _diff(
            ComparedVersion(_triples(old), old.prefixes),
            ComparedVersion(_triples(new), new.prefixes),
            matchers,
            mappings,
        )


@collector_paused()
def diff_ontologies(old: Ontology, new: Ontology) -> Diff:
    """As `diff`, but with the triples that the ontologies hold already, and not with copies."""
    return _diff(
        ComparedVersion(old.graph.triples, old.prefixes, new.signs),
        ComparedVersion(new.graph.triples, new.prefixes, new.signs),
        tuple(Matcher),
    )


def _diff(
    before: ComparedVersion,
    after: ComparedVersion,
    matchers: Collection[Matcher],
    mappings: MappingTable | None = None,
) -> Diff:
    old_triples = before.triples
    delta = Delta.between(before.triples, after.triples)
    findings = find_matches(before, after, delta, matchers, given=mappings)
    renamings = Renamings(findings, after)
    if names := renamings.names:
        delta = renamings.absorb(delta, before.triples, after.triples)
        before = ComparedVersion(
            {translated(triple, names) for triple in old_triples}, before.prefixes, before.signs
        )

    comparison = _comparison(before, after, before.described, after.described)
    comparison.put(renamings.changes())
    _detect(comparison, delta, names, renamings.other_matches, Matcher.EDIT_DISTANCE in matchers)
    return Diff(comparison.result(), findings.matches, old_triples, names, dict(comparison.found))


@collector_paused()
def diff_triples(
    added: Iterable[Triple], deleted: Iterable[Triple], context: Iterable[Triple] = ()
) -> Diff:
    """The changes in a changeset, where the rest of the two versions is not at hand.

    A term counts as new or gone only if its declaration is, and blank nodes keep their labels.
    `context` is whatever else is known to hold, such as the ontology, and sharpens the result.
    """
    came, went = set(added), set(deleted)
    came, went = came - went, went - came
    unchanged = set(context) - came - went
    before, after = ComparedVersion(unchanged | went, {}), ComparedVersion(unchanged | came, {})
    comparison = _comparison(before, after, _declared(before), _declared(after))
    _detect(comparison, Delta.given(came, went), {}, (), edits=True)
    return Diff(comparison.result(), [], before.triples, {}, dict(comparison.found))


def _triples(dataset: Dataset) -> Set[Triple]:
    """The dataset's triples in the order of their making, which scans twice as fast as a set's."""
    text_of = dataset.terms.texts.__getitem__
    subjects, predicates, objects = (map(text_of, ids) for ids in dataset.quads.T[:3].tolist())
    return dict.fromkeys(zip(subjects, predicates, objects, strict=True)).keys()


def _declared(version: ComparedVersion) -> set[Term]:
    declarations = set().union(*DECLARATIONS.values())
    return {s for s, p, o in version.triples if (p, o) in declarations and is_iri(s)}


def _comparison(
    old: ComparedVersion, new: ComparedVersion, in_old: Set[Term], in_new: Set[Term]
) -> DiffContext:
    return DiffContext(
        Side("Add", new, old, in_new - in_old), Side("Delete", old, new, in_old - in_new)
    )


def _detect(
    comparison: DiffContext,
    delta: Delta,
    names: Mapping[Term, Term],
    matches: Iterable[Match],
    edits: bool,
) -> None:
    successions = Successions(comparison, matches, names)
    detect_basic(comparison, delta, names)
    detect_structures(comparison, comparison.additions, delta.added_groups, {})
    detect_structures(comparison, comparison.deletions, delta.deleted_groups, names)
    detect_owl(comparison)
    successions.take_handed_over()
    if edits:
        detect_edits(comparison)
    detect_whole_terms(comparison)
    successions.take_whole_terms()
    detect_moves(comparison)
    pair_structures(comparison)
