import pytest

from narrower.ranking import UNLIKE_ANY, likeness
from narrower.rdf.terms import iri
from tests.narrower.ranking.workshop import ex

UUID = "urn:uuid:1b4e28ba-2fa1-11d2-883f-b9a761bde3fb"


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("temp_R179", "temp_R2A"),
        ("object/1/timespan", "artist/2/timespan"),
        ("rooms/1/dampers/0", "rooms/2/dampers/11/"),
        ("temp%C3%A9rature_1", "temperature_2"),
        ("温度1", "温度22"),
    ],
)
def test_names_that_differ_in_their_numbers_are_alike(first: str, second: str) -> None:
    assert likeness(ex(first)) == likeness(ex(second)) != UNLIKE_ANY


@pytest.mark.parametrize(
    ("first", "second"), [("ahu1_T1", "ahu1_P1"), ("temp_1", "temp_sp_1"), ("温度1", "湿度1")]
)
def test_other_names_are_not(first: str, second: str) -> None:
    assert likeness(ex(first)) != likeness(ex(second))


@pytest.mark.parametrize("term", ["_:b1", iri(UUID), ex("1234"), ex("Q42")])
def test_the_label_stands_in_for_an_opaque_name(term: str) -> None:
    assert likeness(term, "Zone temp 4") == likeness(ex("zone_temp_9"))


def test_a_telling_name_outweighs_the_label() -> None:
    assert likeness(ex("1/medium"), "Oil") == likeness(ex("2/medium"), "Ink")


@pytest.mark.parametrize("term", ["_:b1", ex("12/34"), "<>", "<http://example.org>", '"1.5"'])
def test_what_has_no_name_is_like_nothing(term: str) -> None:
    assert likeness(term) == UNLIKE_ANY


@pytest.mark.parametrize("term", [ex("a" + "/1" * 50_000), ex("%ff%"), ex("x\ud800")])
def test_any_iri_has_a_key_that_fits_a_signed_column(term: str) -> None:
    assert 0 <= likeness(term, "label") < 2**63


def test_the_digits_of_an_escape_are_no_number():
    assert likeness("<urn:x:%41hu_1>") == likeness("<urn:x:Ahu_2>") != likeness("<urn:x:%42hu_1>")
