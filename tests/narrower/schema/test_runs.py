"""Runs behave as the bits of an integer do."""

import pickle
import random

import pytest

from narrower.schema.masks import bits, has, union
from narrower.schema.runs import Runs

WIDTH = 24


def as_runs(integer):
    return ~as_runs(~integer) if integer < 0 else Runs.of(bits(integer))


def random_integer(rng):
    integer = rng.choice([0, rng.getrandbits(WIDTH), 1 << rng.randrange(WIDTH)])
    start, stop = sorted(rng.choices(range(WIDTH), k=2))
    integer |= rng.choice([0, (1 << stop) - (1 << start)])
    return rng.choice([integer, ~integer])


@pytest.mark.parametrize("seed", range(10))
def test_every_operation_gives_the_one_form_of_its_result(seed):
    rng = random.Random(seed)
    for _ in range(300):
        a, b = random_integer(rng), random_integer(rng)
        x, y = as_runs(a), as_runs(b)
        for found, expected in ((x & y, a & b), (x | y, a | b), (x & ~y, a & ~b)):
            assert found == as_runs(expected)
            assert hash(found) == hash(as_runs(expected))
            assert bool(found) == (found != 0) == bool(expected)
            assert all(has(found, n) == has(expected, n) for n in range(WIDTH + 2))
            if expected >= 0:
                assert list(bits(found)) == list(bits(expected))
                assert found.bit_count() == expected.bit_count()
        assert (x == y) == (a == b)


def test_a_union_of_many_is_the_same_as_one_by_one():
    rng = random.Random(1)
    for _ in range(300):
        integers = [abs(random_integer(rng)) for _ in range(rng.randrange(5))]
        assert union(map(as_runs, integers)) == as_runs(union(integers))


def test_an_integer_that_meets_runs_is_read_as_its_bits():
    assert Runs.of([1, 2, 70]) & 0b110100 == Runs.of([2])
    assert 0b1000 | Runs.of([2]) == Runs.of([2, 3])
    assert Runs.of([1, 2, 70]) & ~0b10 == Runs.of([2, 70])


def test_space_follows_the_runs_and_not_the_numbers():
    assert Runs.of(range(100_000, 300_000)).__sizeof__() == Runs.of([0]).__sizeof__() < 200


def test_a_complement_refuses_to_be_listed():
    with pytest.raises(ValueError, match="no end"):
        list(~Runs.of([1]))


def test_runs_can_be_sent_to_another_process():
    assert pickle.loads(pickle.dumps(~Runs.of([1, 5]))) == ~Runs.of([1, 5])
