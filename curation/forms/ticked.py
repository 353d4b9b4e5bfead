"""The ticks of a page of groups. Each stands for triples, which are given by their term numbers.

A row that is listed has a box `row` with the value `3-14-15`. The rows of a group that are not
listed share one box `rest`, whose value names a hidden field with all of them, packed.
"""

import re
import zlib
from base64 import urlsafe_b64decode, urlsafe_b64encode
from typing import NamedTuple

import numpy as np
from django.http import QueryDict

from narrower.arrays import Numbers, rows_among
from narrower.errors import BadInput

MOST_PACKED = 200_000
"""The most rows that one form names. A request's body has room for them."""

_KEY = re.compile(r"([0-9]{1,9})-([0-9]{1,9})-([0-9]{1,9})")
_BYTES_OF_A_ROW = 12
_UNREADABLE = "The form's rows cannot be read. Reload the page."


def key_of(triple: Numbers) -> str:
    return "-".join(map(str, triple.tolist()))


def triples_from(keys: list[str]) -> Numbers:
    found = [_KEY.fullmatch(key) for key in keys]
    if not all(found):
        raise BadInput(_UNREADABLE)
    return np.array([match.groups() for match in found if match], np.int64).reshape(-1, 3)


def packed(triples: Numbers) -> str:
    """Triples of numbers as text for a form, at two or three characters a row.

    It holds the differences down each column, compressed.
    """
    steps = np.diff(triples, axis=0, prepend=0).T.astype("<i4")
    return urlsafe_b64encode(zlib.compress(steps.tobytes())).decode()


def unpacked(text: str) -> Numbers:
    reader = zlib.decompressobj()
    try:
        content = reader.decompress(urlsafe_b64decode(text), MOST_PACKED * _BYTES_OF_A_ROW + 1)
        steps = np.frombuffer(content, "<i4").reshape(3, -1)
    except (ValueError, zlib.error):
        raise BadInput(_UNREADABLE) from None
    triples: Numbers = steps.T.cumsum(axis=0, dtype=np.int64)
    if not reader.eof or ((triples < 0) | (triples >= 2**32)).any():
        raise BadInput(_UNREADABLE)
    return triples


class Ticked(NamedTuple):
    """What a form had ticked, and what it showed and had not."""

    yes: Numbers
    no: Numbers

    @classmethod
    def within(cls, form: QueryDict) -> "Ticked":
        ticked = set(form.getlist("row"))
        unticked = set(form.getlist("listed")) - ticked
        yes, no = ([triples_from(sorted(keys))] for keys in (ticked, unticked))
        for name in form:
            if name.startswith("rest-"):
                (yes if name in form.getlist("rest") else no).append(unpacked(str(form[name])))
        return cls(np.concatenate(yes), np.concatenate(no))

    def has_any(self, triples: Numbers) -> bool:
        """Whether the form showed any of these."""
        return bool(rows_among(triples, np.concatenate(self)).any())

    def of(self, triples: Numbers, usual: Numbers) -> Numbers:
        """Whether each is ticked: as the form had it, or else as usual.

        A row that has joined a group of which all was unticked is unticked too.
        """
        yes, no = rows_among(triples, self.yes), rows_among(triples, self.no)
        ticked: Numbers = yes | usual & ~no & (yes.any() or not no.any())
        return ticked
