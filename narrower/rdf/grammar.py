"""Pieces of Turtle's grammar as regular expressions, https://www.w3.org/TR/turtle/#terminals."""

_LETTER = (
    "A-Za-z\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u02ff\u0370-\u037d\u037f-\u1fff\u200c\u200d"
    "\u2070-\u218f\u2c00-\u2fef\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd\U00010000-\U000effff"
)
_REST = f"[{_LETTER}0-9_.\u00b7\u0300-\u036f\u203f\u2040-]*(?<!\\.)"

PREFIX = f"(?:[{_LETTER}]{_REST})?"
PLAIN_NAME = f"[{_LETTER}0-9_]{_REST}"
"""A blank node's label, or a local name that needs no escapes."""

SCHEME = "[A-Za-z][A-Za-z0-9+.-]*+:"
QUOTED = r'"(?:[^"\\]++|\\.)*+"'
LANGUAGE = "[A-Za-z]++(?:--?[A-Za-z0-9]++)*+"
