"""The thesis's examples, read from its text and run on people and organisations of our own."""

import re

import pytest

from narrower.changes.complex import ComplexChange, detect, parse_definitions
from tests.narrower.changes.snippets import compare, short
from tests.shared import SHARED, needs_shared

pytestmark = needs_shared

PREFIXES = "".join(f"PREFIX {name}: <http://example.org/>\n" for name in ("dbo", "foaf"))
NEW = """
    :uni a :University . :college a :University . :mill a :Company .
    :ann a :Person ; :name "Ann" ; :birthDate "1900" ; :deathDate "1980" ;
        :employer :uni, :college ; :title "Prof" ; :activeYearsStartYear "1925" .
    :bob a :Person ; :name "Bob" ; :employer :college, :uni .
    :cy a :Person ; :name "Cy" ; :birthDate "1950" ; :employer :uni, :mill .
    :di a :Person ; :name "Di" .
    :eve a :Person .
    :group a :Organisation ; :childOrganisation :east, :west .
    :east a :Organisation ; :childOrganisation :port .
    :port a :Organisation ; :childOrganisation :dock, :yard .
    :solo a :Organisation .
"""


def printed(start: str, end: str) -> list[str]:
    text = (SHARED / "papers" / "complex-changes.txt").read_text()
    section = text[text.rindex(start) :].partition(end)[0]
    return re.findall(r"```\n(CREATE.*?)```", section, re.S)


def assumed() -> str:
    """The changes that the examples use and leave to the reader."""
    links = ("birthDate", "deathDate", "employer", "title", "childOrganisation")
    return """CREATE COMPLEX CHANGE Add_Organisation(id) {
        CHANGE LIST Add_Type_To_Individual(id, t) ; FILTER LIST t = dbo:Organisation }""" + "".join(
        f"""CREATE COMPLEX CHANGE Add_{link[0].upper()}{link[1:]}(id, value) {{
            CHANGE LIST Add_Property_Instance(id, p, value) ; FILTER LIST p = dbo:{link} }}"""
        for link in (*links, "activeYearsStartYear", "activeYearsEndYear")
    )


@pytest.fixture(scope="module")
def found() -> list[ComplexChange]:
    examples = printed("\n3.4.3. Illustrative Examples\n", "\n3.5. Complex Change Detection")
    assert len(examples) == 8
    definitions = parse_definitions(PREFIXES + "".join(examples) + assumed())
    return detect(definitions, compare("", NEW))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("Add_Person", ["ann", "bob", "cy", "di", "eve"]),
        ("Add_Name", ['ann, "Ann"', 'bob, "Bob"', 'cy, "Cy"', 'di, "Di"']),
        (
            "Add_Person_with_Details",
            ['ann, "Ann", "1900", "1980"', 'bob, "Bob", , ', 'cy, "Cy", "1950", ', 'di, "Di", , '],
        ),
        (
            "Add_Professional",
            [
                'ann, {college uni}, "Prof", "1925", ',
                "bob, {college uni}, , , ",
                "cy, {mill uni}, , , ",
            ],
        ),
        ("Add_Academic_Professional", ["ann, {college uni}", "bob, {college uni}"]),
        (
            "Add_Professionals_withCommon_Employers",
            ["{ann bob}, {college uni}", "{cy}, {mill uni}"],
        ),
        (
            "Add_Organisation_withChildOrganisations",
            ["east, {port}", "group, {east west}", "port, {dock yard}"],
        ),
        (
            "Add_Organisation_Hierachy",
            [
                "east, {port}, {dock yard}, {}",
                "group, {east west}, {port}, {dock yard}",
                "port, {dock yard}, {}, {}",
            ],
        ),
    ],
)
def test_example(found: list[ComplexChange], name: str, expected: list[str]) -> None:
    named = [change for change in found if change.name == name]
    assert [", ".join(map(short, change.arguments)) for change in named] == expected


def test_containment_leads_down_to_triples(found: list[ComplexChange]) -> None:
    ann = next(change for change in found if change.name == "Add_Academic_Professional")
    (professional,) = ann.contains
    assert isinstance(professional, ComplexChange)
    assert [part.name for part in professional.contains] == [
        "Add_Person_with_Details",
        "Add_Employer",
        "Add_Employer",
        "Add_Title",
        "Add_ActiveYearsStartYear",
    ]
    assert set(ann.added) == {triple for triple in compare("", NEW).added if "ann" in triple[0]}
