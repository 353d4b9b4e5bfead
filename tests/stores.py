"""Short ways to make and inspect a stored knowledge base. Terms are N-Triples text."""

from collections import Counter
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from django.contrib.auth.models import User

from kbstore.caller import Caller
from kbstore.db import bulk
from kbstore.files import Files
from kbstore.models import KnowledgeBase, Membership
from kbstore.queries import listing
from kbstore.queries.data.export import Past
from kbstore.queries.workbench.selections import Selection
from kbstore.services.curating import advice, corrections, decisions, undo
from kbstore.services.data import creation, patches
from kbstore.services.data.loads import load_data
from kbstore.services.ontology import rules
from kbstore.services.ontology.upgrades import Upgrade
from kbstore.storage.derived import ballots, term_counts
from kbstore.storage.labels import likenesses
from kbstore.storage.snapshot import reading
from kbstore.storage.transaction import writing
from narrower.corrections.correction import Correction
from narrower.decisions.decision import Decision, Verdict
from narrower.plans import Plan, Step
from narrower.possibilities.census import Census
from narrower.possibilities.dimensions import CLASSES, PROPERTIES
from narrower.possibilities.profiles import Assumption
from narrower.possibilities.values import parts_of
from narrower.propagation.rules import Rule
from narrower.rdf import paths
from narrower.rdf.dataset import Dataset
from narrower.rdf.reading import read
from narrower.rdf.vocabulary import RDF
from narrower.schema.ontology import Usage
from tests.loaded import pointers_of, state_of

TESTER = Caller("tester")


def museum(name):
    """A term of the demo's ontology."""
    return f"<https://harbour.example/ontology#{name}>"


def item(name):
    """An instance of the demo's collection."""
    return f"<https://harbour.example/collection/{name}>"


def dataset(source):
    """From a path, a dataset or a set of triples."""
    return Dataset.of(sorted(source)) if isinstance(source, set | frozenset) else read(source)


def files(source):
    return Files(["ontology.ttl"], dataset(source))


def create(ontology, data, name="test", assume="specific", **options):
    return creation.create(
        name, files(ontology), dataset(data), TESTER, assume=Assumption(assume), **options
    ).kb


def upgrade(kb, ontology, plan=None, direct=False):
    candidate = Upgrade(kb, files(ontology))
    plan = candidate.propose().plan if plan == "auto" else plan or Plan()
    return candidate.apply(plan, TESTER, direct=direct)


def decide(kb, verdict, *triples, caller=TESTER):
    return decisions.decide(kb, [Decision(t, Verdict(verdict)) for t in triples], caller).changeset


def plan_of(rows):
    return Plan(tuple(Step(*row) for row in rows))


def vote(kb, voter, triple, accept):
    """One of the two votes that a decision needs."""
    user, _ = User.objects.get_or_create(username=voter)
    Membership.objects.get_or_create(kb=kb, user=user, role="curator")
    KnowledgeBase.objects.filter(pk=kb.pk).update(votes_needed=2)
    answered = decisions.decide(kb, [Decision.answering(triple, accept)], Caller.of(user))
    KnowledgeBase.objects.filter(pk=kb.pk).update(votes_needed=1)
    return answered.changeset


def open_votes(kb):
    with reading(kb) as store:
        found = ballots.ballots_of(store, ballots.open_votes(store))
        return {(ballot.voter, ballot.triple, ballot.accept) for ballot in found.values()}


def load(kb, quads, assume="specific", **options):
    return load_data(kb, dataset(quads), TESTER, assume=Assumption(assume), **options).changeset


def edit(kb, removed, added, caller, action, summary):
    """Remove and add exactly these quads, in one changeset."""
    with writing(kb, caller, exclusive=True) as store:
        return corrections.edit_within(store, set(removed), set(added), action, summary)


def patch(kb, removed, added, author=""):
    changes = [("D", quad) for quad in sorted(removed)] + [("A", quad) for quad in sorted(added)]
    with TemporaryDirectory() as folder:
        path = Path(folder, "changes.rdfp")
        rows = "".join(f"{sign} {' '.join(quad)} .\n" for sign, quad in changes)
        path.write_text(f'H author "{author}" .\n{rows}')
        return patches.apply_patch(kb, path, TESTER).changeset


def advise(kb, scores, name="classifier"):
    rows = [("subject", "predicate", "object", "score"), *((*t, str(n)) for t, n in scores.items())]
    with TemporaryDirectory() as folder:
        path = Path(folder, "advice.tsv")
        path.write_text("".join("\t".join(row) + "\n" for row in rows))
        return advice.advise(kb, name, path, TESTER)


def correct(kb, retract=None, state=None):
    return corrections.correct(kb, Correction(retract, state), TESTER)


def rule(passes, along):
    """Each is a property, with `^` before it if it is followed backwards."""
    return Rule(paths.Step.parse(passes, {}), paths.Step.parse(along, {}))


def add_rule(kb, passes, along):
    rules.add_rule(kb, rule(passes, along), TESTER)


def undo_newest(kb):
    return undo.undo(kb, None, TESTER)


def count(kb, kind):
    with reading(kb) as store:
        return listing.count(store, kind)


def quads(kb, at=None):
    with reading(kb) as store:
        return set(Past(store, at).quads())


def possible(kb, kind="all"):
    with reading(kb) as store:
        return {possibility.triple for possibility in listing.listing(store, kind)}


def triples(kb, at=None, inferred=False):
    with reading(kb) as store:
        return {quad[:3] for quad in Past(store, at).quads(inferred=inferred)}


def whole(kb):
    """All that an undo must restore."""
    with reading(kb) as store:
        return triples(kb), triples(kb, inferred=True), possible(kb), store.kb.counts


def number(kb, term):
    """The number by which pages and selections name a term."""
    with reading(kb) as store:
        return store.terms.id(term) - kb.base


def assert_consistent(kb):
    """Profiles, their sizes and the counts are what the triples and pointers give afresh."""
    with reading(kb) as store:
        state, counts, (instances, links) = state_of(store), store.kb.counts, pointers_of(store)
        population = state.population
        census = Census.take(
            state.schema, state.data, Usage.of(state.data, state.ontology).extension
        )
        for node in range(len(state.data.terms)):
            profile = population.instances.get(node)
            assert (profile and profile.basis) == census.bases.get(node), state.data.terms.texts[
                node
            ]
        stated = {key: population.links.get(row).stated for row, key in enumerate(population.pairs)}
        expected = {key: census.stated.get(row) for row, key in enumerate(census.pairs)}
        assert {key: mask for key, mask in stated.items() if mask} == expected
        assert store.profiles.live() == Counter(instances.profiles.tolist())
        assert store.link_profiles.live() == Counter(links.profiles.tolist())
        assert_values_consistent(store, population)
        assert term_counts.stored(store) == term_counts.counted_afresh(store)
        likeness = bulk.fetch(store.instances.order_by("term_id"), "likeness")[:, 0]
        assert likeness.tolist() == likenesses(state)[instances.keys].tolist()
        listed = population.values.without(store.value_settings.ignored)
        tally = replace(population, values=listed).listed_tally()
        # What rules propagate is not in the profiles. The lives check it against the oracle.
        tally.propagated = store.tally().propagated
        tally.propagated_refinements = store.tally().propagated_refinements
        tally.propagated_conditional = store.tally().propagated_conditional
        assert counts.get("conditional", 0) == tally.conditional_total
        assert store.tally().counters() == tally.counters()
        assert counts["possible"] == tally.totals(state.schema)
        assert (counts["triples"], counts["instances"]) == (len(state.data), tally.instances)


def assert_values_consistent(store, population):
    """The counts are right, and each holder's parts are those that its values split into."""
    schema, terms, held = population.schema, population.terms, population.values
    assert store.classifying == held.classifying
    assert store.value_profiles.live() == Counter(store.values.values_list("profile", flat=True))
    stored = {(terms.texts[subject], part) for subject, part in held.rows.items()}
    values = held.of(schema, terms, {subject for subject, _ in stored})
    expected = {(s, part) for (s, p), its in values.items() for part in parts_of(schema, p, its)}
    assert len(stored) == len(expected)
    for subject, part in expected:
        # Of equivalent concepts, either may name the part.
        alike = (
            schema.concepts.equivalents[schema.concepts.number[part.concept]] if part.concept else 0
        )
        names = schema.concepts.members(alike) or [None]
        assert any((subject, part._replace(concept=name)) in stored for name in names)


def term_of(triple):
    return triple[2] if triple[1] == RDF.type else triple[1]


def question_of(triple):
    """The selection of all for which the triple's term is a refinement."""
    return Selection(term_of(triple), CLASSES if triple[1] == RDF.type else PROPERTIES)
