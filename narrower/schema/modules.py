"""The files that an ontology is made of. Each is a module, which has releases of its own."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from narrower.arrays import distinct
from narrower.rdf.dataset import OBJECT, PREDICATE, SUBJECT, Dataset, Ids
from narrower.rdf.graph import Graph
from narrower.rdf.indexed import described
from narrower.rdf.reading.merging import detached, merge
from narrower.rdf.terms import Term, is_iri, is_literal, local_name, value_of
from narrower.rdf.vocabulary import OWL, RDF, SKOS, is_built_in
from narrower.schema import axiom_reader
from narrower.schema.concepts import BroaderProperties
from narrower.schema.glossary import entry_of

_LONGEST_VERSION = 20
_OBO_RELEASE = re.compile(r"\breleases/([^/\s]+)")
"""OBO gives a version as a path, such as hp/releases/2020-10-12."""
_STANDARD = BroaderProperties.declared_in()


@dataclass(frozen=True, eq=False)
class Module:
    """One file of an ontology, with the terms that it defines and the ontologies that it imports.

    These are read from its rows alone, so that a large thesaurus need not be indexed.
    """

    name: str
    dataset: Dataset
    files: int = 1
    """More if release 0.1.0 stored several files as one, which cannot be told apart again."""

    @cached_property
    def iris(self) -> list[Term]:
        """What it calls itself. A header that only stands for one of its imports does not count."""
        return [header for header in self._headers if is_iri(header)]

    @cached_property
    def title(self) -> str:
        """Its name and version as it gives them, or the empty string."""
        schemes = sorted(self._typed(SKOS.ConceptScheme))
        headers = [*self._headers[:1], *(schemes if len(schemes) == 1 else ())]
        graph = Graph(described(self.dataset, self.dataset.numbers(headers)).triples())
        for header in headers:
            name = entry_of(graph, header).label
            versions = graph.objects(header, OWL.versionInfo)
            version = next((value_of(v).strip() for v in versions if is_literal(v)), "")
            if release := _OBO_RELEASE.search(version):
                version = release[1]
            if len(version) > _LONGEST_VERSION or version in name:
                version = ""
            if name or version:
                return f"{name or local_name(header)} {version}".strip()
        return ""

    @cached_property
    def classes(self) -> set[Term]:
        related = self._ends(axiom_reader.CLASS_RELATIONS, SUBJECT)
        return own_terms(self._typed(*axiom_reader.CLASS_TYPES) | related)

    @cached_property
    def properties(self) -> set[Term]:
        predicates = (*axiom_reader.PROPERTY_RELATIONS, *axiom_reader.SIGNATURES)
        return own_terms(
            self._typed(*axiom_reader.PROPERTY_TYPES) | self._ends(predicates, SUBJECT)
        )

    @cached_property
    def concepts(self) -> set[Term]:
        placed = self._ends([*_STANDARD.upward, SKOS.topConceptOf], SUBJECT)
        placed |= self._ends([*_STANDARD.downward, SKOS.hasTopConcept], OBJECT)
        return own_terms(self._typed(SKOS.Concept) | placed) - self.classes

    @cached_property
    def terms(self) -> set[Term]:
        """The terms that it declares or gives a place, as against those that it only refers to."""
        return self.classes | self.properties | self.concepts

    @cached_property
    def subjects(self) -> set[Term]:
        return own_terms(self._texts(self.dataset.quads, SUBJECT))

    @cached_property
    def named(self) -> set[Term]:
        """Every IRI that it has as a subject or an object."""
        return self.subjects | own_terms(self._texts(self.dataset.quads, OBJECT))

    def describing(self, terms: Iterable[Term]) -> set[Term]:
        """Those of these terms of which it says more than their type.

        A type alone says little, since ontology editors declare every term that is used.
        """
        data = self.dataset
        rows = data.match(data.numbers(terms))
        return self._texts(rows[~np.isin(rows[:, PREDICATE], data.numbers([RDF.type]))], SUBJECT)

    def defined_alike(self, other: "Module") -> set[Term]:
        """The terms that both define, and neither merely declares."""
        return other.describing(self.describing(self.terms & other.terms))

    @cached_property
    def imports(self) -> set[Term]:
        return self._ends([OWL.imports], OBJECT)

    @cached_property
    def _headers(self) -> list[Term]:
        imported = set(map(bare_iri, self.imports))
        return sorted(h for h in self._typed(OWL.Ontology) if bare_iri(h) not in imported)

    def _typed(self, *classes: Term) -> set[Term]:
        data = self.dataset
        rows = data.match(None, data.numbers([RDF.type]), data.numbers(classes))
        return self._texts(rows, SUBJECT)

    def _ends(self, predicates: Iterable[Term], column: int) -> set[Term]:
        return self._texts(self.dataset.match(None, self.dataset.numbers(predicates)), column)

    def _texts(self, rows: Ids, column: int) -> set[Term]:
        return set(map(self.dataset.terms.texts.__getitem__, distinct(rows[:, column]).tolist()))


def together(modules: Sequence[Module]) -> Dataset:
    """The statements of them all, with each one's blank nodes apart from the others'."""
    first, *others = (module.dataset for module in modules)
    return merge([detached(first), *others]) if others else first


def bare_iri(name: Term) -> str:
    """An ontology's IRI without the differences that publishers treat as none."""
    return value_of(name).rstrip("/#").removeprefix("https:").removeprefix("http:")


def own_terms(terms: Iterable[Term]) -> set[Term]:
    """The IRIs among these that are not built in."""
    return {term for term in terms if is_iri(term) and not is_built_in(term)}
