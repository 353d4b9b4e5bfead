import pytest

from narrower.errors import BadInput
from narrower.rdf.datatypes import fitted
from narrower.rdf.terms import literal
from narrower.rdf.vocabulary import RDFS, XSD
from tests.turtle import ontology, term


@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [
        (
            "date",
            "1872-02-29 -0044-03-15 1871-06-30+02:00",
            "1871-02-31 1900-02-29 1871 ١٨٧١-06-30",
        ),
        ("dateTime", "1871-06-30T24:00:00Z", "1871-06-30T25:00:00 1871-06-30T12:00:00+15:00"),
        ("dateTimeStamp", "1871-06-30T12:00:00Z", "1871-06-30T12:00:00 1871-06-31T12:00:00Z"),
        ("gYear", "1871 0871", '871 soon 1871")'),
        ("gMonthDay", "--02-29", "--02-30 02-28"),
        ("time", "23:59:59.5", "12:00 12:61:00"),
        ("duration", "P1Y -PT5M", "P 1Y"),
        ("integer", f"+7 {'9' * 40}", "1.0 1_000 \u0667"),
        ("unsignedByte", "0 255", "-1 256"),
        ("positiveInteger", "1", "0"),
        ("decimal", f"1. .5 0.{'1' * 30}", "1e3 4,2"),
        ("double", "1e3 -INF NaN", "inf 1e"),
        ("boolean", "true 0", "yes True"),
    ],
)
def test_a_literal_must_be_a_value_of_its_datatype(name, good, bad):
    for text in good.split():
        assert fitted(literal(text, datatype=XSD[name])) == literal(text, datatype=XSD[name])
    for text in bad.split():
        with pytest.raises(BadInput, match="is not"):
            fitted(literal(text, datatype=XSD[name]))


def test_the_range_chooses_the_datatype():
    dates = {XSD.date, XSD.gYear}
    assert fitted('"1871"', dates) == literal("1871", datatype=XSD.gYear)
    assert fitted('"1871-06-30"', dates) == literal("1871-06-30", datatype=XSD.date)
    whole = literal("1871", datatype=XSD.integer)
    assert fitted(whole, dates) == literal("1871", datatype=XSD.gYear)
    assert fitted(whole, {XSD.decimal}) == whole
    with pytest.raises(BadInput, match="takes a date, such as 1871-06-30, or a year"):
        fitted('"about 1871"', dates)
    with pytest.raises(BadInput, match="Only text can have a language"):
        fitted('"1871"@en', dates)


@pytest.mark.parametrize("other", [XSD.string, RDFS.Literal, term(":Period")])
def test_a_range_that_allows_other_things_chooses_nothing(other):
    assert fitted('"about 1871"@en', {XSD.gYear, other}) == '"about 1871"@en'


def test_unions_and_restrictions_give_their_datatypes():
    ranges = ontology(""":made rdfs:range [ owl:unionOf (xsd:date xsd:gYear) ] .
        :age rdfs:range [ owl:onDatatype xsd:integer ] .""").declared_ranges
    assert ranges == {term(":made"): {XSD.date, XSD.gYear}, term(":age"): {XSD.integer}}
