"""Definitions are rendered, and nothing in them runs or makes a request."""

import pytest

from curation.markup import as_html, as_text

REL = 'rel="noopener noreferrer nofollow"'


@pytest.mark.parametrize(
    ("definition", "html"),
    [
        (
            "A *very* **old** `pot`.",
            "<p>A <em>very</em> <strong>old</strong> <code>pot</code>.</p>",
        ),
        ("[W](https://w.example/a)", f'<p><a href="https://w.example/a" {REL}>W</a></p>'),
        (
            '<a class="x" onclick="y()" href="http://w.example/">W</a>',
            f'<p><a href="http://w.example/" {REL}>W</a></p>',
        ),
        ('<a href="/BedType">BedType</a>', f"<p><a {REL}>BedType</a></p>"),
        (
            r"Related:\n\n* [[RejectAction]]: no.\n* Two",
            "<p>Related:</p>\n<ul>\n<li><i>RejectAction</i>: no.</li>\n<li>Two</li>\n</ul>",
        ),
        (
            "One.\n\n      Indented by an XML editor.",
            "<p>One.</p>\n<p>Indented by an XML editor.</p>",
        ),
    ],
)
def test_markdown_and_plain_html_are_rendered(definition, html):
    assert as_html(definition) == html


@pytest.mark.parametrize(
    "text",
    [
        "<surname>, <first name> where a < b & c",
        "2*3*4 of has_part_of",
        r"The frequency \nu in C:\notes",
        "# of rooms",
        "<script>alert(1)</script>",
        '<img src="https://w.example/a.png">',
    ],
)
def test_what_is_no_markup_stays_as_it_was_written(text):
    assert as_text(text) == text
    assert as_html(text).count("<") == 2


@pytest.mark.parametrize(
    "definition",
    ["[x](javascript:alert(1))", '<a href=" JavaScript:alert(1)">x</a>', "![x](//w.example/a.png)"],
)
def test_only_links_to_the_web_are_followed(definition):
    assert "href" not in as_html(definition)
    assert "<img" not in as_html(definition)


def test_as_text_is_one_line_without_markup():
    assert as_text("See [W](https://w.example/).\n\n* [[A]]s\n* b<br>c") == "See W. As b c"
