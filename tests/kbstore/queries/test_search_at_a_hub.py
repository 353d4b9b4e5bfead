"""A search by words costs as much for each link of a hub, however many links it has."""

from dataclasses import replace

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from kbstore.queries.instances.search import search
from kbstore.queries.workbench import queue
from kbstore.queries.workbench.facets import facets
from kbstore.queries.workbench.selections import Selection, matching
from kbstore.storage.snapshot import Snapshot, reading
from narrower.possibilities.dimensions import CLASSES, PROPERTIES
from tests import stores
from tests.turtle import dataset, term

pytestmark = pytest.mark.django_db

OLD = ":Thing a rdfs:Class . :has a rdf:Property . :in a rdf:Property ."
NEW = OLD + ":Part rdfs:subClassOf :Thing . :holds rdfs:subPropertyOf :has ."
NEW += ":inside rdfs:subPropertyOf :in ."
PARTS, HOLDS = Selection(term(":Part"), CLASSES), Selection(term(":holds"), PROPERTIES)
INSIDE = Selection(term(":inside"), PROPERTIES)

SEARCHES = {
    "subjects": lambda store, word: matching(store, replace(HOLDS, text=word)).count(),
    "objects": lambda store, word: matching(store, replace(INSIDE, other_text=word)).count(),
    "queue": lambda store, word: sum(rows.count() for rows in queue.open_instances(store, word)),
    "facets": lambda store, word: len(facets(store, PARTS, word).groups),
    "instances": lambda store, word: len(search(store, word, None, 0, 25).rows),
}


def hub(links):
    parts = (
        f':hub :has :p{n} . :p{n} a :Thing ; :in :hub ; rdfs:label "Untitled" .'
        for n in range(links)
    )
    data = "".join(parts) + ':hub rdfs:label "Harbour" . :p0 :in :other . :p1 :in :other .'
    kb = stores.create(dataset(OLD), dataset(data), name=f"hub{links}")
    stores.upgrade(kb, dataset(NEW))
    return kb


def steps(kb, find, word):
    """How many instructions SQLite runs, in hundreds."""
    ticks = []
    with reading(kb) as store:
        connection.connection.set_progress_handler(lambda: ticks.append(1), 100)
        try:
            find(store, word)
        finally:
            connection.connection.set_progress_handler(None, 0)
    return len(ticks)


@pytest.mark.skipif(connection.vendor != "sqlite", reason="only SQLite counts its steps")
def test_four_times_the_links_take_about_four_times_the_steps():
    def all_steps(kb):
        words = ("harbour", "untitled", "absent")
        return {(n, w): steps(kb, find, w) for n, find in SEARCHES.items() for w in words}

    few, many = all_steps(hub(150)), all_steps(hub(600))
    assert {key: (few[key], size) for key, size in many.items() if size > 5 * few[key] + 5} == {}


def most_label_lookups(plan):
    """How often the busiest step of a plan looks for labels."""
    asked = plan.get("Index Cond", "") + plan.get("Filter", "")
    own = plan["Actual Loops"] if "predicate_id = ANY" in asked else 0
    return max([own, *map(most_label_lookups, plan.get("Plans", ()))])


@pytest.mark.skipif(connection.vendor != "postgresql", reason="it reads PostgreSQL's plans")
@pytest.mark.slow
def test_the_labels_of_a_hub_are_not_looked_up_for_each_link():
    with reading(hub(2_500)) as store:
        # As in a large store, the labels are then too many to be hashed.
        connection.cursor().execute("SET LOCAL work_mem = 64; SET LOCAL hash_mem_multiplier = 1")
        for selection in (replace(HOLDS, text="untitled"), replace(INSIDE, other_text="untitled")):
            with CaptureQueriesContext(connection) as queries:
                matching(Snapshot(store.kb), selection).count()
            cursor, explain = connection.cursor(), "EXPLAIN (ANALYZE, FORMAT JSON) "
            plans = [cursor.execute(explain + query["sql"]).fetchone()[0] for query in queries]
            assert 1 <= max(most_label_lookups(each["Plan"]) for [each] in plans) <= 2


def test_the_hub_is_found_by_its_label_from_both_ends():
    with reading(hub(20)) as store:
        assert [SEARCHES[end](store, "harbour") for end in ("subjects", "objects")] == [20, 20]
        assert [SEARCHES[end](store, "untitled") for end in ("subjects", "objects")] == [0, 0]
