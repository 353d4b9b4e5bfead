"""What to call terms on a page: labels in place of IRIs."""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from kbstore.queries.numbers import (
    terms_numbered,
)
from kbstore.queries.records.naming import NameSource, NodeName, bare_name, names_of
from kbstore.queries.remembering import once_for_a_snapshot
from kbstore.storage.ids import number_of
from kbstore.storage.labels import labels_of
from kbstore.storage.snapshot import Snapshot
from narrower.rdf.names import shorten
from narrower.rdf.terms import (
    Term,
    datatype_of,
    is_iri,
    is_literal,
    language_of,
    local_name,
    value_of,
)
from narrower.rdf.vocabulary import RDF
from narrower.schema.glossary import Glossary, plain_name


class Name(NamedTuple):
    """A term with all that a page needs to show it and to link to it."""

    term: Term
    number: int | None
    """Its number in the knowledge base, by which pages refer to it."""
    label: str
    short: str
    """Its prefixed name, if it has one."""
    code: str = ""
    definition: str = ""
    in_schema: bool = False
    """Whether it is a class, a property or a concept."""
    source: NameSource = NameSource.LABEL

    @property
    def is_labelled(self) -> bool:
        """Whether it has a label of its own, and not one made from what else is known of it."""
        return self.source is NameSource.LABEL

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
        """Its address if that is http or https, since other schemes could run scripts."""
        address = value_of(self.term) if is_iri(self.term) else ""
        return address if address.lower().startswith(("http://", "https://")) else ""


def told_apart(first: Name, second: Name) -> tuple[Name, Name]:
    """The two names, prefixed if their labels read alike, as "Is part of" and "isPartOf" do."""
    if len({"".join(filter(str.isalnum, each.label.casefold())) for each in (first, second)}) > 1:
        return first, second
    return first._replace(label=first.short), second._replace(label=second.short)


@once_for_a_snapshot
def _property_labels(store: Snapshot, languages: tuple[str, ...]) -> dict[Term, NodeName]:
    """The data's labels for the properties that the ontology does not label."""
    terms = {
        store.term_id(t): t for t in store.schema.properties.terms if not store.glossary[t].label
    }
    labels = labels_of(store, terms, languages)
    return {terms[id_]: NodeName(label, NameSource.LABEL) for id_, label in labels.items()}


class Namer:
    """Finds the names under which a page shows terms.

    Call `load` with all that the page shows, and it takes a fixed number of queries.
    """

    def __init__(self, store: Snapshot) -> None:
        self._store = store
        self._names: dict[Term, Name] = {}

    @cached_property
    def _glossary(self) -> Glossary:
        return self._store.glossary

    def load(self, terms: Iterable[Term]) -> "Namer":
        store, known = self._store, self._store.compiled.numbers
        wanted = {term for term in terms if term not in self._names}
        ids = store.terms.ids(term for term in wanted if term not in known)
        nodes = {id_: term for term, id_ in ids.items() if not is_literal(term)}
        # The data may label a concept or a property that the ontology does not.
        unlabelled = [term for term in wanted if term in known and not self._glossary[term].label]
        nodes |= {store.term_id(t): t for t in unlabelled if not store.schema.defines(t)}
        found = {nodes[id_]: name for id_, name in names_of(store, nodes).items()} if nodes else {}
        if any(term in store.schema.properties for term in unlabelled):
            found |= _property_labels(store, tuple(store.languages))
        for term in wanted:
            number = number_of(store.kb, ids[term]) if term in ids else known.get(term)
            self._names[term] = self._named(term, number, found.get(term))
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

    def _named(self, term: Term, number: int | None, found: NodeName | None) -> Name:
        glossary = self._glossary
        short = shorten(term, self._store.kb.prefixes)
        if term == RDF.type:
            return Name(term, number, "is a", short, in_schema=True)
        if self._is_in_schema(term):
            entry = glossary[term]
            label = entry.label or (found.text if found else plain_name(term))
            return Name(term, number, label, short, glossary.code(term), entry.definition, True)
        if is_literal(term):
            return Name(term, number, value_of(term), short)
        label, source = found or (glossary[term].label or bare_name(term), NameSource.NONE)
        return Name(term, number, label, short, source=source)

    def _is_in_schema(self, term: Term) -> bool:
        schema = self._store.schema
        return schema.has_term(term)
