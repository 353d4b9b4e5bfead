from itertools import pairwise
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rdflib import Graph
from rdflib.compare import isomorphic

from narrower.changes import Matcher, MatchKind, diff, render
from narrower.rdf.dataset import Dataset
from narrower.rdf.terms import Triple, literal, local_name
from narrower.rdf.vocabulary import DCTERMS, OWL, RDF, RDFS, SKOS
from tests.narrower.changes.snippets import EX, assert_laws, real, real_diff
from tests.shared import needs_shared

TERMS = [EX[name] for name in ("A", "B", "C", "E1_x", "E1_y", "p", "q", "i", "j")]
NODES = [*TERMS, "_:a", "_:b", "_:c"]
SORTS = [OWL.Class, RDFS.Class, RDF.Property, RDFS.Resource, SKOS.Concept]
LINKS = [RDFS.subClassOf] * 3 + [RDFS.subPropertyOf, RDFS.domain, RDFS.range, RDF.type, EX.p]
LINKS += [OWL.equivalentClass, OWL.onProperty, DCTERMS.isReplacedBy, SKOS.broader, SKOS.narrower]
TEXTS = [literal(text) for text in ("colour", "color", "true")]


def random_triples(random: Random, count: int) -> set[Triple]:
    kinds = [
        (TERMS, [RDF.type], SORTS),
        (TERMS, LINKS, [*TERMS, RDFS.Class]),
        (NODES, LINKS, NODES),
        (NODES, [RDFS.label, SKOS.prefLabel, RDFS.comment, OWL.deprecated], TEXTS),
    ]
    return {
        (random.choice(subjects), random.choice(predicates), random.choice(objects))
        for subjects, predicates, objects in random.choices(kinds, k=count)
    }


def random_versions(seed: int) -> tuple[set[Triple], set[Triple]]:
    """Untidy on purpose, with cycles, puns, renamed terms and reused blank node labels."""
    random = Random(seed)
    old = random_triples(random, random.randint(0, 25))
    new = {t for t in sorted(old) if random.random() < 0.85}
    new |= random_triples(random, random.randint(0, 6))
    names = {"_:a": "_:b", "_:b": "_:a", random.choice(TERMS): random.choice([EX.N, *TERMS])}
    if random.random() < 0.3:
        names = {term: names.get(term, term).replace("http:", "https:") for term in NODES}
    return old, {(names.get(s, s), names.get(p, p), names.get(o, o)) for s, p, o in new}


def in_rdflib(triples: set[Triple]) -> Graph:
    return Graph().parse(data="".join(f"{s} {p} {o} .\n" for s, p, o in triples), format="nt")


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.integers(), st.booleans())
def test_changes_partition_apply_in_any_order_and_reverse(seed: int, matching: bool) -> None:
    before, after = random_versions(seed)
    old, new = Dataset.of(before), Dataset.of(after)
    result = diff(old, new, matching=matching)
    assert_laws(result, old, new)

    state = before
    for change in Random(seed).sample(result.changes, len(result.changes)):
        assert change.reverse().reverse() == change
        assert change.reverse().apply(change.apply(state)) == state
        state = change.apply(state)
    assert isomorphic(in_rdflib(state), in_rdflib(after))

    matched = [term for match in result.matches for term in match.old]
    assert len(matched) == len(set(matched))
    assert render(result).count("\n") > len(result.changes)


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.integers())
def test_the_diff_backwards_is_the_reverse_of_the_diff(seed: int) -> None:
    old, new = (
        Dataset.of(triple for triple in triples if "_:" not in "".join(triple))
        for triples in random_versions(seed)
    )
    assert (
        diff(new, old, matching=False).changes == diff(old, new, matching=False).reverse().changes
    )


SERIES = [
    [f"cidoc/cidoc-{version}.rdf" for version in ("5.0.4", "6.2", "7.1.3")],
    [f"brick/brick-1.{minor}.ttl" for minor in range(1, 5)],
    ["dcat/dcat-2.ttl", "dcat/dcat-3.ttl"],
    ["pato/pato-2015.owl", "pato/pato-2025.owl"],
    [f"schemaorg/schemaorg-{version}.ttl" for version in ("3.1", "9.0", "30.0-https")],
    [
        f"music/mo-20{date}.rdf"
        for dates in (
            ("07-08-07", "07-08-10", "07-08-12", "07-09-18"),
            ("07-12-06", "08-07-28", "08-10-28", "10-02-13"),
        )
        for date in dates
    ],
]


@needs_shared
@pytest.mark.parametrize(("old", "new"), [pair for series in SERIES for pair in pairwise(series)])
@pytest.mark.slow
def test_the_laws_hold_on_real_versions(old: str, new: str) -> None:
    assert_laws(real_diff(old, new), real(old), real(new))


@needs_shared
def test_cidoc_crm_s_renames_keep_their_codes() -> None:
    result = real_diff("cidoc/cidoc-6.2.rdf", "cidoc/cidoc-7.1.3.rdf")
    renames = [change for change in result.changes if change.name.startswith("Rename")]
    assert len(renames) == len(result.matches) == 12
    for match in result.matches:
        assert match.strong
        assert len({local_name(term).partition("_")[0] for term in match.old + match.new}) == 1


@needs_shared
@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("brick/brick-1.1.ttl", "brick/brick-1.2.ttl"),
        ("schemaorg/schemaorg-9.0.ttl", "schemaorg/schemaorg-30.0-https.ttl"),
    ],
)
def test_a_real_namespace_move_is_one_change(old: str, new: str) -> None:
    changes = real_diff(old, new).changes
    assert [change.name for change in changes].count("Move_Namespace") == 1
    removed, added = (
        {local_name(change.term()) for change in changes if change.name == name}
        for name in ("Delete_Class", "Add_Class")
    )
    assert added
    assert removed.isdisjoint(added)


@needs_shared
def test_data_that_followed_brick_s_move_has_no_other_change() -> None:
    assert real_diff("brick/soda-1.1.ttl", "brick/soda-1.2.ttl").summary == "1 namespace moved"


@needs_shared
@pytest.mark.parametrize(
    ("old", "new", "term", "successor"),
    [
        ("brick/brick-1.2.ttl", "brick/brick-1.4.ttl", "Basement", "BasementLevel"),
        ("schemaorg/schemaorg-3.1.ttl", "schemaorg/schemaorg-30.0-https.ttl", "menu", "hasMenu"),
    ],
)
def test_real_declared_replacements(old: str, new: str, term: str, successor: str) -> None:
    result = real_diff(old, new)
    (match,) = (match for match in result.matches if local_name(match.old[0]) == term)
    assert (match.kind, match.matcher, match.strong) == (MatchKind.RENAME, Matcher.DECLARED, True)
    assert local_name(match.new[0]) == successor
    assert match.old + match.new in [change.arguments for change in result.changes]
