"""Opening old terms, by `kb open` and by a plan, in the library and the store alike."""

import pytest

from kbstore.confirmation import NotAsShown
from kbstore.queries.opening import preview
from kbstore.queries.workbench.shown import Shown
from kbstore.services.curating import closing
from kbstore.services.curating.opening import open_under
from kbstore.storage.snapshot import reading
from narrower import KnowledgeBase
from narrower import KnowledgeBase as Library
from narrower.errors import BadInput
from narrower.possibilities.opening import Opening
from tests import stores
from tests.turtle import dataset, short, term, triple

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("either_form")]

ONTOLOGY = """
    @prefix skos: <http://www.w3.org/2004/02/skos/core#> .
    :Print rdfs:subClassOf :Work . :Etching rdfs:subClassOf :Print .
    :Aquatint rdfs:subClassOf :Etching . :Woodcut rdfs:subClassOf :Print .
    :Poster rdfs:subClassOf :Print, :Advert . :Painting rdfs:subClassOf :Work .
    :Carving rdfs:subClassOf :Work ; owl:disjointWith :Flat . :Relief rdfs:subClassOf :Carving .
    :etchedBy rdfs:subPropertyOf :by . :printedBy rdfs:subPropertyOf :by ; rdfs:range :Press .
    :shows rdfs:subPropertyOf :about .
    :ships skos:broader :sea . :tugs skos:broader :ships . :yachts skos:broader :ships .
"""
DATA = """
    :a a :Print ; :by :ada ; :about :ships . :b a :Work, :Flat ; :shows :ships ; :of :sea .
    :c a :Painting .
"""


class Both:
    """A knowledge base in the library and in the store."""

    def __init__(self, ontology=ONTOLOGY, assume="specific"):
        self.library = KnowledgeBase(dataset(ontology), dataset(DATA), assume=assume)
        self.kb = stores.create(dataset(ontology), dataset(DATA), assume=assume)

    def possible(self, kind="all"):
        found = stores.possible(self.kb, kind)
        assert found == {each.triple for each in self.library.possible(kind)}
        stores.assert_consistent(self.kb)
        return {" ".join(map(short, each)) for each in found}

    def open(self, under, property_=None):
        """Gives what becomes possible."""
        before, opening = self.possible(), Opening(term(under), property_ and term(property_))
        done = open_under(self.kb, opening, stores.TESTER)
        gained = self.library.open(opening.under, property=opening.property)
        assert gained == (done.details["opening"]["refinements"] if done else 0)
        return self.possible() - before

    def decide(self, verdict, *texts):
        stores.decide(self.kb, verdict, *map(triple, texts))
        self.library.decide(**{verdict: [*map(triple, texts)]})

    def retract(self, text):
        stores.correct(self.kb, retract=triple(text))
        self.library.retract(*triple(text))

    def upgrade(self, ontology, *rows):
        plan = stores.plan_of([(action, *map(term, terms)) for action, *terms in rows])
        stores.upgrade(self.kb, dataset(ontology), plan)
        self.library.upgrade(dataset(ontology), plan=plan)


def of(subject, predicate, *objects):
    return {f"{subject} {predicate} :{name}" for name in objects}


def test_all_below_the_most_specific_classes_opens_with_its_other_parents():
    both = Both()
    assert both.open(":Print") == of(
        ":a", "a", "Etching", "Aquatint", "Woodcut", "Poster", "Advert"
    )
    prints = "Print", "Etching", "Aquatint", "Woodcut", "Poster", "Advert"
    assert both.open(":Work") == of(":b", "a", "Painting", *prints), "but for what is disjoint"
    assert both.open(":Work") == set()


def test_only_properties_that_fit_open():
    assert Both().open(":by") == {":a :etchedBy :ada"}


def test_values_open_under_one_property_and_those_above_it_or_under_all():
    both, kinds = Both(), ("tugs", "yachts")
    assert both.open(":sea", ":shows") == of(":b", ":shows", *kinds) | of(":b", ":about", *kinds)
    assert both.open(":sea") == of(":a", ":about", *kinds) | of(":b", ":of", "ships", *kinds)


def test_rejections_stay_through_a_rename_unless_they_were_reopened():
    both = Both()
    for under in (":Print", ":by", ":ships"):
        both.open(under)
    both.decide("reject", ":a rdf:type :Etching", ":a :etchedBy :ada", ":b :about :tugs")
    renamed = ONTOLOGY.replace(":Etching", ":Intaglio").replace(":tugs", ":tugboats")
    both.upgrade(renamed, ("rename", ":Etching", ":Intaglio"), ("rename", ":tugs", ":tugboats"))
    assert not both.open(":Print") | both.open(":by") | both.open(":ships")
    both.decide("reopen", ":a rdf:type :Intaglio")
    assert both.open(":Print") == {":a a :Aquatint"}


def test_a_retracted_class_stays_false_though_it_was_only_inferred():
    both = Both()
    both.open(":Work")
    both.decide("accept", ":b rdf:type :Aquatint")
    both.retract(":b rdf:type :Etching")
    assert not of(":b", "a", "Etching", "Aquatint") & both.open(":Work")
    assert ":b a :Woodcut" in both.possible()


@pytest.mark.parametrize("listed", [0, 1000])
def test_rejecting_all_that_remains_holds_however_it_was_logged(listed, monkeypatch):
    monkeypatch.setattr(closing, "MOST_LISTED", listed)
    kb, terms = Both().kb, [term(":Work"), term(":by"), term(":sea")]
    for under in terms:
        open_under(kb, Opening(under), stores.TESTER)
    closing.reject_remaining(kb, stores.TESTER, Shown())
    assert [open_under(kb, Opening(under), stores.TESTER) for under in terms] == [None] * 3
    stores.undo_newest(kb)
    assert stores.count(kb, "refinement") == 20


def test_undo_closes_it_again_and_no_statement_changes():
    kb = Both().kb
    before = stores.whole(kb)
    for under in (":Work", ":by", ":sea"):
        done = open_under(kb, Opening(term(under)), stores.TESTER)
        assert (done.added, done.removed, done.decided) == (0, 0, 0)
        stores.undo_newest(kb)
        assert stores.whole(kb) == before


def test_the_fingerprint_follows_what_would_open_and_nothing_else():
    both, opening = Both(), Opening(term(":Print"))
    with reading(both.kb) as store:
        shown = preview(store, opening).fingerprint
    both.open(":sea")
    both.decide("reopen", ":a rdf:type :Woodcut")
    with pytest.raises(NotAsShown):
        open_under(both.kb, opening, stores.TESTER, shown=shown)
    stores.undo_newest(both.kb)
    assert open_under(both.kb, opening, stores.TESTER, shown=shown)


@pytest.mark.parametrize(
    ("under", "property_", "message"),
    [
        (":nothing", None, "is no class, property or concept"),
        (":ada", ":about", "is no concept"),
        (":sea", "rdf:type", "is no class"),
        (":sea", ":by", "nor a property whose values are refined"),
    ],
)
def test_what_cannot_be_opened_is_refused_with_the_cause(under, property_, message):
    with pytest.raises(BadInput, match=message):
        Both().open(under, property_)


def test_a_plan_opens_a_term_but_not_where_it_was_rejected():
    both = Both()
    for under in (":Print", ":by", ":ships"):
        both.open(under)
    both.decide("reject", ":a rdf:type :Woodcut", ":a :etchedBy :ada", ":b :about :tugs")
    both.decide("reopen", ":b rdf:type :Print")
    before = both.possible()
    both.upgrade(ONTOLOGY, ("open", ":Woodcut"), ("open", ":etchedBy"), ("open", ":tugs"))
    assert both.possible() - before == {":b a :Woodcut"}


def test_a_plan_does_not_open_a_term_where_it_was_closed():
    more = ONTOLOGY + ":Gift a owl:Class . :near a rdf:Property ."
    both = Both()
    both.upgrade(more)
    closing.close_terms(both.kb, [term(":Gift")], [term(":near")], stores.TESTER)
    before = stores.possible(both.kb)
    plan = stores.plan_of([("open", term(":Gift")), ("open", term(":near"))])
    stores.upgrade(both.kb, dataset(more + ":near rdfs:subPropertyOf :by ."), plan)
    assert stores.possible(both.kb) == before
    stores.assert_consistent(both.kb)


def test_a_retraction_outlasts_a_class_that_only_the_data_had(db):
    old, data = dataset(":Thing a owl:Class ."), dataset(":a a :Thing, :Own . :b a :Thing .")
    new = dataset(":Own rdfs:subClassOf :Thing .")
    plan = stores.plan_of([("open", term(":Own"), "")])
    kb, library = stores.create(old, data), Library(old, data)
    stores.correct(kb, retract=triple(":a a :Own"))
    library.retract(*triple(":a a :Own"))
    stores.upgrade(kb, new, plan)
    library.upgrade(new, plan=plan)
    assert stores.possible(kb, "refinement") == {triple(":b a :Own")}
    assert [found.triple for found in library.possible()] == [triple(":b a :Own")]
