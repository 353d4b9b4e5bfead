"""Keeping a spreadsheet from running a cell of a text file as a formula."""

import re

# A cell that begins with the guard itself is guarded too, so that guarding can be undone.
_LIKE_A_FORMULA = re.compile(r"'*\s*[=+@-]")


def guarded(cell: str) -> str:
    return f"'{cell}" if _LIKE_A_FORMULA.match(cell) else cell


def unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _LIKE_A_FORMULA.match(cell) else cell
