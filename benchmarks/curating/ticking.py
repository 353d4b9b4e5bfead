"""The cheapest way to leave only true rows ticked, on a page of groups or in a table."""

import math
from collections.abc import Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element

from benchmarks.curating.truth import Numbered, Truth
from curation.forms.ticked import unpacked

ROWS_OF_A_TABLE, MORE_ROWS = 25, 50


class Ticking(NamedTuple):
    clicks: int
    gain: int
    triples: list[Numbered]
    """Those that are then ticked."""
    page: int = 1

    def worth(self, price: float) -> float:
        return self.gain - price * self.clicks


def in_group(section: Element, truth: Truth, price: float, cleared: bool) -> Ticking:
    """With `cleared`, the box beside the buttons has unticked every group."""
    rows = [
        (tuple(map(int, box.get("value").split("-"))), "checked" in box.attrib and not cleared)
        for box in section.iterfind(".//input[@name='row']")
    ]
    rest, rest_ticked = [], False
    if (box := section.find(".//input[@name='rest']")) is not None:
        field = section.find(f".//input[@name='{box.get('value')}']")
        rest = [*map(tuple, unpacked(field.get("value")).tolist())]
        rest_ticked = "checked" in box.attrib and not cleared

    ticks = [ticked for _, ticked in rows] + [rest_ticked] * bool(rest)
    ways = [Ticking(0 if not any(ticks) else 1 if all(ticks) else 2, 0, [])]
    for more in sorted({0, math.ceil(len(rest) / MORE_ROWS)}):
        boxes = [([triple], ticked) for triple, ticked in rows]
        boxes += (
            [([triple], rest_ticked) for triple in rest]
            if more
            else [(rest, rest_ticked)] * bool(rest)
        )
        for start in (None, not all(ticks)):
            clicks, taken = more + (start is not None), []
            for triples, was in boxes:
                ticked = was if start is None else start
                right = all(map(truth.is_true, triples))
                wanted = right and (ticked or any(map(truth.gain, triples)))
                clicks += wanted != ticked
                taken += triples * wanted
            ways.append(Ticking(clicks, sum(map(truth.gain, taken)), taken))
    return max(ways, key=lambda way: (way.worth(price), -way.clicks))


def in_groups(root: Element, truth: Truth, price: float) -> Ticking:
    """The clicks include the one on Accept."""
    sections = [
        each for each in root.iter("section") if each.find(".//input[@name='row']") is not None
    ]
    boxes = [*root.iterfind(".//input[@name='row']"), *root.iterfind(".//input[@name='rest']")]
    ways = []
    for cleared in (False, True):
        parts = [in_group(section, truth, price, cleared) for section in sections]
        clearing = cleared * (1 if all("checked" in box.attrib for box in boxes) else 2)
        clicks = 1 + clearing + sum(part.clicks for part in parts)
        triples = [triple for part in parts for triple in part.triples]
        ways.append(Ticking(clicks, sum(part.gain for part in parts), triples))
    return max(ways, key=lambda way: way.worth(price))


def in_table(rows: Sequence[Numbered], truth: Truth, price: float) -> Ticking:
    """Untick the false rows, or untick all and tick true ones. Each further page is a click."""
    false = [place for place, row in enumerate(rows) if not truth.is_true(row)]
    true = [row for row in rows if truth.is_true(row)]
    turned = false[-1] // ROWS_OF_A_TABLE if false else 0
    ways = [Ticking(1 + turned + len(false), sum(map(truth.gain, true)), true, 0)]
    taken = []
    for start in range(0, len(rows), ROWS_OF_A_TABLE):
        if here := [row for row in rows[start : start + ROWS_OF_A_TABLE] if truth.gain(row)]:
            taken = taken + here
            page = start // ROWS_OF_A_TABLE + 1
            ways.append(Ticking(1 + page + len(taken), len(taken), taken, page))
    return max((way for way in ways if way.gain), key=lambda way: way.worth(price), default=ways[0])
