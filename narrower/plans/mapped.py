"""From the rows of a mapping table to those of a plan."""

from collections import Counter
from collections.abc import Container, Sequence

from narrower.changes.mappings import MappingTable, Relation, TermPair
from narrower.plans.actions import TermRole
from narrower.plans.routes import Routes
from narrower.plans.steps import Step
from narrower.plans.uses import Uses
from narrower.plans.versions import Versions, can_be_values, is_same_kind
from narrower.rdf.indexed import IndexedData
from narrower.rdf.terms import Term
from narrower.schema.ontology import Ontology
from narrower.schema.schema import Schema

_ACTIONS = {
    Relation.SAME: "rename",
    Relation.FOLLOWED: "rename",
    Relation.REPLACED: "replace",
    Relation.CANDIDATE: "ask",
    Relation.NO_SUCCESSOR: "keep",
}


def steps_for(pairs: Sequence[TermPair], no_renames: Container[TermPair] = ()) -> tuple[Step, ...]:
    """The plan's steps for the rows of a mapping table.

    Several terms that go to one are merged into it, so they are replaced and not renamed.
    """
    claims = Counter(pair.new for pair in pairs if _ACTIONS[pair.relation] == "rename")
    steps = []
    for pair in pairs:
        action = _ACTIONS[pair.relation]
        if action == "rename" and (claims[pair.new] > 1 or pair in no_renames):
            action = "replace"
        steps.append(Step(action, pair.old, pair.new, evidence=pair.comment, place=pair.place))
    return tuple(steps)


def applicable(
    table: MappingTable, schema: Schema, ontology: Ontology, data: IndexedData
) -> tuple[Step, ...]:
    """The rows that bear on this upgrade. The table counts the others as skipped.

    A row that cannot be used stays if the data needs it, so that the plan's check names its fault.
    """
    versions = Versions(schema, ontology, Routes(()))
    before, after = versions.old_roles, versions.new_roles
    named = {term for pair in table.pairs for term in (pair.old, pair.new) if term}
    used = Uses(data, schema.axioms, ontology.axioms).counts(named)

    def is_current(term: Term) -> bool:
        return bool(before[term]) or term in used

    def is_backwards(pair: TermPair) -> bool:
        is_only_new = after[pair.old] and not is_current(pair.old)
        return bool(pair.reverse is not None and is_only_new and is_current(pair.new))

    def is_retired(term: Term) -> bool:
        return not after[term] or term in ontology.axioms.deprecated

    pairs = [pair.reversed() if is_backwards(pair) else pair for pair in table.pairs]
    onward = {pair.old for pair in pairs if pair.relation > Relation.CANDIDATE}
    # A chain may pass through names that came and went between the two versions.
    reached = {pair.old for pair in pairs if is_current(pair.old)}
    while (
        more := {p.new for p in pairs if p.old in reached and not after[p.new]} & onward - reached
    ):
        reached |= more

    def fault(pair: TermPair) -> str:
        old, new = before[pair.old] or {TermRole.INDIVIDUAL}, versions.roles_after(pair.new)
        if not pair.new or (not new and pair.new in onward):
            return ""
        if not new:
            return "whose successor the new version does not have"
        if before[pair.old] and not (is_same_kind(old, new) or can_be_values(old, new)):
            return "whose successor is another kind of term"
        if pair.relation is Relation.CANDIDATE and {TermRole.INDIVIDUAL} in (old, new):
            return "in doubt about an individual, for which curators cannot be asked"
        return ""

    faults = {pair: fault(pair) for pair in pairs}
    settled = {pair.old for pair in pairs if not faults[pair]}
    kept = []
    for pair in pairs:
        is_needed = pair.old in used and is_retired(pair.old) and pair.old not in settled
        if pair.old not in reached:
            table.skip(pair.place, "about a term that neither the ontology nor the data has")
        elif faults[pair] and not (is_needed and pair.relation > Relation.CANDIDATE):
            table.skip(pair.place, faults[pair])
        else:
            kept.append(pair)

    def is_no_rename(pair: TermPair) -> bool:
        """Whether the row's new term is of another kind, or was there before.

        Rejections may follow a rename only to the same kind of term, and to one without a past.
        """
        has_past = pair.relation is Relation.FOLLOWED and before[pair.new]
        old, new = before[pair.old], versions.roles_after(pair.new)
        if not old and pair.old in used:
            old = {TermRole.INDIVIDUAL}
        return bool(has_past or (old and new and not is_same_kind(old, new)))

    strongest = table.strongest(kept)
    return steps_for(strongest, set(filter(is_no_rename, strongest)))
