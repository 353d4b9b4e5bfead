import json

import pytest
from markdown_it import MarkdownIt

from narrower.changes import Format, render
from narrower.rdf.terms import literal, local_name
from narrower.rdf.vocabulary import RDFS
from tests.narrower.changes.snippets import EX, PREFIXES, classes, compare

BASE = classes("Event", "Onset", "Birth") + ":Onset sub :Event ."
MOVE = compare(BASE + ":Birth sub :Onset .", BASE + ":Birth sub :Event .")


def labelled(text: str, format: Format) -> str:
    return render(compare(BASE, f"{BASE} :Birth label {literal(text)} ."), format, PREFIXES)


def test_text() -> None:
    assert render(MOVE, "text", PREFIXES).splitlines() == [
        "1 class moved.",
        "1 change for 1 triple added and 1 deleted.",
        "",
        "Moved (1)",
        "  Pull_up_Class: Moved :Birth up from under :Onset to under :Event.",
    ]


def test_json() -> None:
    assert json.loads(render(MOVE, "json")) == [
        {
            "change": "Pull_up_Class",
            "arguments": [EX.Birth, [EX.Onset], [EX.Event]],
            "added": [f"{EX.Birth} {RDFS.subClassOf} {EX.Event} ."],
            "deleted": [f"{EX.Birth} {RDFS.subClassOf} {EX.Onset} ."],
        }
    ]


def test_no_change() -> None:
    assert render(compare(BASE, BASE)) == "No change.\n"
    assert json.loads(render(compare(BASE, BASE), "json")) == []


@pytest.mark.parametrize(
    "text", ["<b>x</b> &amp; *y* _z_ a_b", "[a](http://b.org) ![c](d) `e` \\ ~~f~~ | {value}"]
)
def test_users_text_stays_text_in_markdown(text: str) -> None:
    tokens = MarkdownIt("commonmark").enable("strikethrough").parse(labelled(text, "markdown"))
    name, sentence = [token for token in tokens if token.type == "inline"][-1].children or []
    assert name.content == "Add_Label"
    assert sentence.content == f" Added the label “{text}” to :Birth."


@pytest.mark.parametrize("format", ["text", "markdown", "json"])
def test_control_characters_do_not_reach_a_terminal(format: Format) -> None:
    assert labelled("a\x1b[2J\x9b\u202e\x07b", format).replace("\n", "").isprintable()


def test_json_keeps_such_characters() -> None:
    (change,) = json.loads(labelled("a\x9b\u202eb", "json"))
    assert change["arguments"][1] == literal("a\x9b\u202eb")


def test_terms_with_the_same_name_are_told_apart() -> None:
    result = compare(BASE + "<http://a.org/Room> a owl:Class .", BASE + classes("Room"))
    assert "Renamed <http://a.org/Room> to <http://example.org/Room>." in render(result)
    assert result.changes[0].describe(local_name) == (
        "Renamed Room (http://a.org/Room) to Room (http://example.org/Room)."
    )
