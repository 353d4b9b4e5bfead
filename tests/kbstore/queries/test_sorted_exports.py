"""Turtle and TriG exports differ only where the data does."""

import difflib
import random

import pytest

import narrower
from curation.demo import COLLECTION, CURRENT_VERSION
from kbstore.queries.data.export import export
from narrower.rdf.dataset import Dataset
from narrower.rdf.writing import sorting
from tests import stores
from tests.narrower.rdf.files import read_content
from tests.turtle import dataset

pytestmark = pytest.mark.django_db

MORE = ':g2 { :b :p "a\\tb\\n", "é", 1 . :a :p :b } :g1 { :b :p 1 ; :q [ :r [] ] }'


def exported(kb, format="ttl", **options):
    return b"".join(export(kb, format, **options)).decode()


@pytest.mark.parametrize("format", ["ttl", "trig"])
def test_the_order_of_loading_makes_no_difference(format, monkeypatch):
    data = dataset(COLLECTION.read_text() + MORE)
    shuffled = Dataset.of(random.Random(1).sample(list(data), len(data)), data.prefixes)
    first = stores.create(CURRENT_VERSION, data, "first")
    plain, inferred = exported(first, format), exported(first, format, inferred=True)
    assert read_content(plain.encode()).triples() == data.triples()
    assert plain.count(":g2 {") == (format == "trig")

    monkeypatch.setattr(sorting, "_IN_MEMORY", 7)
    second = stores.create(CURRENT_VERSION, shuffled, "second")
    assert exported(second, format) == plain
    assert exported(second, format, inferred=True) == inferred
    assert narrower.KnowledgeBase(CURRENT_VERSION, shuffled).serialize(format) == plain


def test_a_fresh_export_in_another_order_changes_only_its_own_lines():
    records = [f':r{n} :note [ :text "{n}" ] .' for n in range(12)]
    kb = stores.create(CURRENT_VERSION, dataset(" ".join(records)))
    before = exported(kb)
    fresh = dataset(" ".join([":new a :Thing .", *reversed(records)]))
    stores.load(kb, fresh, replace=True)
    lines = difflib.ndiff(before.splitlines(), exported(kb).splitlines())
    assert {line for line in lines if line[0] in "+-"} == {"+ ", "+ :new a :Thing ."}
