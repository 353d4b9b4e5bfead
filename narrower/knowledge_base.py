"""The library's main class, which upgrades and curates a knowledge base in memory."""

import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from os import PathLike
from pathlib import PurePath
from typing import TYPE_CHECKING, Literal, cast

from narrower.corrections.correction import Correction
from narrower.corrections.in_memory import corrected
from narrower.decisions.batch import DecisionBatch
from narrower.decisions.decision import Decision, Standing, Verdict
from narrower.dependents import Dependent, with_dependents
from narrower.errors import BadInput
from narrower.memory_log import MemoryLog
from narrower.plans import Plan, Preview, plan_from_table, preview, propose
from narrower.plans.rewrite import Rewrite
from narrower.possibilities.inference import by_subject, with_inferred
from narrower.possibilities.kinds import Kind, Kinds
from narrower.possibilities.listing import (
    Lister,
    Possibility,
    covered_length,
    listing_length,
    values_length,
)
from narrower.possibilities.listing_filter import ListingFilter
from narrower.possibilities.opening import Opening
from narrower.possibilities.opening_in_memory import Refusals, opened_in
from narrower.possibilities.population import Population
from narrower.possibilities.profiles import Assumption, Sort
from narrower.possibilities.questions import Question
from narrower.possibilities.state import State
from narrower.possibilities.value_transition import PartRows
from narrower.propagation.in_memory import Propagation
from narrower.propagation.rules import Rule, preset
from narrower.ranking import MemoryEvidence, Ranker, Suggestion
from narrower.ranking.listing import Choices, Listing, Order, Rank, best_of
from narrower.ranking.question_list import question_list
from narrower.rdf.dataset import among
from narrower.rdf.indexed import whole
from narrower.rdf.names import parse_term
from narrower.rdf.paths import Step
from narrower.rdf.prefixes import disagreements, in_library, with_new_version
from narrower.rdf.reading import File, NamedFile, Source, read, read_each
from narrower.rdf.reading.sources import is_file, name_of
from narrower.rdf.terms import Quad, Term, Triple
from narrower.rdf.vocabulary import RDF
from narrower.rdf.writing import write_export
from narrower.schema.deprecation import Sign, checked_sign
from narrower.schema.modules import Module
from narrower.schema.ontology import Ontology, Usage
from narrower.schema.renames import RenameHistory
from narrower.schema.replacing import Replacement
from narrower.tables import read_triples
from narrower.tables.advice import adviser_name, read_advice, score_in

if TYPE_CHECKING:
    import rdflib

Sources = Source | list[Source] | tuple[Source, ...]
"""A path, an rdflib graph or a dataset, or a list of them."""
Statement = Sequence[object]
"""Subject, predicate and object first: rdflib terms, N-Triples text, IRIs or prefixed names."""


class KnowledgeBase:
    """Data, its ontology, and which further triples are possible.

    `schema` and `data` are each a path, an rdflib graph or a `Dataset`, or a list of them. With
    `assume="specific"` the data is taken to be as specific as it can be, so that nothing is
    possible until an upgrade brings new terms. With "open", whatever fits is possible from the
    start. `possible` names further possible triples, in a list or a table.

    A method that raises a `Refusal` has changed nothing.
    """

    def __init__(
        self,
        schema: Sources,
        data: Sources,
        *,
        assume: str = "specific",
        possible: Iterable[Statement] | File | None = None,
        conditional: bool = True,
    ) -> None:
        """Without `conditional`, a property that needs a possible class is false, and stays so."""
        if assume not in list(Assumption):
            raise BadInput(f"assume must be 'specific' or 'open', not {assume!r}.")
        self._assume = Assumption(assume)
        self._state = State.start(
            Ontology.of(_modules(schema)), read(*_each(data)), self._assume, conditional=conditional
        )
        self._signs: dict[Term, Sign] = {}
        self._log = MemoryLog(RenameHistory.start(self._state.ontology.axioms))
        if isinstance(possible, str | PathLike):
            given = [(row.triple, row.place) for row in read_triples(possible, self.prefixes)]
        else:
            listed = () if possible is None else possible
            given = [(self._triple(t), "") for t in cast(Iterable[Statement], listed)]
        if given:
            reopened = (Decision(triple, Verdict.REOPEN, place) for triple, place in given)
            self._state = self._state.with_possible(reopened)
        self._settle()

    @property
    def prefixes(self) -> Mapping[str, str]:
        """The prefixes of its files. Where data and ontology disagree, the data's holds."""
        return in_library(self._state.ontology.prefixes, self._state.data.prefixes)

    def plan(self, schema: Sources, *, keep_others: bool = False) -> Plan:
        """Propose how the data should follow a new version. A proposed plan never deletes."""
        return self._proposed(self._next(schema, keep_others))

    def preview(
        self,
        schema: Sources,
        *,
        plan: Plan | File | None = None,
        direct: bool = False,
        keep_others: bool = False,
        dependents: Sequence[Dependent] = (),
    ) -> Preview:
        """Say what `upgrade` would do with the same arguments, without changing anything.

        `dependents` are shapes and queries, as `narrower.check` reads them.
        """
        before = self._state
        after, chosen, rewrite = self._upgraded(self._next(schema, keep_others), plan, direct)
        seen = preview(before, after, chosen, rewrite)
        extension = Usage.of(before.data, before.ontology).extension
        return with_dependents(seen, before, after, chosen.routes, extension, dependents)

    def upgrade(
        self,
        schema: Sources,
        *,
        plan: Plan | File | None = None,
        direct: bool = False,
        keep_others: bool = False,
    ) -> None:
        """Move to a new version. `plan` is a plan, a table's path, or "auto" for the proposed one.

        With `direct`, the upgrades since the last decision count as this one step. With
        `keep_others`, each file replaces its earlier version or is added, and the others stay.
        """
        self._state, chosen, _ = self._upgraded(self._next(schema, keep_others), plan, direct)
        self._log.renames = self._log.renames.then(chosen.mapping, self._state.ontology.axioms)
        if self._state.ontology.added:
            self._settle()

    def _next(self, schema: Sources, keep_others: bool) -> Ontology:
        uploads = _modules(schema)
        if keep_others:
            replacement = Replacement.of(self._state.ontology.modules, uploads)
            return Ontology.after(replacement).with_signs(self._signs)
        return Ontology.of(uploads).with_signs(self._signs)

    def _proposed(self, ontology: Ontology) -> Plan:
        asked, never_defined = self._log.renames.asks, self._log.renames.never_defined
        return propose(self._state, ontology, asked=asked, never_defined=never_defined).plan

    def _upgraded(
        self, ontology: Ontology, plan: Plan | File | None, direct: bool
    ) -> tuple[State, Plan, Rewrite]:
        state = self._state
        if plan == "auto":
            plan = self._proposed(ontology)
        elif not plan:
            plan = Plan()
        elif not isinstance(plan, Plan):
            prefixes = with_new_version(self.prefixes, ontology.prefixes)
            plan, notes = plan_from_table(plan, prefixes, state.schema, ontology, state.data)
            for note in notes:
                warnings.warn(note, stacklevel=3)
        plan.check(state.schema, ontology, state.data)
        rewrite = plan.carried_out(state.data, state.schema, ontology)
        data = whole(rewrite.result())
        mapping, since = plan.mapping, None
        if self._assume is Assumption.SPECIFIC:
            mapping = replace(mapping, settled=ontology.added)
        if direct:
            mapping = self._log.renames.mapping_since(self._settled_in).then(mapping)
            since = self._settled
        after = state.upgraded(ontology, data, mapping, since)
        if mapping.opened:
            after = self._standing_refusals.kept(after, plan.mapping, mapping.opened)
        return after, plan, rewrite

    def possible(
        self,
        kind: Kinds = "refinement",
        *,
        instance: object = None,
        reach: str | None = None,
        predicate: object = None,
        object: object = None,
    ) -> Iterator[Possibility]:
        """Yield the possible triples of one kind, nearest first for each instance and pair.

        `instance`, `reach`, `predicate` and `object` narrow the list. Unrelated possibilities often
        run to billions, so `count` them first.
        """
        choices = self._choices(kind, instance, self._filter(kind, reach, predicate, object))
        return (possibility for choice in choices for possibility in choice)

    def suggestions(
        self,
        kind: Kinds = "refinement",
        *,
        instance: object = None,
        top: int | None = None,
        reach: str | None = None,
        predicate: object = None,
        object: object = None,
    ) -> Iterator[Suggestion]:
        """Yield what `possible` does with scores, best first for each instance and pair.

        `top` keeps only that many for each instance and pair.
        """
        choices = self._choices(kind, instance, self._filter(kind, reach, predicate, object))
        return (s for _, best in best_of(choices, self._rank(), top) for s in best)

    def listing(
        self,
        kind: Kinds = "refinement",
        *,
        instance: object = None,
        top: int | None = None,
        order: Order | None = None,
        reach: str | None = None,
        predicate: object = None,
        object: object = None,
        with_reach: bool = False,
        with_conditions: bool = False,
    ) -> Listing:
        """The possibilities as a table, which has scores if it is ordered by them."""
        choices = self._choices(kind, instance, self._filter(kind, reach, predicate, object))
        return Listing(choices, self._rank(), top, order, with_reach, with_conditions)

    def count(
        self,
        kind: Kinds = "refinement",
        *,
        instance: object = None,
        top: int | None = None,
        reach: str | None = None,
        predicate: object = None,
        object: object = None,
    ) -> int:
        """The exact number of rows that `listing` would give, worked out without listing them."""
        population, only = self._as_listed, self._filter(kind, reach, predicate, object)
        schema = population.schema
        if instance is None and top is None and not any(only) and kind != Kind.CONDITIONAL:
            totals = population.listed_tally().totals(schema)
            return sum(totals.values()) if kind == "all" else totals[Kind(kind)]
        objects = everyone = population.instances.sizes()
        if only.object:
            objects = Counter(filter(None, [population.profile(only.object)]))
        if instance is None:
            subjects, links = everyone, population.link_groups(only.object)
            values = population.values.rows
        else:
            [record] = population.records(instance=self._instance(instance))
            subjects = Counter([record.profile])
            links = Counter(pair for other, pair in record.links.items() if only.has_object(other))
            values = PartRows.of([(0, part) for part in record.values])
        length = listing_length(schema, subjects, objects, links, kind, top, only)
        if population.may_overlap and (not only.object or schema.is_concept(only.object)):
            records = population.records() if instance is None else [record]
            concepts = objects if only.object else population.concepts()
            length -= covered_length(schema, records, concepts, kind, top, only)
        return length + values_length(schema, values, kind, top, only)

    def questions(self) -> list[Question]:
        """The refinements, grouped into questions by what is stated.

        The question with the most refinements that are expected to be true comes first, and the
        long shots come last.
        """
        return question_list(*self._ranking(), self._propagation.as_listed().records(refining=True))

    def advise(self, scores: File | Iterable[Statement], *, name: str) -> None:
        """Take a tool's scores as evidence for ranking, in place of its earlier ones.

        An empty list withdraws the scores of the tool with this `name`.

        `scores` is a table's path, or rows of subject, predicate, object and a number from 0 to 1.
        """
        if isinstance(scores, str | PathLike | NamedFile):
            rows = [(line.triple, line.score) for line in read_advice(scores, self.prefixes)]
        else:
            rows = [(self._triple(row), score_in(row)) for row in scores]
        former = self._log.renames.former_names
        named = {(former.get(s, s), former.get(p, p), former.get(o, o)): n for (s, p, o), n in rows}
        self._log.set_advice(adviser_name(name), named)

    def standing(self, *triple: object) -> Standing:
        """Whether the triple is certain, possible or false."""
        terms = self._triple(triple)
        return self._batch(terms).standing(terms)

    def conditions(self, *triple: object) -> list[Triple]:
        """The classes of its ends that a conditional triple waits for. Any other has none."""
        terms = self._triple(triple)
        return self._batch(terms).conditions(terms)

    def _batch(self, triple: Triple) -> DecisionBatch:
        batch = self._state.population.batch([triple])
        batch.propagate = self._propagation.for_batch([triple])
        return batch

    def accept(self, *triple: object) -> None:
        """State the triple. It, all above it and its conditions become certain."""
        self.decide(accept=[triple])

    def reject(self, *triple: object) -> None:
        """Make the triple and all below it false."""
        self.decide(reject=[triple])

    def decide(
        self,
        *,
        accept: Iterable[Statement] = (),
        reject: Iterable[Statement] = (),
        reopen: Iterable[Statement] = (),
    ) -> None:
        """Accept, reject and reopen these triples as one batch, in that order.

        Either all of it applies, or `Conflict` is raised and none of it does.
        """
        batches = zip(Verdict, (accept, reject, reopen), strict=True)
        self._decide([Decision(self._triple(t), v) for v, part in batches for t in part])

    def open(self, under: object, *, property: object = None) -> int:
        """Make possible all below each instance's most specific terms at or below `under`.

        What was rejected or retracted stays false. Returns the number of new refinements.
        """
        opening = Opening(*(self._term(term) for term in (under, property) if term is not None))
        state, before = self._state, self.count()
        ignored = self._log.value_settings().ignored
        self._state = opened_in(state, opening, self._standing_refusals, ignored)
        if self._state is not state:
            self._settle()
        return self.count() - before

    def state(self, *triple: object) -> None:
        """Add a statement about an instance, whether or not it is possible."""
        self._correct(Correction(state=self._triple(triple)))

    def retract(self, *triple: object, keep_consequences: bool = False) -> None:
        """Take a certain triple back, by removing all the statements that imply it.

        What followed from them goes too. With `keep_consequences` it is stated instead.
        """
        self._correct(Correction(self._triple(triple), None, keep_consequences))

    @property
    def classifying(self) -> Mapping[Term, int]:
        """The properties that the data gives concepts as their objects, and how often it does."""
        return dict(self._state.classifying)

    def set_values(
        self, property: object, *, refine: bool | None = None, replace_broader: bool | None = None
    ) -> None:
        """Turn a classifying property off or on, or let accepted values replace broader ones."""
        schema, term = self._state.schema, self._term(property)
        settings = self._log.value_settings().changed(schema, term, refine, replace_broader)
        self._log.set_value_settings(settings)

    def add_rule(self, passes: str, along: str) -> None:
        """Add a propagation rule: if `x passes z` and `x along y`, then `y passes z`.

        A `^` before either property turns it round.
        """
        first, second = (Step.parse(t, self._prefixes_for(t.lstrip("^"))) for t in (passes, along))
        rule = Rule(first, second).renamed(self._log.renames.former_names)
        rule.check(self._state.schema)
        self._log.add_rules([rule])

    def add_retirement_property(self, property_: object, meaning: str) -> None:
        """From the next upgrade on, read a publisher's own property as, say, "replaced-by"."""
        term = self._term(property_)
        self._signs[term] = checked_sign(term, meaning)

    def add_preset(self, name: str) -> None:
        """Add ready-made propagation rules: "cidoc-provenance"."""
        rules = preset(name, self._state.schema, self._log.renames.former_names)
        self._log.add_rules(rules)

    def quads(self, *, inferred: bool = False) -> Iterator[Quad]:
        """Yield the data's statements, without the ontology.

        The default graph is the empty string.
        """
        state = self._state
        if not inferred:
            return iter(state.data)
        about: dict[Term, list[Quad]] = {record.term: [] for record in state.population.records()}
        about |= dict(by_subject(state.data))
        subjects = ((term, state.population.profile(term), quads) for term, quads in about.items())
        return with_inferred(state.schema, subjects, self._propagation.everything())

    def serialize(
        self,
        format: Literal["nt", "nq", "ttl", "trig", "rdfxml", "jsonld"] = "ttl",
        *,
        inferred: bool = False,
    ) -> str:
        """The data as the text of an RDF file. `inferred` adds what follows from it."""
        return b"".join(write_export(self.quads(inferred=inferred), format, self.prefixes)).decode()

    def to_rdflib(self, *, inferred: bool = False) -> "rdflib.Graph":
        from narrower.rdf.rdflib_graphs import to_rdflib_graph

        return to_rdflib_graph(self.quads(inferred=inferred), self.prefixes)

    @property
    def _as_listed(self) -> Population:
        population = self._propagation.as_listed()
        ignored = self._log.value_settings().ignored
        return (
            replace(population, values=population.values.without(ignored))
            if ignored
            else population
        )

    @property
    def _propagation(self) -> Propagation:
        return Propagation(self._state.population, self._log.rules())

    @property
    def _standing_refusals(self) -> Refusals:
        return Refusals(self._state, self._log.refusals())

    def _removed_since(self, earlier: State) -> set[Triple]:
        data = earlier.data
        return data.with_quads(data.quads[~among(data.quads, self._state.data.quads)]).triples()

    def _settle(self) -> None:
        """Make this the state from which a direct upgrade starts."""
        self._settled, self._settled_in = self._state.population, self._log.renames.current

    def _correct(self, correction: Correction) -> None:
        before, log, replaced = self._state, self._log, self._log.replaced()
        self._state = corrected(before, correction, log.rules(), log.renames.former_names, replaced)
        log.add_refusals(filter(None, [correction.retract, *self._removed_since(before)]))
        if replaced:
            log.set_replaced(replaced - self._state.data.triples())
        self._settle()

    def _decide(self, decisions: list[Decision]) -> None:
        propagate = self._propagation.for_batch(decision.triple for decision in decisions)
        before = self._state
        replacing = self._log.value_settings().replacing
        self._state = before.decided(
            decisions, self._log.renames.former_names, propagate, replacing
        )
        if replacing:
            self._log.add_replaced(self._removed_since(before))
        if self._state is not before:
            accepted = [each.triple for each in decisions if each.verdict is Verdict.ACCEPT]
            links = [triple for triple in accepted if triple[1] != RDF.type]
            needed = map(before.batch(links).conditions, links)
            implied = (Decision(triple, Verdict.ACCEPT) for some in needed for triple in some)
            self._log.add_decisions([*implied, *decisions])
            self._settle()

    def _filter(
        self, kind: Kinds, reach: str | None, predicate: object, object_: object
    ) -> ListingFilter:
        terms = (None if term is None else self._term(term) for term in (predicate, object_))
        return ListingFilter.checked(kind if kind == "all" else _checked(kind), reach, *terms)

    def _choices(self, kind: Kinds, instance: object, only: ListingFilter) -> Choices:
        population = self._as_listed
        records = population.records(
            refining=kind == Kind.REFINEMENT or only.reach is not None,
            instance=None if instance is None else self._instance(instance),
        )
        objects = partial(population.objects, only=only.object)
        return Lister(population.schema, kind, only).choices(records, objects)

    def _rank(self) -> Rank:
        """A function that scores choices. It makes its ranker on first use, and only once."""
        ranking = cache(self._ranking)
        return lambda choices, top: ranking()[0].rank(choices, ranking()[1], top)

    def _ranking(self) -> tuple[Ranker, MemoryEvidence]:
        state = self._state
        glossary = state.ontology.glossary(
            state.schema, Usage.of(state.data, state.ontology).extension
        )
        evidence = MemoryEvidence(state, self._log.decisions(), self._log.advice())
        return Ranker(state.schema, glossary), evidence

    def _instance(self, instance: object) -> Term:
        term = self._term(instance)
        profile = self._state.population.profile(term)
        if profile is None or profile.basis.sort is Sort.LITERAL:
            raise BadInput(f"{term} is not an instance in the data.")
        return term

    def _triple(self, statement: Statement) -> Triple:
        if len(statement) < 3:
            raise BadInput(f"A triple needs a subject, a predicate and an object: {statement!r}.")
        return self._term(statement[0]), self._term(statement[1]), self._term(statement[2])

    def _prefixes_for(self, name: str) -> Mapping[str, str]:
        """The prefixes, with a warning if the ontology means something else by this name's."""
        ontology, data = self._state.ontology.prefixes, self._state.data.prefixes
        if (prefix := name.partition(":")[0]) in data and prefix in ontology:
            for warning in disagreements({prefix: ontology[prefix]}, data).values():
                warnings.warn(warning, stacklevel=1)
        return self.prefixes

    def _term(self, term: object) -> Term:
        if type(term) is str:
            return parse_term(term, self._prefixes_for(term))
        from narrower.rdf.rdflib_graphs import from_rdflib_term

        return from_rdflib_term(cast("rdflib.term.Node", term))


def _each(sources: Sources) -> Sequence[Source]:
    return sources if isinstance(sources, list | tuple) else [sources]


def _modules(sources: Sources) -> list[Module]:
    each = _each(sources)
    names = (PurePath(name_of(source)).name if is_file(source) else "" for source in each)
    return [*map(Module, names, read_each(*each))] or [Module("", read())]


def _checked(kind: str) -> Kind:
    if kind not in list(Kind):
        raise BadInput(f"kind must be {', '.join(Kind)} or all, not {kind!r}.")
    return Kind(kind)
