from datetime import UTC, datetime

import pytest

from curation.demo import NEXT_VERSION
from kbstore.caller import Caller
from kbstore.queries.history import contents, log, past
from kbstore.services.curating import closing, undo
from kbstore.services.data.loads import load_data
from kbstore.storage.snapshot import reading
from narrower.errors import BadInput
from narrower.rdf.vocabulary import RDF, RDFS
from tests import stores
from tests.stores import TESTER, decide, item, museum


def numbers(kb, limit=99, before=0, **conditions):
    with reading(kb) as store:
        return [c.number for c in log.newest(store, log.Filter(**conditions), limit, before)]


def add(kb, *triples):
    return load_data(kb, stores.dataset(set(triples)), TESTER).changeset


def test_a_term_is_followed_below_and_across_a_rename(demo):
    add(demo, (item("guild"), RDF.type, museum("Organisation")))
    decide(demo, "accept", (item("storm"), RDF.type, museum("OilPainting")))
    stores.upgrade(demo, NEXT_VERSION, "auto")
    add(demo, (item("union"), RDF.type, museum("Organization")))
    for name in ("Organisation", "Organization", "Agent"):
        assert {6, 5, 3} <= set(numbers(demo, term=museum(name))) <= {6, 5, 3, 2}
    assert numbers(demo, term=museum("Painting")) == [5, 4, 2]
    with reading(demo) as store:
        for asked in map(museum, ("Organisation", "Organization")):
            called = [
                past.term_states(store, [asked], log.changeset_at(store, at).revision_id)[
                    asked
                ].name
                for at in ("4", "5")
            ]
            assert called == [museum("Organisation"), museum("Organization")]


def test_a_term_that_an_upgrade_only_moved_is_found(demo):
    stores.upgrade(demo, NEXT_VERSION)
    assert numbers(demo, term=museum("ShipModel")) == [3, 2]
    assert numbers(demo, term=museum("Woodcut")) == [2]


def test_closing_a_term_and_its_undo_are_found_by_it(demo):
    closing.close_terms(demo, [museum("Highlight")], [], TESTER)
    undo.undo(demo, None, TESTER)
    assert numbers(demo, term=museum("Highlight")) == [4, 3, 2]
    assert numbers(demo, instance=item("storm")) == [4, 3, 2, 1]


def test_an_instance_is_followed_to_its_links_and_blank_nodes_from_its_birth(demo):
    add(demo, (item("vase"), RDFS.seeAlso, "_:size"), ("_:size", RDF.type, museum("Painting")))
    decide(demo, "accept", (item("storm"), RDF.type, museum("OilPainting")))
    add(demo, (item("storm"), museum("depicts"), item("vase")))
    stores.upgrade(demo, NEXT_VERSION)
    decide(demo, "reject", ("_:size", RDF.type, museum("Portrait")))
    assert numbers(demo, instance=item("vase")) == [7, 6, 5, 3]


def test_pages_by_term_miss_nothing_that_another_filter_makes_rare(demo):
    names = ("storm", "regatta", "low_tide", "lighthouse", "net_menders")
    for name in names:
        caller = Caller("rare" if name == "storm" else "usual")
        decide(demo, "reject", (item(name), RDF.type, museum("OilPainting")), caller=caller)
    painting = museum("Painting")
    assert numbers(demo, 1, term=painting, author="rare") == [3]
    pages = [numbers(demo, 2, before, term=painting) for before in (0, 6, 4, 2)]
    assert pages == [[7, 6], [5, 4], [3, 2], []]


def test_a_date_means_the_end_of_its_day(demo):
    for number, day in ((1, 10), (2, 20)):
        demo.changesets.filter(id=demo.base + number).update(
            time=datetime(2025, 3, day, 12, tzinfo=UTC)
        )
    with reading(demo) as store:
        moments = ("2025-03-10", "2025-03-20T11:59", "2025-03-20T13:00+01:00", "2025-03-20", "")
        assert [log.changeset_at(store, at).number for at in moments] == [1, 1, 2, 2, 2]
        for wrong in ("2025-03-09", "3", "soon", "0001-01-01"):
            with pytest.raises(BadInput):
                log.changeset_at(store, wrong)
    assert numbers(demo, since=log.parse_time("2025-03-20")) == [2]
    assert numbers(demo, since=log.parse_time("2025-03-21")) == []
    assert numbers(demo, until=log.parse_time("2025-03-19")) == [1]


def test_parts_of_a_changeset_keep_groups_of_blank_nodes_whole(demo):
    added = add(
        demo,
        *((item(f"vase{n}"), RDFS.seeAlso, f"_:a{n}") for n in range(3)),
        *((f"_:a{n}", RDFS.seeAlso, f"_:b{n}") for n in range(3)),
        *((f"_:b{n}", RDFS.label, f'"{n}"') for n in range(3)),
    )
    with reading(demo) as store:
        found = contents.ChangesetContents(store, added)
        rows = list(found.entries())
        reports = [found.part(rows[start : start + 2], None).report for start in range(0, 9, 2)]
    items = [i for report in filter(None, reports) for group in report.groups for i in group.items]
    assert [len(each.added) for each in items] == [3, 3, 3]
