"""The store's evidence against the library's, and the model that a process keeps."""

import pytest

from kbstore.queries.workbench import examples
from kbstore.queries.workbench.evidence import StoredEvidence, ranker_of, score
from kbstore.storage.snapshot import reading
from narrower import KnowledgeBase
from narrower.possibilities.dimensions import CLASSES
from narrower.ranking import Case, Confidence
from tests import stores
from tests.turtle import dataset, term, triple

pytestmark = pytest.mark.django_db

OLD = ":Work a owl:Class ."
NEW = f"""{OLD} :K1 rdfs:subClassOf :Work . :K2 rdfs:subClassOf :Work .
    :Fresco rdfs:subClassOf :Work .
    :K3 rdfs:subClassOf :Work ; owl:equivalentClass [ owl:onProperty :in ; owl:hasValue :rome ] ."""


PRECEDENT = ':old a :K1, :Work ; :made :m . :m :how "qrs" .'


def data(size):
    works = (
        f':w{n} a :Work ; :made [ :how "{("zyx", "fresco", "qrs")[n % 3]}" ] .' for n in range(size)
    )
    return " ".join(works) + " :w7 :in :rome ."


def create(size):
    kb = stores.create(dataset(OLD).triples(), dataset(data(size)).triples())
    stores.upgrade(kb, dataset(NEW).triples())
    return kb


def ranked(kb, name):
    with reading(kb) as store:
        profile = store.batch([triple(f"{name} a :K1")]).instances[term(name)]
        certain = profile.basis.certain(store.schema)
        case = Case(CLASSES, (term(name),), certain, profile.refinements(store.schema))
        [found] = score(store, [case], None)
        return {scored.term: scored for scored in found}


def taught(kb):
    """The examples of the kept model, which must be those that the whole log gives."""
    with reading(kb) as store:
        evidence = StoredEvidence(store)
        evidence.model(ranker_of(store.compiled))
        kept, read = (
            {(e.nodes[0], e.accepted, e.rejected) for e in each.examples()}
            for each in (evidence, StoredEvidence(store))
        )
        assert kept == read
        return {node for node, _, _ in kept}


def test_the_store_scores_as_the_library_does():
    kb, library = create(12), KnowledgeBase(dataset(OLD), dataset(data(12)))
    library.upgrade(dataset(NEW))
    accepted, rejected = [triple(":w0 a :K2"), triple(":w3 a :K2")], [triple(":w1 a :Fresco")]
    stores.decide(kb, "accept", *accepted)
    stores.decide(kb, "reject", *rejected)
    library.decide(accept=accepted, reject=rejected)
    for name in (":w4", ":w5", ":w6", ":w7"):
        expected = {s.object: s for s in library.suggestions(instance=term(name))}
        for found, scored in ranked(kb, name).items():
            assert scored.score == pytest.approx(expected[found].score, abs=1e-4)
            assert scored.why == expected[found].why


def test_what_the_data_came_with_is_a_precedent_and_what_was_accepted_is_not():
    kb = create(9)
    stores.load(kb, dataset(PRECEDENT).triples())
    stores.decide(kb, "accept", triple(":w0 a :K1"))
    with reading(kb) as store:
        found = StoredEvidence(store).precedents(CLASSES, [term(":K1"), term(":K2")])
    assert found == [triple(":old a :K1")]


def test_a_stored_definition_makes_a_record_sure():
    assert ranked(create(9), ":w7")[term(":K3")].confidence is Confidence.SURE


def test_the_kept_model_follows_decisions_and_what_takes_them_back():
    kb = create(90)
    before = ranked(kb, ":w6")
    stores.decide(kb, "accept", triple(":w0 a :K2"))
    stores.decide(kb, "reject", triple(":w1 a :Fresco"))
    assert taught(kb) == {term(":w0"), term(":w1")}
    assert ranked(kb, ":w6")[term(":K2")].score > 2 * before[term(":K2")].score
    stores.undo_newest(kb)
    assert taught(kb) == {term(":w0")}
    stores.correct(kb, retract=triple(":w0 a :K2"))
    assert not any(s.reasons for s in ranked(kb, ":w6").values() if s.term == term(":K2"))


def test_a_load_is_read_afresh():
    kb = create(90)
    stores.decide(kb, "accept", triple(":w0 a :K2"), triple(":w1 a :K2"))
    assert "shelf" not in ranked(kb, ":w5")[term(":K2")].why
    stores.load(kb, {triple(f":w{n} :shelf :s") for n in (0, 1, 5)})
    assert ranked(kb, ":w5")[term(":K2")].why.startswith("shelf: s (accepted for 2 of 2")


def test_rejections_do_not_crowd_out_what_was_accepted(monkeypatch):
    monkeypatch.setattr(examples, "MOST_EXAMPLES", 6)
    kb = create(30)
    stores.decide(kb, "accept", triple(":w0 a :K2"))
    stores.decide(kb, "reject", *(triple(f":w{n} a :K1") for n in range(1, 30)))
    found = taught(kb)
    assert len(found) == 6
    assert term(":w0") in found
