"""The ready definitions, with counts checked by SPARQL queries on the two files."""

import re
from collections import Counter
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyoxigraph import NamedNode, QuerySolutions, RdfFormat, Store

from narrower.changes import diff
from narrower.changes.complex import READY_DEFINITIONS, DefinitionError, detect, parse_definitions
from tests.narrower.changes.snippets import PREFIXES, compare, real, short
from tests.shared import DATA, needs_shared


def added(pattern: str) -> str:
    return f"GRAPH :new {{ {pattern} }} FILTER NOT EXISTS {{ GRAPH :old {{ {pattern} }} }} "


def deleted(pattern: str) -> str:
    return f"GRAPH :old {{ {pattern} }} FILTER NOT EXISTS {{ GRAPH :new {{ {pattern} }} }} "


def new_class_below(top: str) -> str:
    below = "(rdfs:subClassOf|owl:equivalentClass|^owl:equivalentClass)*"
    return f"""?c WHERE {{ GRAPH :new {{ ?c {below} {top} }}
        FILTER isIRI(?c) FILTER NOT EXISTS {{ GRAPH :old {{ ?c ?p ?o }} }} }}"""


RETIRED = added("?t owl:deprecated true")
REPLACED = "GRAPH :new { ?t brick:isReplacedBy ?s FILTER (?t != ?s) }"
SYNONYMS = " ".join(f"oio:has{kind}Synonym" for kind in ("Exact", "Narrow", "Broad", "Related"))
QUERIES = {
    "obo": {
        "Term_retired_with_successor": f"?t WHERE {{ {RETIRED} {added('?t obo:IAO_0100001 ?s')} }}",
        "Term_retired_with_alternatives": f"?t WHERE {{ {RETIRED} {added('?t oio:consider ?s')} }}",
        "Terms_merged": f"""?s WHERE {{ {added("?t obo:IAO_0100001 ?s")}
            {added("?t obo:IAO_0000231 obo:IAO_0000227")} }}""",
        "Term_redefined": f"""?t ?a ?b WHERE {{ {deleted("?t obo:IAO_0000115 ?a")}
            {added("?t obo:IAO_0000115 ?b")} }}""",
        "Synonyms_added_to_existing_term": f"""?t WHERE {{ VALUES ?p {{ {SYNONYMS} }}
            {added("?t ?p ?s")} GRAPH :old {{ ?t a owl:Class }} }}""",
    },
    "brick": {
        "Term_replaced": f"?t ?s WHERE {{ {REPLACED} }}",
        "Term_handed_to_RealEstateCore": f"""?t ?s WHERE {{ {REPLACED}
            FILTER STRSTARTS(STR(?s), "https://w3id.org/rec#") }}""",
        "Aliases_added": f"?p WHERE {{ {added('?t brick:aliasOf ?p')} }}",
        "New_kind_of_point": new_class_below("brick:Point"),
        "New_kind_of_equipment": new_class_below("brick:Equipment"),
    },
}


@needs_shared
@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("obo", "pato/pato-2015.owl", "pato/pato-2025.owl"),
        ("brick", "brick/brick-1.2.ttl", "brick/brick-1.4.ttl"),
    ],
)
@pytest.mark.slow
def test_counts_agree_with_sparql(name: str, old: str, new: str) -> None:
    store = Store()
    for graph, file in (("old", old), ("new", new)):
        syntax = RdfFormat.RDF_XML if name == "obo" else RdfFormat.TURTLE
        store.load(path=DATA / file, format=syntax, to_graph=NamedNode(PREFIXES[""] + graph))
    expected = {}
    for change, query in QUERIES[name].items():
        solutions = store.query(f"SELECT DISTINCT {query}", prefixes=PREFIXES)
        assert isinstance(solutions, QuerySolutions)
        expected[change] = len(list(solutions))

    # SPARQL knows of no renames, and would count a renamed class as new.
    changes = diff(real(old), real(new), matching=False)
    found = detect(parse_definitions(READY_DEFINITIONS[name]), changes)
    assert dict(Counter(change.name for change in found)) == expected


def found(name: str, old: str, new: str) -> list[str]:
    crm = "PREFIX crm: <http://www.cidoc-crm.org/cidoc-crm/> "
    changes = detect(parse_definitions(READY_DEFINITIONS[name]), compare(crm + old, crm + new))
    return [f"{change.name}({', '.join(map(short, change.arguments))})" for change in changes]


def test_a_year_in_a_museum() -> None:
    record = """:vase a crm:E22_Man-Made_Object ; crm:P55_has_current_location :{} ;
        crm:P52_has_current_owner :{} . :making crm:P14_carried_out_by :{} .
        :when crm:P82a_begin_of_the_begin "{}" .""".format
    old = record("store", "heirs", "ann", 1900) + ':jug a crm:E22_Man-Made_Object ; label "Jug" .'
    new = (
        record("hall", "museum", "bob", 1890)
        + """:bob a crm:E21_Person .
        :bowl a crm:E22_Human-Made_Object ; label "Bowl" .
        :loan a crm:E10_Transfer_of_Custody ; crm:P30_transferred_custody_of :vase, :bowl ."""
    )
    assert found("cidoc-crm", old, new) == [
        'New_object(bowl, {"Bowl"})',
        'Object_removed(jug, {"Jug"})',
        "New_person_or_group(bob, {})",
        "New_loan(loan, {bowl vase}, {})",
        "Object_moved(vase, store, hall)",
        "New_owner(vase, heirs, museum)",
        "Attribution_changed(making, {ann}, {bob})",
        'Date_corrected(when, P82a_begin_of_the_begin, "1900", "1890")',
    ]


def test_a_refit_of_a_building() -> None:
    new = ":fan brick:hasLocation :roof ; brick:hasPoint :speed, :status ."
    assert found("brick", ":fan brick:hasLocation :cellar .", new) == [
        "Points_attached(fan, {speed status})",
        "Equipment_relocated(fan, cellar, roof)",
    ]


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.integers())
def test_a_garbled_text_runs_or_is_refused_at_a_place_in_it(seed: int) -> None:
    random = Random(seed)
    pieces = re.split(r"(\W)", random.choice(list(READY_DEFINITIONS.values())))
    for _ in range(random.randint(1, 3)):
        pieces[random.randrange(len(pieces))] = random.choice([*pieces, '"', "\\", "\0"])
    text = "".join(pieces)
    try:
        detect(parse_definitions(text), compare(":a :p :b .", ":a :p :c ; a :T ."))
    except DefinitionError as error:
        line, column = text.split("\n")[error.line - 1], error.column
    else:
        return
    assert 1 <= column <= len(line) + 1
