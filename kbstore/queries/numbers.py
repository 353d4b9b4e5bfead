"""The numbers by which addresses and forms refer to terms.

A term keeps its number for good, and 0 stands for none. A number that comes from a request may
be any integer, so a look-up by number finds nothing where it is out of range.
"""

from collections.abc import Iterable

from kbstore.models import Instance, KnowledgeBase
from kbstore.models.knowledge_bases import IDS_PER_KNOWLEDGE_BASE
from kbstore.storage.ids import id_of, is_number, number_of
from kbstore.storage.snapshot import Snapshot
from narrower.rdf.terms import Term

LARGEST_NUMBER = IDS_PER_KNOWLEDGE_BASE - 1


def terms_numbered(store: Snapshot, numbers: Iterable[int]) -> dict[int, Term]:
    """The terms of those numbers that are in use. That of 0 is the empty string."""
    kb = store.kb
    texts = store.terms.texts(id_of(kb, number) for number in numbers if is_number(number))
    return {number_of(kb, id_): term for id_, term in texts.items()}


def term_numbered(store: Snapshot, number: int) -> Term:
    """The term that has this number, or the empty string if none has."""
    return terms_numbered(store, [number]).get(number, "")


def number_of_term(store: Snapshot, term: Term) -> int | None:
    """The term's number, or None if the knowledge base has never held it."""
    if number := store.compiled.numbers.get(term):
        return number
    id_ = store.terms.id(term)
    return None if id_ is None else number_of(store.kb, id_)


def schema_term_numbered(store: Snapshot, number: int) -> Term:
    """The current class or property of this number, or the empty string. It takes no query."""
    return store.compiled.terms.get(number, "")


def number_of_schema_term(store: Snapshot, term: Term) -> int:
    """The number of a current class or property. It takes no query."""
    return store.compiled.numbers[term]


def is_instance(kb: KnowledgeBase, number: int) -> bool:
    return is_number(number) and Instance.objects.filter(term=id_of(kb, number)).exists()


def id_of_term(store: Snapshot, term: Term) -> int:
    """The id of a term that the knowledge base holds, to hand on to another query."""
    return store.terms.ids([term])[term]
