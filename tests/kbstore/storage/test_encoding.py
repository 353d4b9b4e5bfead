"""A set's stored text is the one that release 0.1.0 wrote, in either form of set."""

import pytest

from kbstore.storage.encoding import SetEncoding
from narrower.schema.hierarchy import Hierarchy

NUMBERS = dict(zip("abcdefgh", (12, 3, 40, 5, 6, 7, 8, 9), strict=True))
EDGES = ["ba", "ca", "db", "dc", "ed", "fg", "gf", "fa", "hc"]


@pytest.mark.parametrize(
    ("terms", "intervals", "listed"),
    [
        ("", "", ""),
        ("eh", "[6] [9]", " 6 9 "),
        ("fg", "[7]", " 7 8 "),
        ("bcde", "[*,3] [{6},40]", " 3 40 5 6 "),
        ("abch", "[{3,9},12]", " 12 3 40 9 "),
        ("afg", "[{7,8},12]", " 12 7 8 "),
        ("abcdefgh", "[*,12]", " 12 3 40 5 6 7 8 9 "),
    ],
)
def test_sets_are_written_and_read_as_before(terms, intervals, listed, either_form):
    hierarchy = Hierarchy(NUMBERS, map(tuple, EDGES))
    encoding, mask = SetEncoding(hierarchy, NUMBERS), hierarchy.mask(terms)
    assert (encoding.write_intervals(mask), encoding.write_list(mask)) == (intervals, listed)
    assert encoding.read_intervals(intervals) == encoding.read_list(listed) == mask
