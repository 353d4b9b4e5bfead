"""Caches keep to one budget of bytes between them."""

from narrower import caching
from narrower.caching import Cache, cached


def test_a_result_is_computed_once():
    asked = []
    double = cached(lambda number: asked.append(number) or 2 * number)
    assert [double(1), double(2), double(1)] == [2, 4, 2]
    assert asked == [1, 2]


def test_the_largest_cache_makes_room_and_answers_stay_right(monkeypatch):
    monkeypatch.setattr(caching, "BUDGET", 2_000_000)
    modest, greedy = Cache(lambda n: bytes([n]) * 100_000), Cache(lambda n: bytes([n]) * 300_000)
    kept = modest[1]
    for number in range(50):
        assert greedy[number] == bytes([number]) * 300_000
        assert sum(map(len, [*modest.values(), *greedy.values()])) <= 2_000_000
    assert modest[1] is kept
