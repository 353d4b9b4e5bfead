"""Finding, by its label, what to ask the history about."""

from collections.abc import Collection

import numpy as np

from kbstore.db import bulk
from kbstore.models import Entry, InstanceMove, Mention
from kbstore.queries.history.past_labels import last_labels, naming_ids
from kbstore.queries.names import Name, Namer
from kbstore.queries.records.naming import NameSource
from kbstore.queries.word_search import resources_named, typed_words
from kbstore.storage import search_texts
from kbstore.storage.snapshot import Snapshot
from narrower.arrays import Numbers
from narrower.schema.search import Search
from narrower.text import folded

_MOST_WORDS = 8
_MOST_FOUND = 500


def terms_named(store: Snapshot, text: str, limit: int) -> list[Name]:
    """The classes, properties and concepts that the text finds, also by a former name.

    The shortest labels come first.
    """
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
    """Instances by any label that they have had, those that were removed included."""
    words = " ".join(text.split()[:_MOST_WORDS])
    present = store.instances.filter(term__among=resources_named(store, words))
    present = present.exclude(term__text__startswith='"').order_by("term_id")
    ids = dict.fromkeys(present.values_list("term", flat=True)[:limit])
    if len(ids) < limit:
        moves = InstanceMove.objects.filter(term__among=_once_named(store, words))
        moved = moves.order_by("term_id").values_list("term", flat=True).distinct()
        ids |= dict.fromkeys(moved[: limit + len(ids)])
    return sorted(last_names(store, [*ids][:limit]), key=lambda name: name.label.casefold())


def last_names(store: Snapshot, ids: Collection[int]) -> list[Name]:
    """The names of instances. One that has no label any more goes by its last."""
    names = Namer(store).by_id(ids)
    last = last_labels(store, [id_ for id_, its in names.items() if its.source is NameSource.NONE])
    return [name._replace(label=last.get(id_) or name.label) for id_, name in names.items()]


def _once_named(store: Snapshot, text: str) -> Numbers:
    """The ids of the nodes that had these words in a name, and have lost it or are gone."""
    words = [folded(word) for word in typed_words(text)]
    if not words:
        return np.zeros(0, np.int64)
    literals, iris = search_texts.with_parts(store.kb, words)
    naming = naming_ids(store)
    # The log has no index by object, so only the changesets that removed a label are searched.
    relabelling = Mention.objects.filter(term__among=naming, changeset__removed__gt=0)
    removed = Entry.objects.filter(
        changeset__in=relabelling.values("changeset"),
        predicate__among=naming,
        effect=Entry.Effect.REMOVED,
    )
    named = bulk.fetch_among(removed, "object", literals, "subject")[:, 0]
    whole = np.concatenate([iris, resources_named(store, text)])
    gone = np.setdiff1d(whole, bulk.fetch_among(store.instances, "term", whole, "term"))
    return np.union1d(named, gone)
