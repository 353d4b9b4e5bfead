"""What to call terms on a page: labels in place of IRIs."""

from collections.abc import Iterable
from typing import NamedTuple

from kbstore.queries.numbers import (
    terms_numbered,
)
from kbstore.storage.ids import number_of
from kbstore.storage.labels import labels_of
from kbstore.storage.snapshot import Snapshot
from narrower.ranking.names import name_of
from narrower.rdf.names import shorten
from narrower.rdf.terms import (
    Term,
    datatype_of,
    is_blank,
    is_iri,
    is_literal,
    language_of,
    local_name,
    value_of,
)
from narrower.rdf.vocabulary import RDF
from narrower.schema.glossary import plain_name

_BLANK_DIGITS = 6


class Name(NamedTuple):
    term: Term
    number: int | None
    """Its number in the knowledge base, by which pages refer to it."""
    label: str
    short: str
    """Its prefixed name, if it has one."""
    code: str = ""
    definition: str = ""
    in_schema: bool = False

    @property
    def is_literal(self) -> bool:
        return is_literal(self.term)

    @property
    def qualifier(self) -> str:
        """A literal's language, or the name of its datatype unless it is plain text."""
        if not self.is_literal or self.term.endswith('"'):
            return ""
        return language_of(self.term) or local_name(datatype_of(self.term))

    @property
    def url(self) -> str:
        """Where it may be followed to. Other schemes could run scripts."""
        address = value_of(self.term) if is_iri(self.term) else ""
        return address if address.lower().startswith(("http://", "https://")) else ""


class Namer:
    """Call `load` with all that a page shows, and it takes a fixed number of queries."""

    def __init__(self, store: Snapshot) -> None:
        self._store = store
        self._names: dict[Term, Name] = {}

    def load(self, terms: Iterable[Term]) -> "Namer":
        store, known = self._store, self._store.compiled.numbers
        wanted = {term for term in terms if term not in self._names}
        ids = store.terms.ids(term for term in wanted if term not in known)
        resources = [id_ for term, id_ in ids.items() if not is_literal(term)]
        labels = labels_of(store, resources, store.languages) if resources else {}
        for term in wanted:
            number = number_of(store.kb, ids[term]) if term in ids else known.get(term)
            self._names[term] = self._named(term, number, labels.get(ids.get(term, 0), ""))
        return self

    def by_id(self, ids: Iterable[int]) -> dict[int, Name]:
        return self._loaded(self._store.terms.texts(ids))

    def by_number(self, numbers: Iterable[int]) -> dict[int, Name]:
        """The names of those numbers that are in use."""
        return self._loaded(terms_numbered(self._store, numbers))

    def name(self, term: Term) -> Name:
        return self._names.get(term) or self.load([term])._names[term]

    def label(self, term: Term) -> str:
        return self.name(term).label

    def _loaded(self, terms: dict[int, Term]) -> dict[int, Name]:
        self.load(terms.values())
        return {key: self._names[term] for key, term in terms.items()}

    def _named(self, term: Term, number: int | None, label: str) -> Name:
        glossary = self._store.glossary
        short = shorten(term, self._store.kb.prefixes)
        if term == RDF.type:
            return Name(term, number, "is a", short, in_schema=True)
        if self._store.schema.defines(term):
            definition = glossary[term].definition
            return Name(
                term, number, glossary.label(term), short, glossary.code(term), definition, True
            )
        return Name(term, number, label or glossary[term].label or _unlabelled(term), short)


def _unlabelled(term: Term) -> str:
    if is_blank(term):
        return f"unnamed {term[2:][:_BLANK_DIGITS]}"
    # The end of an IRI such as …/artist/2595 says little without the word before it.
    return (is_iri(term) and name_of(term)) or plain_name(term)
