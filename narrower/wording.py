"""Small helpers for text: numbers in sentences, and words without accents."""

import re
import unicodedata

_ACCENTS = re.compile("[\u0300-\u036f]")


def counted(number: int, noun: str, plural: str = "") -> str:
    """For instance "1 class" or "6,328 classes"."""
    if number == 1:
        return f"1 {noun}"
    regular = f"{noun[:-1]}ies" if noun.endswith("y") else noun + ("es" if noun[-1] == "s" else "s")
    return f"{number:,} {plural or regular}"


def without_accents(text: str) -> str:
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", _ACCENTS.sub("", unicodedata.normalize("NFKD", text)))
