"""Finding, by its label, what to ask the history about."""

from itertools import islice

from kbstore.queries.names import Name, Namer
from kbstore.queries.workbench.selections import named_with
from kbstore.storage.reading import Reading
from narrower.rdf.terms import value_of

_MOST_WORDS = 8


def terms_named(store: Reading, text: str, limit: int) -> list[Name]:
    """Classes and properties, also by a former name. The shortest labels come first."""
    schema, glossary = store.schema, store.compiled.glossary
    words = text.casefold().split()
    called = {
        term: glossary.label(term)
        for vocabulary in (schema.classes, schema.properties)
        for term in vocabulary.members(vocabulary.candidates)
    }
    former_names = store.compiled.renames.former_names
    former = ((glossary.label(old), new) for old, new in former_names.items())
    current = ((f"{glossary.code(term)} {label}", term) for term, label in called.items())
    found = {
        term
        for label, term in (*current, *former)
        if term in called and (all(w in label.casefold() for w in words) or text == value_of(term))
    }
    best = islice(sorted(found, key=lambda term: (len(called[term]), called[term])), limit)
    return list(map(Namer(store).name, best))


def instances_named(store: Reading, text: str, limit: int) -> list[Name]:
    words = " ".join(text.split()[:_MOST_WORDS])
    rows = store.instances.filter(named_with(store, words, "term", "term__text"))
    ids = list(rows.exclude(term__text__startswith='"').values_list("term", flat=True)[:limit])
    return sorted(Namer(store).by_id(ids).values(), key=lambda name: name.label.casefold())
