"""The log as an evo-graph, and as a record's timeline."""

from contextlib import suppress

import pytest
from lxml import etree

from kbstore.models import KnowledgeBase
from kbstore.queries import reading
from kbstore.queries.history import answers, evolution, past, records
from kbstore.queries.history.changesets import changeset_numbered
from kbstore.services.curating import undo
from narrower.errors import BadInput, Conflict
from narrower.evolution.evaluation import Document
from narrower.evolution.evoxml import AFTER, BEFORE, ID, REF, TE, TS, TT, TooCostly
from narrower.evolution.translation import translate
from narrower.rdf.terms import iri, is_blank, is_literal, literal, value_of
from tests import stores
from tests.lives import Life
from tests.scenarios import seeds
from tests.stores import TESTER
from tests.turtle import dataset, term, triple

pytestmark = pytest.mark.django_db


def asking(kb, name):
    with reading(kb) as store:
        document = Document(evolution.evo_graph(store, term(name)).xml())
    return lambda expression: [
        f"{n['label']} {n['tt']}" if "tt" in n else f"{n['label']} {n['ts']}-{n['te']}"
        for n in document.select(translate(expression))
    ]


def define(kb, text):
    KnowledgeBase.objects.filter(pk=kb.pk).update(
        definitions=f"PREFIX : <http://example.org/>{text}"
    )


class Reduction:
    """The tree that evoXML holds at one time, read as section 4.3 of the thesis describes."""

    def __init__(self, root, time):
        self._time, self._by_id = time, {e.get(ID): e for e in root.iter()}
        self.top = self.children(root[0])

    def children(self, element):
        originals = (self._by_id[child.get(REF) or child.get(ID)] for child in element)
        return [e for e in originals if int(e.get(TS)) <= self._time <= self._end(e)]

    def _end(self, element):
        return self._time if element.get(TE) == "now" else int(element.get(TE))

    def value(self, element):
        if name := element.get("iri"):
            return name if is_blank(name) else iri(name)
        if element.get("name"):
            return iri(element.text)
        datatype = element.get("datatype") and iri(element.get("datatype"))
        return literal(element.text or "", datatype=datatype, language=element.get("lang"))

    def subjects(self):
        """Each record, blank node and term with its children."""
        found, waiting = {}, list(self.top)
        for element in waiting:
            if element.get("iri") and self.value(element) not in found:
                found[self.value(element)] = self.children(element)
                waiting += self.children(element)
        return found

    def term_state(self, name, children):
        def values(label):
            return tuple(sorted(self.value(c) for c in children if c.tag == label and c.text))

        label, definition = ("".join(map(value_of, values(t))) for t in ("label", "definition"))
        below = tuple(sorted(self.value(child) for child in children if child.get("iri")))
        ends = values("parent"), below, values("domain"), values("range")
        return past.TermState(True, name, label, definition, bool(values("deprecated")), *ends)


def assert_equal_to_stood(store, subject):
    root = etree.fromstring(evolution.evo_graph(store, subject).xml())
    for time in range(1, store.kb.head + 1):
        moment, reduced = changeset_numbered(store, time), Reduction(root, time)
        stood = answers.state(store, subject, moment)
        assert len(reduced.top) == (stood["term"] or stood["instance"])["exists"], (subject, time)
        subjects = reduced.subjects()
        if stood["instance"]:
            ids = store.terms.ids(subjects)
            states = past.instance_states(store, list(ids.values()), moment)
            for name, children in subjects.items():
                facts = [(iri(child.get("property")), reduced.value(child)) for child in children]
                assert sorted(facts) == sorted(states[ids[name]].stated)
        elif subjects:
            found = [reduced.term_state(*each) for each in subjects.items()]
            assert found[0]._asdict() == stood["term"]
            state_of = past.term_reader(past.PastSnapshot(store, moment.revision_id))
            assert found == list(map(state_of, subjects))
    versions = {element.get(ID): element for element in root[0].iter()}
    for change in root[1].iterdescendants():
        time, before, after = int(change.get(TT)), change.get(BEFORE), change.get(AFTER)
        assert not before or versions[before].get(TE) == str(time - 1)
        assert not after or versions[after].get(TS) == str(time)


STEPS = {"plan": 4, "reuse": 1, "upgrade": 1, "decide": 4, "undo": 3, "add": 1, "replace": 1}
STEPS |= {"patch": 1, "retract": 1}


@pytest.mark.parametrize("seed", seeds(7, first=1))
def test_the_evoxml_reduced_to_a_time_is_how_it_stood_then(seed, monkeypatch):
    life = Life(f"evolution {seed}", STEPS, thesaurus=seed % 2)
    monkeypatch.setattr(life, "check", lambda: None)
    if seed % 4 == 3:
        monkeypatch.setattr(evolution, "_COMPARED_WHOLE", 0)
    life.live(11, ["plan", "decide", "decide", "plan", "undo"])
    for number in life.rng.sample(range(2, 5), 2):
        with suppress(BadInput, Conflict):
            undo.roll_back(life.kb, number, TESTER)
    with reading(life.kb) as store:
        known = store.terms.texts(range(store.kb.base + 1, store.kb.base + len(store.terms)))
        own = sorted(t for t in known.values() if not is_literal(t) and "w3.org" not in t)
        for is_term in (True, False):
            pool = [name for name in own if past.is_term(store, name) == is_term]
            for subject in life.rng.sample(pool, min(len(pool), 4)):
                assert_equal_to_stood(store, subject)


def test_the_thesis_example_as_an_upgrade_of_a_thesaurus():
    """Here the whole reorganisation takes one step of time. Its two categories are both `cat`."""
    kept = """:categories skos:broader :Diabetes . v1:cat skos:broader :categories .
        v2:cat skos:broader :categories . :juvenile skos:broader v1:cat .
        :adult_onset skos:broader v2:cat ."""
    revised = """:categories skos:definition "By insulin" . :adult_onset skos:broader v1:cat .
        :insulin_dependent skos:broader v1:cat . :non_insulin_dependent skos:broader v2:cat ."""
    kb = stores.create(dataset(kept), dataset(":case :diagnosis :juvenile ."))
    define(
        kb,
        """CREATE COMPLEX CHANGE reorg_diab_cat(categories) {
           CHANGE LIST Add_Comment(categories, text), Add_Broader(kind, cat) + }""",
    )
    stores.upgrade(kb, dataset(kept + revised))
    ask = asking(kb, ":Diabetes")
    assert ask("//Diabetes/categories[ts() not covers 'now']") == ["categories 1-1"]
    q2 = "<//*[evo-both(//Diabetes//*)][.//create[evo-both(//Diabetes/categories/cat)]]>"
    assert ask(q2)[:2] == ["reorg_diab_cat 2", "Add_Broader 2"]
    assert ask("<//reorg_diab_cat/*>") == ["Add_Comment 2", *["Add_Broader 2"] * 3]
    replaced = ["categories 1-1", "cat 1-1", "cat 1-1", "adult_onset 1-1"]
    assert ask("//*[evo-before(<//reorg_diab_cat//*>)]") == replaced


PRINTS = ":Work a rdfs:Class . :Print a rdfs:Class ; rdfs:subClassOf :Work ; rdfs:label 'print' ."


@pytest.mark.parametrize("whole", [True, False])
def test_a_term_goes_on_under_its_new_name_and_an_undo_gives_the_old_one_back(whole, monkeypatch):
    monkeypatch.setattr(evolution, "_COMPARED_WHOLE", 100 * whole)
    kb = stores.create(dataset(PRINTS), dataset(":quay a :Print ."))
    stores.upgrade(kb, dataset(f"{PRINTS} :Etching rdfs:subClassOf :Print ."))
    stores.upgrade(kb, dataset(f"{PRINTS} :Etching rdfs:subClassOf :Print . :Ship a rdfs:Class ."))
    renamed = f"{PRINTS} :Etching rdfs:subClassOf :Print .".replace(":Print", ":Impression")
    stores.upgrade(
        kb, dataset(renamed), stores.plan_of([("rename", *triple(":Print :Impression"))])
    )
    undo.undo(kb, None, TESTER)
    ask = asking(kb, ":Work")
    assert ask("/Work/*[@iri]") == ["Print 1-1", "Print 2-3", "Impression 4-4", "Print 5-now"]
    assert ask("//label[. = 'print']") == ["label 1-now"]
    assert ask("</*>") == [f"changeset {number}" for number in (1, 2, 4, 5)]
    assert ask("//*[evo-after(<//Rename_Class>)]") == ["Impression 4-4", "Print 5-now"]
    assert ask("</*[@undone]/*[evo-before(//Print)]>") == ["Rename_Class 4"]
    assert asking(kb, ":quay")("//type[. = 'Print']") == ["type 1-3", "type 5-now"]


def test_a_complex_change_may_span_records_and_shows_only_this_ones_part():
    kb = stores.create(dataset(PRINTS), dataset(":quay a :Print . :spring a :Work ."))
    define(
        kb,
        """CREATE COMPLEX CHANGE Lent(work, loan) { CHANGE LIST
           Add_Property_Instance(work, p, place), Add_Property_Instance(loan, q, work) }""",
    )
    stores.patch(kb, [], [triple(":quay :at :paris"), triple(":spring :lends :quay")])
    assert asking(kb, ":quay")("</changeset/Lent//*>") == ["Add_Property_Instance 2", "create 2"]


def test_another_knowledge_bases_history_is_not_seen():
    ours, theirs = (stores.create(dataset(PRINTS), dataset(":quay a :Print ."), n) for n in "ab")
    stores.correct(theirs, state=triple(':quay rdfs:label "secret"'))
    assert asking(ours, ":quay")("//*") == ["quay 1-now", "type 1-now"]
    assert asking(ours, ":quay")("<//*>") == ["changeset 1"]


def test_a_history_that_is_too_large_is_refused_but_can_be_written(monkeypatch):
    kb = stores.create(dataset(PRINTS), dataset(":quay a :Print ."))
    monkeypatch.setattr(evolution, "MOST_NODES", 3)
    with pytest.raises(TooCostly, match="narrower term"):
        evolution.query(kb, term(":Work"), "//*")
    with reading(kb) as store:
        assert evolution.evo_graph(store, term(":Work"), bounded=False).size > 3


def test_a_timeline_is_paged_and_leaves_out_what_changed_no_statement():
    kb = stores.create(dataset(PRINTS), dataset(':quay a :Print ; :size [ :value "3" ] .'))
    stores.upgrade(kb, dataset(f"{PRINTS} :Etching rdfs:subClassOf :Print ."))
    stores.decide(kb, "accept", triple(":quay a :Etching"))
    stores.load(kb, {(*triple(":quay a :Etching"), term(":copy"))})
    stores.correct(kb, retract=triple(":quay a :Etching"))

    def told(before):
        with reading(kb) as store:
            number = store.terms.id(term(":quay")) - kb.base
            found = records.timeline(store, number, 2, before)
        return found.older, [
            (event.changeset.number, added, *(name.label for name in (*path, object_)))
            for event in found.events
            for added, path, object_ in event.lines
        ]

    assert told(0) == (3, [(5, False, "is a", "Etching"), (3, True, "is a", "Etching")])
    assert told(3) == (None, [(1, True, "is a", "print"), (1, True, "size", "value", "3")])
