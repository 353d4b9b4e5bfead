"""Records as people read them: named, unfolded, and in brief."""

import pytest

from kbstore.queries import read_in, reading
from kbstore.queries.names import Namer
from kbstore.queries.workbench.summaries import summaries, whole_record
from tests import stores
from tests.shared import SHARED, needs_shared
from tests.turtle import dataset, term

ONTOLOGY = """
    :VariantTitle rdfs:subClassOf :Title .
    :heading rdfs:subPropertyOf rdfs:label .
    :P108i_was_produced_by rdfs:label "was produced by" .
    :P3_has_note rdfs:label "has note" .
    :Etching rdfs:label "Etchings" . :Albumen rdfs:label "Albumen and salt" .
"""


def stored(data):
    return stores.create(dataset(ONTOLOGY), dataset(data))


def names(kb):
    with reading(kb) as store:
        found = Namer(store).by_id(store.instances.values_list("term", flat=True))
    return {name.label for name in found.values() if not name.is_literal}


def record(kb, name):
    with reading(kb) as store:
        return whole_record(store, stores.number(kb, term(name)))


def outline(facts):
    return {
        fact.predicate.label: [outline(value.facts) or value.name.label for value in fact.values]
        for fact in facts
    }


def rows(kb, *subjects, about=()):
    with reading(kb) as store:
        ids = [store.terms.id(term(name)) for name in subjects]
        found = summaries(store, ids, about=map(term, about))
    return [found[id_] for id_ in ids]


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (':w1 :title [ :mainTitle "Hamilton" ; :subtitle "a musical" ] .', {"Hamilton"}),
        (':w1 :P102_has_title :t1 . :t1 rdf:value "Quay" .', {"Quay"}),
        (':w1 :heading "Quay" ; :jobTitle "Painter" .', {"Quay"}),
        (':w1 <http://xmlns.com/foaf/0.1/title> "Dr" ; :note "Tall" .', {"w1"}),
        ('[] :city "Cork" ; :zip "12" ; :site "http://x.example/a" .', {"Cork"}),
        (
            ':w1 rdfs:label "Hamilton" ; :title [ a :Title ] ; :extent [ :P3_has_note [ :n 2 ] ] .',
            {"Hamilton", "title of Hamilton", "extent of Hamilton", "note of extent of Hamilton"},
        ),
        (
            ':w1 rdfs:label "Quay" ; :P108i_was_produced_by [ a :Production ] .',
            {"Quay", "Production of Quay"},
        ),
        (
            '<http://x.example/w/1> rdfs:label "Quay" ; :made <http://x.example/w/1/production> .',
            {"Quay", "production of Quay"},
        ),
        (
            ':w1 rdfs:label "Quay" ; :credit [ :by :ada ; :to :w1 ], [ :by [ rdfs:label "Bo" ] ] .'
            ':ada rdfs:label "Ada" .',
            {"Quay", "Ada", "Bo", "credit (Ada) of Quay", "credit (Bo) of Quay"},
        ),
        ("<http://x.example> :owns <http://x.example/quay> .", {"x.example", "quay"}),
        ("[] a :Place .", {"unnamed Place"}),
        ("_:a a :Place ; :near _:a .", {"unnamed Place"}),
    ],
)
def test_a_node_without_a_label_is_named_by_its_title_its_text_or_its_owner(db, data, expected):
    assert names(stored(data)) == expected


def test_the_title_proper_names_a_record_and_follows_the_readers_language(db):
    kb = stored(""":w1 :title [ a :VariantTitle ; :mainTitle "A dock" ],
        [ a :Title ; :mainTitle "The quay"@en, "Der Kai"@de ],
        [ a :VariantTitle ; :mainTitle "Z" ] .""")
    assert record(kb, ":w1").name.label == "The quay"
    with read_in(("de",)):
        assert record(kb, ":w1").name.label == "Der Kai"


def test_parts_unfold_in_place_and_other_records_do_not(db):
    kb = stored("""
        :w1 rdfs:label "Quay" ; :by :ada ; :made [ :when [ :year 1871 ] ; :where :cork ] .
        :ada :born 1815 . :cork :size 2 .""")
    assert outline(record(kb, ":w1").outgoing) == {
        "by": ["ada"],
        "made": [{"when": [{"year": ["1871"]}], "where": ["cork"]}],
    }


def test_a_part_is_shown_with_the_record_that_it_belongs_to(db):
    kb = stored('<http://x.example/w/1> :medium "Oil" ; :made <http://x.example/w/1/making> .')
    owner = record(kb, "<http://x.example/w/1/making>").owner
    assert outline(owner.facts)["medium"] == ["Oil"]
    assert record(kb, "<http://x.example/w/1>").owner is None


def test_a_cycle_ends_and_a_long_chain_is_marked_where_it_is_cut(db):
    chain = "[ :next " * 9 + "1" + " ]" * 9
    kb = stored(f":w1 :ring _:a . _:a :next _:b . _:b :next _:a ; :back :w1 . :w2 :next {chain} .")
    assert record(kb, ":w1").outgoing[0].size == 4
    [value] = record(kb, ":w2").outgoing[0].values
    while value.facts:
        [value] = value.facts[0].values
    assert value.is_cut


def test_a_hubs_many_links_crowd_nothing_out_and_are_counted(db):
    links = " ".join(f":hub :holds :i{n} . :i{n} :in :hub ." for n in range(300))
    kb = stored(links + ':hub :zone "North" . :zed :runs :hub . :g { :hub :holds :i1 }')
    hub = record(kb, ":hub")
    sizes = {f.predicate.label: (len(f.values), f.left_out) for f in hub.outgoing + hub.incoming}
    assert sizes == {"holds": (40, 260), "zone": (1, 0), "in": (10, 290), "runs": (1, 0)}
    [row] = rows(kb, ":hub")
    assert "zone: North" in row.text
    assert "and 296 more" in row.text
    assert row.text.endswith("and others")


MANY = " ; ".join(f':a{n} "Value {n}"' for n in range(12))


def test_a_row_has_what_answers_the_question_and_counts_the_rest(db):
    kb = stored(f"""
        :w1 {MANY} ;
            :zMedium "Line engraving and drypoint with some hand colouring, etched on paper" .
        :w2 {MANY} ; :zMedium "Oil on canvas" .""")
    first, second = (row.brief for row in rows(kb, ":w1", ":w2", about=[":Etching"]))
    assert first.lines[0].text.endswith("hand colouring, etched on paper")
    assert [piece.text for piece in first.lines[0].values[0] if piece.is_match] == ["etched"]
    assert second.lines[0].text == "zMedium: Oil on canvas"
    assert len(first.lines) + first.left_out == 13
    assert first.text.endswith("and 8 more statements")


def test_a_long_note_in_a_part_is_cut_around_the_answer(db):
    note = "Given by the heirs and others. " * 40 + "Albumen print. " + "Framed later. " * 40
    kb = stored(f':w1 {MANY} ; :zReferredToBy [ :note "{note}" ] .')
    line = rows(kb, ":w1", about=[":Albumen"])[0].brief.lines[0]
    assert line.heading == "zReferredToBy \N{SINGLE RIGHT-POINTING ANGLE QUOTATION MARK} note"
    assert [piece.text for piece in line.values[0] if piece.is_match] == ["Albumen"]
    assert line.text.count("…") == 2
    assert len(line.text) < 300


def test_what_all_rows_share_gives_way_to_what_tells_them_apart(db):
    kb = stored(f':w1 {MANY} ; :zDate "1871" . :w2 {MANY} ; :zDate "1902" .')
    assert [row.brief.lines[0].text for row in rows(kb, ":w1", ":w2")] == [
        "zDate: 1871",
        "zDate: 1902",
    ]


def test_fifty_rows_take_no_more_queries_than_two(db, django_assert_max_num_queries):
    kb = stored(
        " ".join(f':w{n} :title [ :mainTitle "T{n}" ] ; :made [ :in {n} ] .' for n in range(50))
    )
    counts = []
    for size in (2, 2, 50):
        with reading(kb) as store:
            ids = store.terms.ids(term(f":w{n}") for n in range(size)).values()
            with django_assert_max_num_queries(60) as made:
                summaries(store, ids)
        counts.append(len(made))
    assert counts[1] == counts[2]


@needs_shared
def test_no_part_of_a_library_record_is_unnamed(db):
    folder = SHARED / "trials" / "bibframe"
    [file] = folder.glob("records/*hamilton*")
    kb = stores.create(folder / "bibframe-2.6.rdf", file)
    assert [name for name in names(kb) if name.startswith("unnamed")] == []
    assert record(kb, "<http://id.loc.gov/resources/instances/19537131>").name.label == "Hamilton"


def test_a_list_shows_its_members_in_order(db):
    kb = stored(':a :subject [ :components ("Piano" "Methods" "History" "Europe" "Sources") ] .')
    members = ["Piano", "Methods", "History", "Europe", "Sources"]
    assert outline(record(kb, ":a").outgoing) == {"subject": [{"components": members}]}
    [row] = rows(kb, ":a")
    assert "components: Piano, Methods, History, Europe and 1 more" in row.text


def test_each_row_marks_the_words_of_its_own_option(db):
    kb = stored(':a :note "etching on albumen" . :b :note "albumen, not an etching" .')
    with reading(kb) as store:
        own = {
            store.terms.id(term(s)): [term(t)] for s, t in ((":a", ":Etching"), (":b", ":Albumen"))
        }
        found = summaries(store, own, own=own)
    marked = [[p.text for p in found[id_].brief.lines[0].values[0] if p.is_match] for id_ in own]
    assert marked == [["etching"], ["albumen"]]
