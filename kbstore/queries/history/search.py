"""Finding, by its label, what to ask the history about."""

from kbstore.queries.names import Name, Namer
from kbstore.queries.word_search import resources_named
from kbstore.storage.snapshot import Snapshot
from narrower.schema.search import Search

_MOST_WORDS = 8
_MOST_FOUND = 500


def terms_named(store: Snapshot, text: str, limit: int) -> list[Name]:
    """Classes, properties and concepts, also by a former name. The shortest labels come first."""
    schema, glossary = store.schema, store.glossary
    search, former_names = Search(text), store.compiled.renames.former_names
    trees = [(each, each.candidates) for each in (schema.classes, schema.properties)]
    trees += [(schema.concepts, schema.thesaurus)] if schema.thesaurus else []
    found = {
        t for each, shown in trees for t in store.search_terms(each, text, shown)[:_MOST_FOUND]
    }
    found |= {
        new
        for old, new in former_names.items()
        if search.finds(old, glossary) and any(each.bit(new) & shown for each, shown in trees)
    }
    labels = {term: glossary.label(term) for term in found}
    best = sorted(found, key=lambda term: (len(labels[term]), labels[term], term))[:limit]
    return list(map(Namer(store).name, best))


def instances_named(store: Snapshot, text: str, limit: int) -> list[Name]:
    words = " ".join(text.split()[:_MOST_WORDS])
    rows = store.instances.filter(term__among=resources_named(store, words))
    ids = list(rows.exclude(term__text__startswith='"').values_list("term", flat=True)[:limit])
    return sorted(Namer(store).by_id(ids).values(), key=lambda name: name.label.casefold())
