"""Finding nodes by the words in their names.

A node's names are its labels or, if it has none, the end of its IRI. A literal's name is its text.
A concept also has those that the ontology gives it.
Case, accents and kinds of apostrophe make no difference.
"""

import re
from collections.abc import Iterable

import numpy as np
from django.db.models import Q, QuerySet

from kbstore.db import bulk
from kbstore.db.lookups import Many, one_of
from kbstore.models import Statement, TermRow
from kbstore.queries.records.naming import naming_properties
from kbstore.queries.remembering import once_for_a_snapshot
from kbstore.storage import search_texts
from kbstore.storage.snapshot import Snapshot
from narrower.arrays import NONE, Numbers, distinct, positions_in
from narrower.rdf.terms import Term, iri
from narrower.rdf.vocabulary import STANDARD_PREFIXES
from narrower.schema.search_text import Word, label_text, search_text
from narrower.text import folded

_PART_OF_AN_IRI = re.compile("[/#:]")


def named_with(store: Snapshot, text: str, column: str) -> Q:
    """The condition that a column's node is one of `nodes_named`. With no words, all pass."""
    return one_of(column, nodes_named(store, text)) if has_words(text) else Q()


def has_words(text: str) -> bool:
    return bool(typed_words(text))


@once_for_a_snapshot
def nodes_named(store: Snapshot, text: str) -> Numbers:
    """The ids, in order, of the nodes that have each typed word somewhere in a name.

    A title counts as the name of a node that has no label, as it does on pages. A word may also be
    the beginning of a prefixed name, a whole IRI, or a piece of one with a slash in it.
    """
    found = None
    for word in sorted(typed_words(text), key=len, reverse=True):
        terms = _terms_with(store, word)
        nodes = _with_titled(store, terms.literals, _named_by(store, terms))
        nodes = _with_concepts(store, nodes, _concepts_with(store, word))
        if _PART_OF_AN_IRI.search(word):
            nodes = distinct(np.append(nodes, np.array(_iris_with(store, word), np.int64)))
        found = nodes if found is None else np.intersect1d(found, nodes, assume_unique=True)
        if not len(found):
            break
    return np.zeros(0, np.int64) if found is None else found


def resources_named(store: Snapshot, text: str) -> Numbers:
    """Like `nodes_named`, without the literals."""
    nodes = nodes_named(store, text)
    if not len(nodes):
        return nodes
    literals = _terms_with(store, typed_words(text)[0]).literals
    return nodes.compress(positions_in(literals, nodes) == NONE)


@once_for_a_snapshot
def _terms_with(store: Snapshot, word: str) -> search_texts.Found:
    return search_texts.with_parts(store.kb, [folded(word)])


@once_for_a_snapshot
def nodes_with_words(store: Snapshot, text: str) -> Numbers:
    """The ids, in order, of the nodes with a name in which all these are whole words."""
    words = Word.all_in(text)
    if not words:
        return np.zeros(0, np.int64)
    parts, tests = [word.text for word in words], [word.is_in for word in words]
    concepts = [
        concept
        for concept in _concepts_with(store, " ".join(parts))
        if any(all(test(name) for test in tests) for name in concept_names(store, concept))
    ]
    nodes = _named_by(store, search_texts.with_parts(store.kb, parts, tests))
    return _with_concepts(store, nodes, concepts)


def concept_names(store: Snapshot, term: Term) -> list[str]:
    """The search texts of what the ontology calls a value, in all its languages."""
    if not store.classifying or term not in store.schema.concepts:
        return []
    entry = store.compiled.glossary[term]
    return [label_text(name) for name in (entry.label, *entry.synonyms) if name]


def _concepts_with(store: Snapshot, text: str) -> Iterable[Term]:
    concepts = store.schema.concepts
    return store.search_terms(concepts, text, concepts.everything)[:] if store.classifying else ()


def _with_concepts(store: Snapshot, nodes: Numbers, concepts: Iterable[Term]) -> Numbers:
    ids = np.fromiter(map(store.term_id, concepts), np.int64)
    return distinct(np.append(nodes, ids)) if len(ids) else nodes


def typed_words(text: str) -> list[str]:
    words = re.sub("[\0-\x1f\x7f]", " ", text).split()
    return [word for word in dict.fromkeys(words) if folded(word).strip()]


def _named_by(store: Snapshot, found: search_texts.Found) -> Numbers:
    """The nodes that have these terms as a name."""
    literals, iris = found
    labels = Statement.objects.filter(predicate__among=store.label_properties)
    named = _subjects(labels, "object", literals)
    return distinct(np.concatenate([literals, named, _unlabelled(store, iris)]))


def _with_titled(store: Snapshot, literals: Numbers, named: Numbers) -> Numbers:
    """These nodes, and those without a label that pages call by one of the literals.

    That is a title, the text of a title node, or a blank node's own text.
    """
    titles = {*map(store.term_id, naming_properties(store))} - store.label_properties.keys()
    naming = one_of("predicate", titles)
    if search_texts.has_blank_nodes(store.kb):
        naming |= Q(subject__text__startswith="_:")
    elif not titles:
        return named
    near = _subjects(Statement.objects.filter(naming), "object", literals)
    titled = Statement.objects.filter(predicate__among=titles)
    far = _subjects(titled, "object", np.append(near, named))
    return distinct(np.append(named, _unlabelled(store, distinct(np.append(near, far)))))


def _unlabelled(store: Snapshot, nodes: Numbers) -> Numbers:
    """Those of these nodes that have no label. The ids must be in order."""
    labels = Statement.objects.filter(predicate__among=store.label_properties)
    labelled = _subjects(labels, "subject", nodes)
    return np.delete(nodes, np.searchsorted(nodes, labelled))


def _subjects(statements: QuerySet[Statement], column: str, ids: Numbers) -> Numbers:
    """The subjects of those statements that have one of these ids in a column."""
    if not len(ids):
        return ids
    return bulk.fetch_ids(statements.filter(**{f"{column}__among": Many(ids)}), "subject")


def _iris_with(store: Snapshot, word: str) -> list[int]:
    word = word.removeprefix("<").removesuffix(">")
    if whole := store.terms.id(iri(word)):
        return [whole]
    prefix, colon, name = word.partition(":")
    namespaces = [
        namespace
        for known, namespace in (STANDARD_PREFIXES | store.kb.prefixes).items()
        if colon and known.casefold() == prefix.casefold()
    ]
    pieces = [namespace + name for namespace in namespaces] or [word]
    terms = TermRow.objects.filter(id__range=store.kb.ids, text__startswith="<")
    found = []
    for piece in pieces:
        ending = search_text(iri(piece)).partition("\t")[0]
        # The index has only the ends of IRIs. What may stand earlier in one takes a scan.
        if ending and ((namespaces and name) or not piece.isascii()):
            ids = search_texts.with_parts(store.kb, [ending]).iris
            candidates = TermRow.objects.filter(id__among=ids)
        else:
            candidates = terms.filter(text__icontains=piece)
        sought = folded(piece)
        rows = candidates.values_list("id", "text")
        found += [id_ for id_, term in rows if sought in folded(term)]
    return found
