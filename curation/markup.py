"""Definitions as pages show them. Ontologies write them in Markdown, in HTML, or in neither."""

import re
from collections.abc import Sequence
from functools import lru_cache
from html import escape, unescape
from typing import Any

import nh3
from markdown_it import MarkdownIt
from markdown_it.token import Token

_TAGS = {
    *("p", "br", "ul", "ol", "li", "blockquote", "pre"),
    *("a", "b", "strong", "i", "em", "code", "sub", "sup"),
}
_TAG_NAME = re.compile(r"</?(\w+)[\s/>]")
_BLOCK_BOUNDARY = re.compile(r"</?(?:p|br|ul|ol|li|blockquote|pre)\b[^>]*>")
# schema.org writes a line break as a backslash and an n, and refers to a term as [[Term]].
_SPELLED_BREAKS = re.compile(r"(?:\\n)+(?![a-z])|(?:\\n){2,}")
_TERM_REFERENCE = re.compile(r"\[\[(\w+)\]\]")
# Markdown would take the asterisks out of 2*3*4.
_ASTERISK_IN_A_WORD = re.compile(r"`[^`]*`|(?<=\w)(\*)(?=\w)")
_INDENT = re.compile(r"^[ \t]+", re.MULTILINE)

# An image would make a request to any host, and a heading would be one of the page's own.
_markdown = MarkdownIt("commonmark").disable(
    ["code", "heading", "hr", "html_block", "image", "lheading", "reference"]
)


def _tag_or_text(renderer: Any, tokens: Sequence[Token], at: int, *_: Any) -> str:
    """Keep a known tag, and escape what only looks like one, as in "<surname>, <first name>"."""
    name = _TAG_NAME.match(source := tokens[at].content)
    return source if name and name[1].lower() in _TAGS else escape(source)


_markdown.add_render_rule("html_inline", _tag_or_text)


@lru_cache(2_048)
def as_html(definition: str) -> str:
    """A definition as HTML with paragraphs, lists, emphasis and links to the web.

    Nothing in it runs or loads anything.
    """
    text = _SPELLED_BREAKS.sub(lambda found: found[0].replace("\\n", "\n"), definition)
    text = _ASTERISK_IN_A_WORD.sub(lambda found: r"\*" if found[1] else found[0], text)
    text = _TERM_REFERENCE.sub(r"<i>\1</i>", _INDENT.sub("", text))
    return nh3.clean(
        _markdown.render(text),
        tags=_TAGS,
        attributes={"a": {"href"}, "ol": {"start"}},
        attribute_filter=_web_links_only,
        link_rel="noopener noreferrer nofollow",
    ).strip()


def as_text(definition: str) -> str:
    """One line without markup, for where there is room only for its beginning."""
    spaced = _BLOCK_BOUNDARY.sub(" ", as_html(definition))
    return " ".join(unescape(nh3.clean(spaced, tags=set())).split())


def _web_links_only(tag: str, attribute: str, value: str) -> str | None:
    """Drop a link's address unless it is http or https.

    A relative link is meant for the ontology's own site, and would lead into this one.
    """
    is_web = value.lower().startswith(("http://", "https://"))
    return value if attribute != "href" or is_web else None
