"""What terms are called and what they mean, for people to read."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from narrower.rdf.graph import Graph
from narrower.rdf.terms import Term, is_iri, is_literal, language_of, local_name, value_of
from narrower.rdf.vocabulary import DC, DCTERMS, FOAF, OBO, OBO_IN_OWL, RDF, RDFS, SKOS, schema_org
from narrower.schema.deprecation import retirements

LABELS = (SKOS.prefLabel, RDFS.label, *schema_org("name"), FOAF.name, DCTERMS.title, DC.title)
"""The properties that name a thing, best first."""
INSTANCE_LABELS = (*LABELS, *schema_org("headline"), RDF.value)

_DEFINITIONS = (SKOS.definition, OBO.IAO_0000115, RDFS.comment, DCTERMS.description, DC.description)
_SYNONYMS = (SKOS.altLabel, OBO_IN_OWL.hasExactSynonym, OBO_IN_OWL.hasRelatedSynonym)
_CODE = re.compile(r"[A-Z]{1,3}\d+[a-z]?(?:_[A-Z]\d+)?(?=_[A-Za-z])")


class GlossaryEntry(NamedTuple):
    label: str = ""
    definition: str = ""
    synonyms: Sequence[str] = ()
    """Its other names, in any language."""
    advice: str = ""
    """What the ontology says to use in place of a deprecated term."""


@dataclass(frozen=True)
class Glossary:
    entries: Mapping[Term, GlossaryEntry]

    @classmethod
    def read(cls, graph: Graph, terms: Iterable[Term], prefixes: Mapping[str, str]) -> Self:
        retired = retirements(graph, prefixes)
        entries = {}
        for term in terms:
            about = graph.about(term)
            label = preferred_text(about, LABELS)
            texts = (o for predicate in (*LABELS, *_SYNONYMS) for o in about.get(predicate, ()))
            names = {value_of(text) for text in texts if is_literal(text)}
            advice = retired[term].advice if term in retired else ""
            definition = preferred_text(about, _DEFINITIONS)
            entry = GlossaryEntry(label, definition, tuple(sorted(names - {label})), advice)
            if any(entry):
                entries[term] = entry
        return cls(entries)

    def __getitem__(self, term: Term) -> GlossaryEntry:
        return self.entries.get(term, GlossaryEntry())

    def label(self, term: Term) -> str:
        return self[term].label or plain_name(term)

    def code(self, term: Term) -> str:
        """The short code, such as E22, by which curators know a term whose label omits it."""
        match = _CODE.match(local_name(term))
        return match[0] if match and not self.label(term).startswith(match[0]) else ""


def preferred_text(about: Mapping[Term, Sequence[Term]], predicates: Sequence[Term]) -> str:
    """The text of the first predicate that has any: English, else untagged, else any language."""
    for predicate in predicates:
        if predicate in about:
            texts = {o: v for o in about[predicate] if is_literal(o) and (v := value_of(o).strip())}
            if texts:
                return texts[min(texts, key=_language_rank if len(texts) > 1 else None)]
    return ""


def plain_name(term: Term) -> str:
    """What to call a term that has no label."""
    return local_name(term).replace("_", " ") if is_iri(term) else value_of(term)


def _language_rank(text: Term) -> tuple[int, Term]:
    language = language_of(text).partition("-")[0]
    return {"en": 0, "": 1}.get(language, 2), text
