from itertools import product

from narrower.rdf.dataset import Dataset
from narrower.rdf.digests import digest

QUADS = list(product(["<a:a>", "<a:b>", "_:c"], repeat=4))


def test_order_and_unused_terms_do_not_count():
    backwards = Dataset.of(reversed(QUADS))
    backwards.terms["<a:unused>"]
    assert digest(backwards) == digest(Dataset.of(QUADS))


def test_each_term_counts_in_each_place():
    pairs = {frozenset(pair) for pair in product(QUADS, repeat=2)}
    assert len({digest(Dataset.of(pair)) for pair in pairs}) == len(pairs)
