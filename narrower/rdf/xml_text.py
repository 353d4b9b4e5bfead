"""Escaping text for XML so that a parser gives it back unchanged, as canonical XML does it."""


def escape_text(text: str) -> str:
    return _escape_markup(text).replace(">", "&gt;")


def escape_attribute(text: str) -> str:
    return _escape_markup(text).replace('"', "&quot;").replace("\t", "&#x9;").replace("\n", "&#xA;")


def _escape_markup(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace("\r", "&#xD;")
