import pytest

from narrower.rdf.graph import Graph
from narrower.rdf.terms import Term, Triple, literal
from narrower.rdf.vocabulary import (
    BRICK,
    DCTERMS,
    OBO,
    OBO_IN_OWL,
    OWL,
    RDF,
    TERM_STATUS,
    XSD,
    Namespace,
    schema_org,
)
from narrower.schema.deprecation import Retirement, retirements

EX = Namespace("http://example.org/")
SH = Namespace("http://www.w3.org/ns/shacl#")
TRUE = literal("true", datatype=XSD.boolean)


def of_old(*triples: Triple) -> Retirement | None:
    return retirements(Graph(triples), {"ex": str(EX)}).get(EX.Old)


@pytest.mark.parametrize(
    ("predicate", "value"),
    [
        (OWL.deprecated, TRUE),
        (OWL.deprecated, literal("true")),
        (RDF.type, OWL.DeprecatedClass),
        (RDF.type, OWL.DeprecatedProperty),
        (TERM_STATUS.term_status, literal("deprecated", language="en")),
        (BRICK.deprecation, "_:note"),
    ],
)
def test_each_way_to_deprecate(predicate: Term, value: Term) -> None:
    assert of_old((EX.Old, predicate, value)) == Retirement(deprecated=True)


@pytest.mark.parametrize(
    "triple",
    [
        (EX.Old, OWL.deprecated, literal("false", datatype=XSD.boolean)),
        (EX.Old, TERM_STATUS.term_status, literal("stable")),
        (EX.Old, DCTERMS.isReplacedBy, EX.Old),
    ],
)
def test_what_retires_nothing(triple: Triple) -> None:
    assert of_old(triple) is None


@pytest.mark.parametrize(
    "triple",
    [
        (EX.Old, OBO.IAO_0100001, EX.New),
        (EX.Old, DCTERMS.isReplacedBy, EX.New),
        (EX.New, DCTERMS.replaces, EX.Old),
        (EX.Old, BRICK.isReplacedBy, literal("ex:New")),
        *((EX.Old, predicate, EX.New) for predicate in schema_org("supersededBy")),
    ],
)
def test_each_way_to_replace(triple: Triple) -> None:
    assert of_old(triple) == Retirement(deprecated=True, replaced_by=(EX.New,))


@pytest.mark.parametrize(
    "successor",
    [
        OBO.MONDO_0019118,
        literal("MONDO:0019118"),
        literal(" MONDO_0019118 "),
        literal(f"{OBO}MONDO_0019118", datatype=XSD.anyURI),
    ],
)
def test_a_successor_resolves_however_it_is_written(successor: Term) -> None:
    assert of_old((EX.Old, OBO.IAO_0100001, successor)) == Retirement(
        deprecated=True, replaced_by=(OBO.MONDO_0019118,)
    )


def test_an_obo_id_space_is_known_from_the_ontology_s_own_terms() -> None:
    replacement = (EX.Old, OBO.IAO_0100001, literal("XAO:2"))
    assert of_old(replacement) == Retirement(deprecated=True, unresolved=("XAO:2",))
    assert of_old(replacement, (OBO.XAO_1, RDF.type, OWL.Class)) == Retirement(
        deprecated=True, replaced_by=(OBO.XAO_2,)
    )


def test_successors_to_consider_are_no_replacement() -> None:
    assert of_old(
        (EX.Old, OWL.deprecated, TRUE),
        (EX.Old, OBO_IN_OWL.consider, EX.A),
        (EX.Old, OBO_IN_OWL.consider, literal("ex:B")),
        (EX.Old, OBO_IN_OWL.consider, literal("ask the editors")),
    ) == Retirement(deprecated=True, consider=(EX.A, EX.B), unresolved=("ask the editors",))


def test_an_alias_is_not_deprecated() -> None:
    assert of_old((EX.Old, BRICK.aliasOf, EX.New)) == Retirement(alias_of=(EX.New,))


def test_brick_s_nested_note_gives_advice_and_a_successor() -> None:
    rule = f"CONSTRUCT {{$this rdf:type {EX.New} .}} WHERE {{$this rdf:type {EX.Old} . }}"
    assert of_old(
        (EX.Old, BRICK.deprecation, "_:note"),
        ("_:note", BRICK.deprecationMitigationMessage, literal("Use New")),
        ("_:note", BRICK.deprecationMigitationRule, "_:shape"),
        ("_:shape", SH.rule, "_:rule"),
        ("_:rule", SH.construct, literal(rule)),
    ) == Retirement(deprecated=True, replaced_by=(EX.New,), advice="Use New")
