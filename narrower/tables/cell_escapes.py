"""How a workbook spells the characters that XML cannot hold: U+0001 is `_x0001_`.

Text that itself looks like such an escape has its first underscore escaped, as `_x005F_`.
ECMA-376 calls this type ST_Xstring.
"""

import re

_TO_ESCAPE = re.compile(
    "[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]"
    # The underscore that would close an escape may be the one that opens the next.
    "|_(?=x[0-9A-Fa-f]{4})"
)
# Spreadsheets escape no other characters. So `_x0020_`, which is common in names that came from
# SharePoint or Access, was written by a program that escapes nothing, and means itself.
_ESCAPE = re.compile("_x((?i:00[01][0-9A-F]|005F|FFF[EF]))_")


def escaped(text: str) -> str:
    return _TO_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)
