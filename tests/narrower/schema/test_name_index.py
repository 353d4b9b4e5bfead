"""The index of names finds and orders what a look at each term would."""

import random

import pytest

from narrower.schema import name_index
from narrower.schema.glossary import Glossary, GlossaryEntry, Wording
from narrower.schema.hierarchy import Hierarchy
from narrower.schema.name_index import NameIndex
from narrower.schema.search import Search
from narrower.text import folded

WORDS = ["oil", "Öl", "boil", "ink", "Pink", "pin", "é", "船", "a"]


def random_glossary(rng, terms):
    def name():
        return " ".join(rng.choices(WORDS, k=rng.randint(1, 2)))

    entries = {}
    for term in rng.sample(terms, len(terms) - 5):
        english, french = name(), name()
        translations = {"en": Wording(english), "fr": Wording(french)}
        entries[term] = GlossaryEntry(english, synonyms=(french,), translations=translations)
    return Glossary(entries)


@pytest.mark.parametrize("few", [1, 2_000])
@pytest.mark.parametrize("languages", [(), ("de", "fr-ca")])
def test_it_agrees_with_a_look_at_each_term(either_form, monkeypatch, few, languages):
    monkeypatch.setattr(name_index, "_FEW", few)
    rng, terms = random.Random(15), [f"<urn:t:{n}>" for n in range(60)]
    hierarchy, glossary = Hierarchy(terms, []), random_glossary(rng, terms)
    index, theirs = NameIndex(hierarchy, glossary), glossary.in_languages(languages)
    label = theirs.label
    for text in [*WORDS, "oil ink", "in", "17", "urn:t:7", "<urn:t:8>", "", "nothing"]:
        among, search = rng.sample(terms, 50), Search(text)
        in_order = sorted(among, key=lambda term: (folded(label(term)), label(term), term))
        assert list(index.by_label(hierarchy.mask(among), languages)) == in_order
        found = [term for term in in_order if search.finds(term, theirs)]
        found.sort(key=lambda term: not search.begins(label(term)))
        assert index.search(text, hierarchy.mask(among), languages)[:] == found
    labels = [*map(label, terms)]
    assert [index.has_namesake(t, languages) for t in terms] == [
        labels.count(x) > 1 for x in labels
    ]
