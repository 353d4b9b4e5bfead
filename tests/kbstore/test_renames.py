"""Whatever keeps a name follows it through renames, merges, reused names and undone upgrades."""

from pathlib import Path

import pytest

from kbstore.archive import archive, restore
from kbstore.models import KnowledgeBase
from kbstore.queries.history import affected, log, past
from kbstore.queries.ontology.versions import version_entries
from kbstore.queries.rules import described
from kbstore.queries.workbench.evidence import StoredEvidence
from kbstore.services.curating import undo
from kbstore.services.ontology.namespaces import map_namespaces
from kbstore.storage.snapshot import reading
from tests import stores
from tests.turtle import dataset, short, term, triple

pytestmark = pytest.mark.django_db

DATA = ":x a :Work ; :by :ann ; :part :y . :y a :Work ."


def version(classes="", properties="by"):
    text = ":Work a owl:Class . :part a rdf:Property ."
    text += "".join(f":{name} rdfs:subClassOf :Work ." for name in classes.split())
    return dataset(text + "".join(f":{name} a rdf:Property ." for name in properties.split()))


def create(classes="", data=DATA, assume="open"):
    return stores.create(version(classes), dataset(data), assume=assume)


def upgrade(kb, ontology, *rows):
    rows = [(action, term(old), term(new)) for action, old, new in map(str.split, rows)]
    return stores.upgrade(kb, ontology, stores.plan_of(rows))


def lines(triples):
    return {" ".join(map(short, found)) for found in triples}


def votes(kb):
    return lines(found for _, found, _ in stores.open_votes(kb))


def propagated(kb):
    return lines(t for t in stores.triples(kb, inferred=True) if t[::2] == triple(":y :ann"))


def load(kb, text, **options):
    stores.load(kb, set(dataset(text)), **options)
    return lines(stores.triples(kb))


def test_a_vote_follows_a_rename_and_its_undo_and_redo():
    kb = create("A")
    stores.vote(kb, "ann", triple(":x a :A"), True)
    upgrade(kb, version("B"), "rename :A :B")
    assert votes(kb) == {":x a :B"}
    stores.vote(kb, "ann", triple(":y a :B"), False)
    undone = stores.undo_newest(kb)
    assert votes(kb) == {":x a :A", ":y a :A"}
    undo.undo(kb, undone.number, stores.TESTER)
    assert votes(kb) == {":x a :B", ":y a :B"}


def test_votes_part_again_when_a_merge_is_undone():
    kb = create("A B")
    stores.vote(kb, "ann", triple(":x a :A"), True)
    stores.vote(kb, "ann", triple(":y a :B"), True)
    upgrade(kb, version("B"), "rename :A :B")
    assert votes(kb) == {":x a :B", ":y a :B"}
    stores.undo_newest(kb)
    assert votes(kb) == {":x a :A", ":y a :B"}


def test_a_vote_on_a_new_term_does_not_pass_to_the_old_bearer_of_its_name():
    kb = create("A")
    upgrade(kb, version("B"), "rename :A :B")
    upgrade(kb, version("A B"))
    stores.vote(kb, "ann", triple(":x a :A"), True)
    stores.undo_newest(kb)
    stores.undo_newest(kb)
    assert votes(kb) == set()


def test_a_rule_stays_with_its_property_when_the_name_is_reused():
    kb = create()
    stores.add_rule(kb, term(":by"), term(":part"))
    upgrade(kb, version(properties="madeBy"), "rename :by :madeBy")
    upgrade(kb, version(properties="madeBy by"))
    assert propagated(kb) == {":y :madeBy :ann"}


def test_a_rule_follows_a_swap_of_names():
    kb = stores.create(version(properties="by for"), dataset(DATA + ":x :for :ann ."))
    stores.add_rule(kb, term(":by"), term(":part"))
    upgrade(kb, version(properties="spare for"), "rename :by :spare")
    upgrade(kb, version(properties="spare by"), "rename :for :by")
    upgrade(kb, version(properties="for by"), "rename :spare :for")
    assert propagated(kb) == {":y :for :ann"}


def test_a_rule_written_after_a_rename_works_before_it_too():
    kb = create()
    upgrade(kb, version(properties="madeBy"), "rename :by :madeBy")
    stores.add_rule(kb, term(":madeBy"), term(":part"))
    assert ":y :by :ann" in lines(stores.triples(kb, at=1, inferred=True))
    stores.undo_newest(kb)
    assert propagated(kb) == {":y :by :ann"}


def test_a_rule_on_a_new_term_is_idle_while_another_has_its_name():
    kb = create()
    upgrade(kb, version(properties="madeBy"), "rename :by :madeBy")
    upgrade(kb, version(properties="madeBy by"))
    stores.add_rule(kb, term(":by"), term(":part"))
    stores.undo_newest(kb)
    stores.undo_newest(kb)
    assert propagated(kb) == set()
    with reading(kb) as store:
        assert [rule.missing for rule in described(store)] == [[term(":by")]]


def test_a_rule_of_the_first_release_keeps_its_meaning_from_here_on():
    kb = create()
    upgrade(kb, version(properties="madeBy"), "rename :by :madeBy")
    undated = stores.rule(term(":by"), term(":part"))._replace(name="Old").to_json()
    KnowledgeBase.objects.filter(pk=kb.pk).update(rules=[undated])
    assert propagated(kb) == {":y :madeBy :ann"}
    upgrade(kb, version(properties="madeBy by"))
    assert propagated(kb) == {":y :madeBy :ann"}


def test_ranking_credits_a_decision_to_the_term_that_it_was_about():
    kb = create("A")
    stores.decide(kb, "accept", triple(":x a :A"))
    upgrade(kb, version("B"), "rename :A :B")
    upgrade(kb, version("A B"))
    with reading(kb) as store:
        [example] = StoredEvidence(store).examples()
        assert store.schema.classes.members(example.accepted) == [term(":B")]


def test_a_rejection_that_is_reopened_under_a_new_name_is_no_precedent():
    kb = create("A")
    stores.decide(kb, "reject", triple(":x a :A"))
    upgrade(kb, version("B"), "rename :A :B")
    stores.decide(kb, "reopen", triple(":x a :B"))
    with reading(kb) as store:
        assert not StoredEvidence(store).examples()


def test_an_old_export_passes_through_a_name_that_was_reused():
    kb = create("A")
    upgrade(kb, version("B"), "rename :A :B")
    upgrade(kb, version("C"), "rename :B :C")
    upgrade(kb, version("B C"))
    found = load(kb, ":old a :A . :new a :B .", follow_plans=True)
    assert {":old a :C", ":new a :B"} <= found


def test_a_retraction_stays_with_its_term_when_the_name_is_reused():
    kb = create("A", DATA + ":x a :A .")
    stores.correct(kb, retract=triple(":x a :A"))
    upgrade(kb, version("B"), "rename :A :B")
    upgrade(kb, version("A B"))
    found = load(kb, DATA + ":x a :A, :B .", replace=True)
    assert found & {":x a :A", ":x a :B"} == {":x a :A"}


def test_the_history_tells_apart_two_terms_that_had_one_name():
    kb = create("A")
    old = stores.decide(kb, "accept", triple(":x a :A")).number
    renaming = upgrade(kb, version("B"), "rename :A :B")
    reusing = upgrade(kb, version("A B"))
    new = stores.decide(kb, "accept", triple(":y a :A")).number
    with reading(kb) as store:

        def numbers(name):
            return {c.number for c in log.newest(store, log.Filter(term=term(name)), 9)} - {1}

        def at_first(name):
            first = log.changeset_at(store, "1").revision_id
            return past.term_states(store, [term(name)], first)[term(name)][:2]

        def changed(changeset):
            found = affected.affected_terms(store, changeset, 9)
            return {(t.before.exists and t.before.name, t.after.name) for t in found}

        assert numbers(":B") == {old, renaming.number}
        assert numbers(":A") == {reusing.number, new}
        assert (at_first(":B"), at_first(":A")) == ((True, term(":A")), (False, term(":A")))
        assert changed(renaming) == {(term(":A"), term(":B"))}
        assert changed(reusing) == {(False, term(":A"))}


def test_each_version_is_credited_to_the_changeset_that_brought_it():
    kb = stores.create(dataset("secure:Person a owl:Class ."), dataset(":x a plain:Person ."))
    map_namespaces(kb, [], stores.TESTER)
    stores.undo_newest(kb)
    map_namespaces(kb, [], stores.TESTER)
    with reading(kb) as store:
        credited = [(e.version.number, e.changeset.number) for e in version_entries(store)]
    assert credited == [(2, 4), (1, 1)]


def test_votes_and_rules_keep_their_versions_in_an_archive(tmp_path):
    kb = create("A B")
    stores.vote(kb, "ann", triple(":x a :A"), True)
    stores.add_rule(kb, term(":by"), term(":part"))
    upgrade(kb, version("B", "madeBy"), "rename :A :B", "rename :by :madeBy")
    upgrade(kb, version("B", "madeBy by"))
    (tmp_path / "kb.zip").write_bytes(b"".join(archive(kb)))
    copy = restore("copy", tmp_path / "kb.zip", members=True).kb
    assert (votes(copy), propagated(copy)) == ({":x a :B"}, {":y :madeBy :ann"})
    stores.undo_newest(copy)
    stores.undo_newest(copy)
    assert (votes(copy), propagated(copy)) == ({":x a :A"}, {":y :by :ann"})


def test_an_archive_of_the_first_release_gives_its_history():
    kb = restore("museum", Path(__file__).parents[1] / "release/0.1.0/archive.zip").kb
    old, new = stores.museum("Organisation"), stores.museum("Organization")
    with reading(kb) as store:
        history, first = store.compiled.renames, version_entries(store)[-1].version.pk
        assert (history.name(old, first), history.name(new, history.current, first)) == (new, old)
        assert history.former_names == {old: new}
        assert list(history.asks) == [stores.museum("Model")]
