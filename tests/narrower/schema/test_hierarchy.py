"""In both forms, a hierarchy agrees with a plain closure of its edges."""

import random
import tracemalloc
from collections import Counter

import pytest

from narrower.possibilities.tally import by_term
from narrower.schema import hierarchy as module
from narrower.schema.hierarchy import Hierarchy
from narrower.schema.intervals import from_intervals, to_intervals


def random_graph(rng):
    """Chains, several parents, redundant edges and, in half of them, cycles."""
    terms = [f"<t:{n}>" for n in range(rng.randint(1, 30))]
    rng.shuffle(terms)
    edges = set()
    for place, term in enumerate(terms[1:], 1):
        edges |= {(term, terms[place - 1])} if rng.random() < 0.3 else set()
        edges |= {(term, p) for p in rng.choices(terms[:place], k=rng.choice([0, 0, 1, 1, 2, 3]))}
    return terms, edges | {tuple(rng.choices(terms, k=2)) for _ in range(rng.choice([0, 4]))}


class Plain:
    def __init__(self, terms, edges):
        self.up = {term: {term} for term in terms}
        for _ in terms:
            for child, parent in edges:
                self.up[child] |= self.up[parent]
        self.higher = {t: {a for a in self.up[t] if t not in self.up[a]} for t in terms}

    def above(self, terms):
        return {above for term in terms for above in self.up[term]}

    def below(self, terms):
        return {term for term, above in self.up.items() if above & terms}

    def lowest(self, terms):
        return terms.difference(*(self.higher[term] for term in terms))

    def highest(self, terms):
        return {term for term in terms if not self.higher[term] & terms}

    def distance(self, term, certain):
        steps, reached = 0, self.up[term] - self.higher[term]
        while not reached & certain:
            parents = [self.lowest(self.higher[t]) for t in reached]
            if not self.up[term] & certain and not all(parents):
                return steps + 1
            steps, reached = steps + 1, set().union(*parents)
        return steps


def samples(rng, terms):
    return [set(rng.sample(terms, rng.randint(0, min(len(terms), n)))) for n in (2, 4, 30) * 4]


@pytest.mark.parametrize("seed", range(60))
def test_it_agrees_with_a_plain_closure(seed, either_form):
    rng = random.Random(seed)
    terms, edges = random_graph(rng)
    plain, hierarchy = Plain(terms, edges), Hierarchy(terms, edges)
    mask = hierarchy.mask
    assert hierarchy.is_small == (either_form == "small")
    assert hierarchy.leaves == mask(term for term in terms if plain.below({term}) == {term})
    for term, number in hierarchy.number.items():
        assert hierarchy.up[number] == mask(plain.up[term])
        assert hierarchy.down[number] == mask(plain.below({term}))
        assert hierarchy.equivalents[number] == mask(plain.up[term] - plain.higher[term])
        assert hierarchy.parents[number] == mask(plain.lowest(plain.higher[term]))
        lower = {other for other in terms if term in plain.higher[other]}
        assert hierarchy.children(number) == mask(plain.highest(lower))
        assert all(hierarchy.number[above] < number for above in plain.higher[term])
        assert len(hierarchy.path_down_to(number)) + 1 == plain.distance(term, set())
    for some in samples(rng, terms):
        assert set(hierarchy.members(mask(some))) == some
        for question in ("above", "below", "lowest", "highest"):
            assert getattr(hierarchy, question)(mask(some)) == mask(getattr(plain, question)(some))
        term = rng.choice(terms)
        assert hierarchy.distance(hierarchy.number[term], mask(some)) == plain.distance(term, some)


@pytest.mark.parametrize("seed", range(40))
def test_intervals_and_totals_agree_with_plain_sets(seed, either_form):
    rng = random.Random(seed)
    terms, edges = random_graph(rng)
    plain, hierarchy = Plain(terms, edges), Hierarchy(terms, edges)
    weights, totals = Counter(), Counter()
    for upper, lower in zip(samples(rng, terms), samples(rng, terms)[::-1], strict=True):
        between = plain.below(upper) & plain.above(lower)
        mask = hierarchy.mask(between)
        intervals = to_intervals(mask, hierarchy)
        assert from_intervals(intervals, hierarchy) == mask
        firsts = {min(plain.up[term] - plain.higher[term]) for term in plain.highest(between)}
        assert sorted(interval.upper for interval in intervals) == sorted(firsts)
        weights[mask] += (weight := rng.randint(-2, 3))
        totals.update(dict.fromkeys(between, weight))
    assert by_term(weights, hierarchy) == {term: size for term, size in totals.items() if size}


@pytest.mark.parametrize("seed", range(40))
def test_order_does_not_depend_on_the_form(seed, monkeypatch):
    terms, edges = random_graph(random.Random(seed))

    def shown(largest_small):
        monkeypatch.setattr(module, "LARGEST_SMALL", largest_small)
        hierarchy = Hierarchy(terms, edges)
        paths = [hierarchy.path_down_to(hierarchy.number[term]) for term in terms]
        return hierarchy.members(hierarchy.everything), paths

    assert shown(0) == shown(100)


def test_a_long_chain_needs_no_recursion_and_little_space():
    terms = [f"<t:{n}>" for n in range(20_000)]
    hierarchy = Hierarchy(terms, zip(terms[1:], terms, strict=False))
    first, middle, last = (hierarchy.bit(terms[n]) for n in (0, 10_000, -1))
    assert hierarchy.above(last) == hierarchy.below(first) == hierarchy.everything
    assert hierarchy.members(hierarchy.below(middle)) == terms[10_000:]
    assert hierarchy.above(middle).__sizeof__() < 200
    assert hierarchy.lowest(hierarchy.everything) == last
    assert hierarchy.highest(hierarchy.everything) == first
    assert hierarchy.distance(hierarchy.number[terms[-1]], 0) == 20_000


def test_memory_follows_the_number_of_terms_and_a_subtree_is_one_run():
    rng = random.Random(1)
    terms = [f"<t:{rng.random()}>" for _ in range(10_000)]
    edges = [(term, terms[rng.randrange(place)]) for place, term in enumerate(terms[1:], 1)]
    tracemalloc.start()
    hierarchy = Hierarchy(terms, edges)
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert held < 200 * len(terms)
    assert hierarchy.size == pytest.approx(held, rel=0.5)
    assert {len(hierarchy.below(hierarchy.bit(term)).bounds) for term in terms[:200]} == {2}
