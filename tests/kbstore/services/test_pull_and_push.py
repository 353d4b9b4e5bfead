"""Pull and push, against a real store and against a stand-in that fails in every way."""

from base64 import b64encode
from dataclasses import replace

import pytest

from kbstore.confirmation import NotAsShown
from kbstore.queries import Snapshot
from kbstore.queries.data.remotes import connection_of, has_unpushed
from kbstore.services.data import creation
from kbstore.services.remote import connections, pulling, pushing
from narrower.errors import BadInput, Conflict
from narrower.progress import silent
from narrower.rdf.reading import read
from narrower.rdf.writing import write
from narrower.remote.content import Content
from narrower.remote.endpoint import AnswerLost, Endpoint, StoreFailed
from tests import stores
from tests.shared import DATA, SHARED, needs_shared
from tests.sparql_stores import free_port, oxigraph, stand_in
from tests.stores import TESTER
from tests.turtle import dataset, term, triple

pytestmark = pytest.mark.django_db

TRIALS = SHARED / "trials"
OLD = ":Work a owl:Class . :Title a owl:Class . :by a rdf:Property ."
NEW = ":Print rdfs:subClassOf :Work . :Short rdfs:subClassOf :Title . :madeBy a rdf:Property ."
WORKS = """:a a :Work ; :by :ada ; :size "007"^^xsd:int ; :title [ a :Title ; :text "Quay"@en-GB ] .
    :b a :Work ; :by :ada ; :size "1.50"^^xsd:decimal, "1.5"^^xsd:decimal ;
       :title [ a :Title ; :words "02"^^xsd:integer ] ."""
RENAME = stores.plan_of([("rename", term(":by"), term(":madeBy"))])
PREFIX = "PREFIX : <http://example.org/> "


@pytest.fixture(scope="module")
def running():
    with oxigraph() as store:
        yield store


@pytest.fixture
def store(running):
    running.update("DROP ALL")
    return running


def fill(store, data):
    store.load(b"".join(write(iter(data), "nq", {})), "application/n-quads")


def from_files(store, text=WORKS, **endpoint):
    fill(store, dataset(text))
    kb = stores.create(dataset(OLD), dataset(text))
    connections.connect(kb, replace(store.endpoint, **endpoint))
    return kb


def from_store(endpoint, ontology):
    data = pulling.first_data(endpoint, silent)
    caller = pulling.connecting(TESTER, endpoint, data)
    return creation.create("test", stores.files(ontology), data, caller).kb


def work_on(kb):
    """Rename a property, accept a class for a record and for a blank node, and add a blank node."""
    stores.upgrade(kb, dataset(NEW), RENAME)
    title = min(t for t in stores.possible(kb, "refinement") if t[2] == term(":Short"))
    stores.decide(kb, "accept", triple(":a a :Print"), title)
    stores.load(kb, dataset(':b :note [ :text "new" ] .'))


def pull(kb, **options):
    return pulling.pull(kb, pulling.fetch(kb, silent), TESTER, **options)


def push(kb, **options):
    return pushing.push(kb, TESTER, **options)


def assert_in_step(kb, store):
    ours = stores.quads(kb)
    assert Content(store.endpoint.quads(), ours).as_known() == ours
    assert push(kb).is_empty
    assert pull(kb).changeset is None


@pytest.mark.parametrize("graphs", ["{}", ":g {{ {} }} :h {{ :c a :Work }} :d a :Work ."])
@pytest.mark.parametrize("start", ["files", "store"])
def test_the_store_equals_the_knowledge_base_after_a_push(store, start, graphs):
    if start == "files":
        kb = from_files(store, graphs.format(WORKS))
    else:
        fill(store, dataset(graphs.format(WORKS)))
        kb = from_store(store.endpoint, dataset(OLD))
    work_on(kb)
    sent = push(kb)
    assert (sent.added, sent.removed) == (6, 2)
    assert_in_step(kb, store)


def test_literals_that_the_store_respells_are_no_change_and_can_be_removed(store):
    kb = from_files(store)
    assert pull(kb).changeset is None
    stores.correct(kb, retract=(*triple(":a :size"), f'"007"^^{term("xsd:int")}'))
    stores.correct(kb, retract=(*triple(":b :size"), f'"1.5"^^{term("xsd:decimal")}'))
    push(kb)
    sizes = {quad[0] for quad in store.endpoint.quads() if quad[1] == term(":size")}
    assert sizes == {term(":b")}
    assert_in_step(kb, store)


def test_a_pull_before_the_push_keeps_the_work_and_the_push_keeps_what_others_added(store):
    kb = from_files(store)
    work_on(kb)
    store.update(PREFIX + "INSERT DATA { :c a :Work ; :by :bob }")
    assert pull(kb).summary.decisions_kept == 2
    assert triple(":c :madeBy :bob") in stores.triples(kb)
    store.update(PREFIX + "INSERT DATA { :d a :Work }")
    assert has_unpushed(Snapshot(kb))
    push(kb)
    assert pull(kb).summary.added == 1
    assert not has_unpushed(Snapshot(kb))
    assert_in_step(kb, store)


def test_a_push_names_what_the_store_has_lost_and_sends_nothing(store):
    kb = from_files(store)
    work_on(kb)
    store.update(PREFIX + "DELETE WHERE { :a ?p ?o }")
    before = len(store.endpoint.quads())
    with pytest.raises(Conflict, match=r"would remove: :a :by :ada\. .* would add to: :a\."):
        push(kb)
    assert len(store.endpoint.quads()) == before
    pull(kb)
    push(kb)
    assert_in_step(kb, store)


def test_a_push_sends_what_was_previewed_while_curators_go_on(store):
    kb = from_files(store)
    work_on(kb)
    shown = push(kb, dry_run=True).fingerprint
    stores.decide(kb, "accept", triple(":b a :Print"))
    assert push(kb, shown=shown).added == 6
    shown = push(kb, dry_run=True).fingerprint
    connections.connect(kb, replace(store.endpoint, update=f"{store.root}/update?other"))
    with pytest.raises(NotAsShown):
        push(kb, shown=shown)
    assert push(kb).added == 1


def test_a_pull_that_was_read_before_a_push_is_refused(store):
    kb = from_files(store)
    work_on(kb)
    fetched = pulling.fetch(kb, silent)
    push(kb)
    with pytest.raises(Conflict, match="another pull or push"):
        pulling.pull(kb, fetched, TESTER)
    assert_in_step(kb, store)


def test_one_graph_is_read_and_written_and_the_others_are_left_alone(store):
    fill(store, dataset(f":g {{ {WORKS} }} :other {{ :a :by :ada }}"))
    kb = from_store(replace(store.endpoint, graph="http://example.org/g"), dataset(OLD))
    work_on(kb)
    push(kb)
    assert {quad[3] for quad in stores.quads(kb)} == {""}
    outside = {quad for quad in store.endpoint.quads() if quad[3] != term(":g")}
    assert outside == {triple(":a :by :ada :other")}
    assert pull(kb).changeset is None


def test_a_store_that_shows_all_graphs_in_the_default_one_gives_no_copies():
    with oxigraph("--union-default-graph") as store:
        fill(store, dataset(":g { :a a :Work } :h { :a a :Work . :b a :Work }"))
        assert store.endpoint.quads() == set(
            dataset(":g { :a a :Work } :h { :a a :Work . :b a :Work }")
        )


def test_files_that_followed_plans_need_a_pull_before_the_first_push(store):
    kb = from_files(store)
    stores.upgrade(kb, dataset(NEW), RENAME)
    stores.load(kb, dataset(WORKS + ":c :by :bob ."), replace=True, follow_plans=True)
    with pytest.raises(Conflict, match="Pull first"):
        push(kb)


class TestAStoreThatMisbehaves:
    @pytest.fixture
    def server(self, store):
        with stand_in(store) as server:
            yield server

    @pytest.fixture
    def kb(self, store, server):
        addresses = {"query": f"{server.root}/query", "update": f"{server.root}/update"}
        kb = from_files(store, **addresses, secret="s3cret", timeout=1)
        work_on(kb)
        return kb

    @pytest.mark.parametrize(
        ("faults", "words"),
        [
            (["hang"], "silent for 1 s"),
            (["page"], "answered with a web page"),
            (["refuse"], "400 Bad Request: No. Bearer …"),
            (["redirect"], "redirects to .*/elsewhere"),
            ([None, "cut"], "cut short"),
            ([None, "limit"], "counts 12 statements, but sent 1"),
            ([None, "lose"], "broke before"),
        ],
    )
    def test_a_failed_reading_names_its_cause_and_changes_nothing(self, kb, server, faults, words):
        before = stores.whole(kb)
        for action in (pull, push):
            server.queries = list(faults)
            with pytest.raises(StoreFailed, match=words):
                action(kb)
        assert stores.whole(kb) == before
        assert set(server.seen) == {"/query"}

    @pytest.mark.parametrize("then", ["push", "pull", "more work"])
    @pytest.mark.parametrize("fault", ["lose", "hang", "refuse", "page"])
    def test_nothing_is_lost_or_doubled_after_a_failed_update(self, kb, store, server, fault, then):
        server.updates = [fault]
        with pytest.raises(AnswerLost if fault in ("lose", "hang") else StoreFailed):
            push(kb)
        assert connection_of(kb).is_unconfirmed == (fault != "refuse")
        if then == "pull":
            pull(kb)
        elif then == "more work":
            stores.decide(kb, "accept", triple(":b a :Print"))
        push(kb)
        assert server.seen.count("/update") == (1 if fault == "lose" and then != "more work" else 2)
        assert triple(":a a :Print") in stores.triples(kb)
        assert_in_step(kb, store)

    @pytest.mark.parametrize("user", ["", "ann"])
    def test_it_signs_in(self, store, server, user):
        basic = f"Basic {b64encode(b'ann:s3cret').decode()}"
        server.authorization = basic if user else "Bearer s3cret"
        endpoint = Endpoint(f"{server.root}/query", user=user, secret="s3cret")
        assert endpoint.quads() == set()
        with pytest.raises(
            StoreFailed, match=r"does not take these credentials \(401 Unauthorized\)\.$"
        ):
            replace(endpoint, secret="wrong").quads()


def test_a_store_that_is_down_or_empty_never_looks_like_a_deletion(store):
    kb = from_files(store)
    store.update("DROP ALL")
    with pytest.raises(BadInput, match="holds no statement"):
        pull(kb)
    connections.connect(kb, Endpoint(f"{store.root}/elsewhere"))
    with pytest.raises(StoreFailed, match="Check the address"):
        pull(kb)
    connections.connect(kb, Endpoint(f"http://127.0.0.1:{free_port()}/query"))
    with pytest.raises(StoreFailed, match="cannot be reached"):
        pull(kb)


@pytest.mark.parametrize(
    ("endpoint", "words"),
    [
        (Endpoint("file:///data.ttl"), "begins with http"),
        (Endpoint(""), "begins with http"),
        (Endpoint("http://store.example:port/"), "begins with http"),
        (Endpoint("http://ann:s3cret@store.example/"), "^Leave the user name"),
        (Endpoint("http://store.example/", graph="a> } DROP ALL"), "absolute IRI"),
        (Endpoint("http://store.example/", secret="a\r\nHost: b"), "no spaces"),
    ],
)
def test_a_malformed_connection_is_refused(endpoint, words):
    with pytest.raises(BadInput, match=words):
        endpoint.check()


@needs_shared
@pytest.mark.slow
@pytest.mark.parametrize("field", ["museum", "library"])
def test_real_records_go_round(store, field):
    if field == "museum":
        data = read(DATA / "cidoc/amon-carter-sample.ttl")
        old, new = DATA / "cidoc/cidoc-6.2.rdf", DATA / "cidoc/cidoc-7.1.3.rdf"
    else:
        data = read(*sorted(TRIALS.glob("bibframe/records/*")))
        old, new = TRIALS / "bibframe/bibframe-2.1.rdf", TRIALS / "bibframe/bibframe-2.6.rdf"
    fill(store, data)
    kb = from_store(store.endpoint, old)
    stores.upgrade(kb, new, "auto")
    one_each = {found[0]: found for found in sorted(stores.possible(kb, "refinement"))}
    stores.decide(kb, "accept", *one_each.values())
    assert push(kb).added >= len(one_each) > 10
    assert_in_step(kb, store)
