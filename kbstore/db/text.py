"""Text in a form that the databases accept. The two backends apply it to every value.

PostgreSQL refuses NUL in text and in JSON, so NUL is escaped on the way in and restored on the way
out. A lone surrogate, which is how Python holds an undecodable byte of a file's name or an
argument, is no character: no database, page or file can hold it, so it becomes U+FFFD.
"""

import json
import re

_SURROGATE = re.compile("[\ud800-\udfff]")

# U+FFFF is a noncharacter, which Unicode sets aside for such uses. No RDF term holds a bare one.
_MARK = "\uffff"
_NUL = _MARK + "\N{SYMBOL FOR NULL}"
_ESCAPE = re.compile(f"{_NUL}|{_MARK}{_MARK}")
# A doubled backslash is matched too, so that its second half is not taken to begin an escape.
_NUL_IN_JSON = re.compile(r"\\\\|\\u0000")


def without_surrogates(text: str) -> str:
    return text if text.isascii() else _SURROGATE.sub("\ufffd", text)


def json_without_surrogates(document: str) -> str:
    """A JSON document as `json.dumps` writes it, in which surrogates are escaped."""
    if "\\ud" not in document:
        return document
    return json.dumps(json.loads(without_surrogates(_unescaped(document))))


def escape(text: str) -> str:
    """The text that PostgreSQL stores for this one."""
    return without_surrogates(text).replace(_MARK, _MARK * 2).replace("\0", _NUL)


def escape_json(document: str) -> str:
    """The JSON document that PostgreSQL stores for this one, with each of its strings escaped."""
    if "\\u" not in document:
        return document
    marked = escape(_unescaped(document))
    return _NUL_IN_JSON.sub(lambda found: _NUL if found[0] == "\\u0000" else found[0], marked)


def unescape(stored: str, nul: str = "\0") -> str:
    """Undo `escape` or, if `nul` is JSON's spelling of NUL, `escape_json`."""
    if _MARK not in stored:
        return stored
    return _ESCAPE.sub(lambda found: nul if found[0] == _NUL else _MARK, stored)


def _unescaped(document: str) -> str:
    """The same JSON, with all but control characters written as themselves."""
    return json.dumps(json.loads(document), ensure_ascii=False)
