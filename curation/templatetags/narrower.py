"""Filters that every template has."""

from functools import lru_cache
from uuid import uuid4

from django import template
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import mark_safe

from curation import markup
from narrower import text

register = template.Library()

_LARGE = ((10**12, "trillion"), (10**9, "billion"), (10**6, "million"))


@register.simple_tag
def identity() -> str:
    """A hidden field by which a form that is sent twice is done once. See `pages.caller_of`."""
    return format_html('<input type="hidden" name="identity" value="{}">', uuid4())


@register.filter
def counted(number: int, noun: str) -> str:
    """`{{ n|counted:"class" }}` gives "1 class" or "6,328 classes"."""
    return text.counted(number, noun)


@register.filter
def rough(number: int) -> str:
    """A number for people: exact below a million, and like "4.4 billion" above."""
    size, word = next(((size, word) for size, word in _LARGE if number >= size), (1, ""))
    return f"{number / size:,.1f} {word}" if word else f"{number:,}"


@register.filter
def about(estimate: float) -> str:
    """An estimate to two figures: "7", "340" or "12,000"."""
    return rough(max(round(float(f"{estimate:.2g}")), 1))


@register.filter
def percent(share: float) -> str:
    """A share as a percentage, rounded down so that 100% means all."""
    return f"{int(share * 100)}%"


@register.filter
def markdown(definition: str) -> str:
    """A definition as blocks of safe HTML."""
    return mark_safe(f'<div class="prose">{markup.as_html(definition)}</div>') if definition else ""


@register.filter
def plain(definition: str) -> str:
    """A definition as one line of text."""
    return markup.as_text(definition) if definition else ""


@register.filter
@lru_cache
def kb_path(name: str) -> str:
    return reverse("overview", args=[name])


@register.filter
def tab_of(path: str) -> str:
    """`/kb/museum/history/7` belongs to the tab `history`. The Overview's is empty."""
    tab = "".join(path.split("/")[3:4]) if path.startswith("/kb/") else "none"
    return "" if tab in ("progress", "report") else tab
