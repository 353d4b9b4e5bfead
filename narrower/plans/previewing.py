"""What an upgrade would do, to be read before it is applied."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from narrower.checks.clashes import Clash
from narrower.checks.dependents import DependentFindings
from narrower.checks.import_report import near_namespaces
from narrower.checks.term_uses import described_terms
from narrower.plans import consequences, notices
from narrower.plans.actions import MOVES
from narrower.plans.compatibility import compatibility
from narrower.plans.misfits import Misfit, made_wrong, summarised
from narrower.plans.namespace_moves import folded
from narrower.plans.notices import Notice, NoticeKind
from narrower.plans.plan import LEAVING_DATA_ALONE, Plan
from narrower.plans.rewrite import Effect, Finding, Rewrite
from narrower.plans.routes import Routes
from narrower.plans.statuses import Status, Statuses
from narrower.plans.steps import Step
from narrower.plans.uses import Uses
from narrower.plans.versions import Versions
from narrower.possibilities.contents import Contents
from narrower.possibilities.kinds import POSSIBLE_KINDS, Kind
from narrower.rdf.terms import Term
from narrower.serializing import Serializable
from narrower.text import NameOf, counted, largest_first, paragraphs, section, such_as

_QUESTIONS = 10
_FOLLOWING = (*MOVES, "invert")


@dataclass(frozen=True)
class Leftover(Serializable):
    """A term that the data still uses, though the new version drops or deprecates it."""

    term: Term
    status: Status
    statements: int
    ancestors: tuple[Term, ...]
    """Where `generalize` would send them."""
    preferred: tuple[Term, ...] = ()
    """The names that the new version prefers, if it keeps this one as an alias."""
    records: int = 0
    """Those that carry it, if it is only used as a value."""

    def describe(self, name_of: NameOf) -> str:
        fate = "an alias" if self.status is Status.ALIAS else self.status
        offer = " and ".join(map(name_of, self.ancestors))
        size = (
            counted(self.records, "instance")
            if self.records
            else counted(self.statements, "statement")
        )
        line = f"{name_of(self.term)} is {fate}: {size}"
        if self.preferred:
            return (
                f"{line}, which replace could move to {' or '.join(map(name_of, self.preferred))}"
            )
        return f"{line}, which generalize would move to {offer}" if offer else line


@dataclass(frozen=True)
class Preview(Serializable):
    """What an upgrade would do to the data and its possibilities. `describe` puts it in words."""

    rewritten: int
    added: int
    removed: int
    merged: int
    """Rewritten or added statements that the data has already."""
    effects: tuple[Effect, ...]
    """Those of the steps that touch a statement, largest first."""
    findings: tuple[Finding, ...]
    types_lost: Mapping[Term, int]
    """For each class, the instances of which it was inferred and no longer holds."""
    types_gained: Mapping[Term, int]
    clashes: tuple[Clash, ...]
    """Only those that the upgrade brings."""
    leftovers: tuple[Leftover, ...]
    possible_before: Mapping[Kind, int]
    possible_after: Mapping[Kind, int]
    questions: Mapping[Term, int]
    """The terms that will be refinements most often."""
    notices: tuple[Notice, ...]
    idle: tuple[Step, ...] = ()
    """Rows that are there to change statements, and change none."""
    misfits: tuple[Misfit, ...] = ()
    """The statements that fitted the current version and will not fit the new one."""
    compatibility: str = ""
    """Whether the new version is backward compatible, in one sentence."""
    values: Mapping[Term, int] = field(default_factory=dict)
    """For each classifying property, how many refinements its values will have."""
    dependents: DependentFindings = field(default_factory=DependentFindings)
    """What it does to shapes, queries and the data's own extension of the ontology."""
    conditional: Mapping[Term, int] = field(default_factory=dict)
    """For each property that will wait for a possible class, on how many links it will."""

    @property
    def affects_instances(self) -> bool:
        return all(notice.kind is not NoticeKind.NO_INSTANCE_AFFECTED for notice in self.notices)

    def headline(self, changes: str) -> str:
        """A diff's summary, with what it means for this data if that is nothing."""
        return changes if self.affects_instances else f"{changes}, no instance affected"

    def describe(self, name_of: NameOf = str) -> str:
        merged = f" {self.merged:,} of them merge with others." if self.merged else ""
        return paragraphs(
            "\n".join(notice.message for notice in self.notices),
            f"Statements: {self.rewritten:,} rewritten, {self.added:,} added, "
            f"{self.removed:,} removed.{merged}",
            self.compatibility,
            section("By row of the plan", self._effects(name_of)),
            section("Rows that change no statement", (_row(s, name_of) for s in self.idle)),
            section("To look at", (_finding(f, name_of) for f in self.findings)),
            section("No longer fitting", (misfit.describe(name_of) for misfit in self.misfits)),
            section("Still in use", (left.describe(name_of) for left in self.leftovers)),
            *(section(*each) for each in self.dependents.sections(name_of).items()),
            "\n".join(self.dependents.notes),
            section("Inferred classes lost", largest_first(self.types_lost, "instance", name_of)),
            section(
                "Inferred classes gained", largest_first(self.types_gained, "instance", name_of)
            ),
            section("New disjointness clashes", (c.describe(name_of) for c in self.clashes)),
            section("Possible triples", self._totals()),
            section(
                "Terms with most to decide", largest_first(self.questions, "refinement", name_of)
            ),
            section("Values to refine", largest_first(self.values, "refinement", name_of)),
            section("Waiting for a class", largest_first(self.conditional, "link", name_of)),
        )

    def _effects(self, name_of: NameOf) -> Iterator[str]:
        moves, others = folded(self.effects, lambda effect: effect.step)
        for (old, new), effects in moves.items():
            terms, rewritten = counted(len(effects), "term"), sum(e.rewritten for e in effects)
            yield f"move {terms} from {old} to {new}: {rewritten:,} rewritten"
        yield from (_effect(effect, name_of) for effect in others)

    def _totals(self) -> Iterator[str]:
        for kind in POSSIBLE_KINDS:
            yield f"{kind}: {self.possible_before[kind]:,} now, {self.possible_after[kind]:,} after"


def preview(before: Contents, after: Contents, plan: Plan, rewrite: Rewrite) -> Preview:
    """Compare the knowledge base before an upgrade with the one after it.

    `rewrite` is the plan carried out on `before`, and `after` is the upgrade that follows.
    """
    routes, old, new, instances = plan.routes, before.schema, after.schema, after.groups()
    effects = sorted(rewrite.effects(), key=lambda e: -(e.rewritten + e.added + e.removed))
    added, removed = sum(e.added for e in effects), sum(e.removed for e in effects)
    types = consequences.inferred_type_changes(old, new, instances.groups, routes)
    clashes = consequences.new_clashes(old, new, instances, routes)
    leftovers = tuple(_leftovers(before, after, routes))
    misfits = summarised(after.data, made_wrong(before, after, routes, rewrite))
    earlier, later = before.tally(), after.tally()
    questions = later.possible_terms(after.schema)
    refinements = [question for question in questions if question.kind is Kind.REFINEMENT]
    near = near_namespaces(after)

    found = [*notices.about_upload(before, after.ontology, routes)]
    found += notices.about_data(near, after.ontology)
    followed = {q._replace(term=routes.end(q.term)) for q in earlier.possible_terms(before.schema)}
    newly_retired = {left.term for left in leftovers} - before.schema.axioms.deprecated
    if not (
        any((effects, rewrite.findings, *types, clashes, misfits, newly_retired, near))
        or followed != set(questions)
        or {routes.end(p): size for p, size in (+earlier.values).items()} != +later.values
        or {routes.end(p): size for p, size in (+earlier.conditional).items()} != +later.conditional
        or consequences.inferred_links_change(
            old, new, before.data.term_counts().properties, routes
        )
    ):
        found.append(Notice(NoticeKind.NO_INSTANCE_AFFECTED, "No instance affected."))

    return Preview(
        rewritten=sum(effect.rewritten for effect in effects),
        added=added,
        removed=removed,
        merged=len(before.data) + added - removed - len(after.data),
        effects=tuple(effects),
        findings=tuple(rewrite.findings),
        types_lost=types.lost,
        types_gained=types.gained,
        clashes=clashes,
        leftovers=leftovers,
        possible_before=earlier.totals(before.schema),
        possible_after=later.totals(after.schema),
        questions={question.term: question.size for question in refinements[:_QUESTIONS]},
        notices=tuple(found),
        misfits=misfits,
        values=dict(+later.values),
        conditional=dict(+later.conditional),
        compatibility=compatibility(before.ontology.axioms, after.ontology.axioms, new, routes),
        idle=tuple(_idle(plan, rewrite, effects, before)),
    )


def _idle(
    plan: Plan, rewrite: Rewrite, effects: Iterable[Effect], before: Contents
) -> Iterator[Step]:
    """The steps that are there to change statements, and change none.

    A move of a term that the data does not use is not idle, since later loads may follow it.
    """
    active = {effect.step for effect in effects} | {finding.step for finding in rewrite.findings}
    quiet = [s for s in plan.steps if s not in active and s.action not in LEAVING_DATA_ALONE]
    moves = (step.old for step in quiet if step.action in _FOLLOWING)
    used = Uses(before.data, before.schema.axioms).counts(moves)
    # A statement that two moves touch is counted under one of them.
    staying = Uses(rewrite.result(), before.schema.axioms).counts(used)
    return (step for step in quiet if step.action not in _FOLLOWING or step.old in staying)


def _leftovers(before: Contents, after: Contents, routes: Routes) -> Iterator[Leftover]:
    statuses = Statuses(before.ontology, after.ontology)
    versions = Versions(before.schema, after.ontology, routes)
    used = Uses(after.data, before.schema.axioms, after.schema.axioms)
    # A class that a pattern has made an entry of the data's own vocabulary is left behind by none.
    entries = described_terms(
        after.data, before.schema.axioms.classes - after.schema.axioms.classes
    )
    uses = used.counts(statuses.retired() - entries)
    values = (
        uses.keys()
        - after.schema.properties.number.keys()
        - after.data.term_counts().classes.keys()
    )
    records = used.records(values)
    for term in sorted(uses, key=lambda term: (-uses[term], term)):
        ancestors = versions.nearest_survivors(versions.current_name(term))
        preferred = statuses.retirement(term).alias_of
        yield Leftover(term, statuses[term], uses[term], tuple(ancestors), preferred, records[term])


def _row(step: Step, name_of: NameOf) -> str:
    return " ".join([step.action, *map(name_of, filter(None, (step.old, step.new)))])


def _effect(effect: Effect, name_of: NameOf) -> str:
    counts = {"rewritten": effect.rewritten, "added": effect.added, "removed": effect.removed}
    done = ", ".join(f"{count:,} {verb}" for verb, count in counts.items() if count)
    return f"{_row(effect.step, name_of)}: {done}"


def _finding(finding: Finding, name_of: NameOf) -> str:
    instances = f"{counted(finding.count, 'instance')} {finding.message}"
    return f"{_row(finding.step, name_of)}: {instances}, {such_as(finding.examples, name_of)}"
