"""What terms are called and what they mean, for people to read, in every language that is given."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from types import MappingProxyType
from typing import NamedTuple, Self

from narrower.collector import collector_paused
from narrower.rdf.graph import Graph
from narrower.rdf.terms import Term, is_iri, is_literal, language_of, local_name, value_of
from narrower.rdf.vocabulary import (
    DC,
    DCTERMS,
    FOAF,
    OBO,
    OBO_IN_OWL,
    RDF,
    RDFS,
    SKOS,
    SKOS_XL,
    schema_org,
)
from narrower.schema.class_expressions import Condition, conditions_of
from narrower.schema.deprecation import SIGNS, Signs, retirements

LABELS = (SKOS.prefLabel, RDFS.label, *schema_org("name"), FOAF.name, DCTERMS.title, DC.title)
"""The properties that name a thing, best first."""
INSTANCE_LABELS = (*LABELS, *schema_org("headline"), RDF.value)

_DEFINITIONS = (
    *(SKOS.definition, OBO.IAO_0000115, SKOS.scopeNote),
    *(RDFS.comment, DCTERMS.description, DC.description),
)
_SYNONYMS = (SKOS.altLabel, OBO_IN_OWL.hasExactSynonym, OBO_IN_OWL.hasRelatedSynonym)
_NAMES = frozenset({*LABELS, *_SYNONYMS})
_TEXTS = {
    predicate: predicate for predicate in (*_NAMES, *_DEFINITIONS, SKOS.hiddenLabel, SKOS.notation)
} | {SKOS_XL[name]: SKOS[name] for name in ("prefLabel", "altLabel", "hiddenLabel")}
"""Each property that gives a text, with the one that it is read as."""
_HOLDING_TEXT = (SKOS_XL.literalForm, RDF.value)
_CODE = re.compile(r"[A-Z]{1,3}\d+[a-z]?(?:_[A-Z]\d+)?(?=_[A-Za-z])")
_LONGEST_CODE = 16

Texts = Mapping[Term, Sequence[Term]]
"""What is said of one subject, by predicate."""


class Wording(NamedTuple):
    """What one language says of a term."""

    label: str = ""
    definition: str = ""
    synonyms: Sequence[str] = ()
    note: str = ""


class GlossaryEntry(NamedTuple):
    label: str = ""
    definition: str = ""
    """Its definition, or else its scope note, or else a comment."""
    synonyms: Sequence[str] = ()
    """All its other names, in any language."""
    advice: str = ""
    """What the ontology says to use in place of a deprecated term."""
    note: str = ""
    """The scope note of a term that has a definition too."""
    notation: str = ""
    hidden: Sequence[str] = ()
    """Those of the synonyms by which it is found, but which are not shown: misspellings, say."""
    translations: Mapping[str, Wording] = MappingProxyType({})
    """By language tag, if it is described in more than one."""
    conditions: Sequence[Condition] = ()
    """What OWL's class expressions say of a class's members."""
    replaced_by: Sequence[Term] = ()
    """For a deprecated term or an alias, what the ontology names in its place."""
    consider: Sequence[Term] = ()

    def in_languages(self, languages: Sequence[str]) -> Self:
        """This entry with the label, definition and note of the first language that has each."""
        tags = sorted(self.translations, key=lambda tag: (language_rank(tag, languages), tag))
        wanted = [self.translations[tag] for tag in tags if _position(tag, languages) is not None]
        if not wanted:
            return self
        label = next((wording.label for wording in wanted if wording.label), self.label)
        defining = next((wording for wording in wanted if wording.definition), self)
        return self._replace(
            label=label,
            definition=defining.definition,
            note=defining.note,
            synonyms=tuple(sorted({self.label, *self.synonyms} - {label, ""})),
        )


_UNDESCRIBED = GlossaryEntry()


@dataclass(frozen=True)
class Glossary:
    """The labels and definitions of a version's terms, in a reader's languages."""

    entries: Mapping[Term, GlossaryEntry]
    languages: tuple[str, ...] = ()
    """The reader's, best first. After them come English, untagged text and any language."""

    @classmethod
    @collector_paused()
    def read(
        cls, graph: Graph, terms: Iterable[Term], prefixes: Mapping[str, str], signs: Signs = SIGNS
    ) -> Self:
        retired = retirements(graph, prefixes, signs)
        entries = {}
        for term in terms:
            entry = entry_of(graph, term)
            if said := retired.get(term):
                successors = (*said.replaced_by, *said.alias_of)
                entry = entry._replace(
                    advice=said.advice, replaced_by=successors, consider=said.consider
                )
            if conditions := conditions_of(graph, term):
                entry = entry._replace(conditions=conditions)
            if any(entry):
                entries[term] = entry
        return cls(entries)

    def in_languages(self, languages: Iterable[str]) -> Self:
        return replace(self, languages=tuple(tag.lower() for tag in languages))

    def __getitem__(self, term: Term) -> GlossaryEntry:
        entry = self.entries.get(term, _UNDESCRIBED)
        is_translated = self.languages and entry.translations
        return entry.in_languages(self.languages) if is_translated else entry

    def label(self, term: Term) -> str:
        return self[term].label or plain_name(term)

    def code(self, term: Term) -> str:
        """The short code, such as E22, by which curators know a term whose label omits it."""
        match = _CODE.match(local_name(term))
        code = match[0] if match else self[term].notation
        return "" if len(code) > _LONGEST_CODE or self.label(term).startswith(code) else code


def entry_of(graph: Graph, term: Term) -> GlossaryEntry:
    """The term's glossary entry as the graph gives it, without what takes the term's place."""
    texts = _texts_of(graph, term)
    if not texts:
        return _UNDESCRIBED
    label, definition, shown, note = _wording(texts)
    hidden = sorted(_values(texts.get(SKOS.hiddenLabel, ())) - {label, *shown})
    notation = preferred_text(texts, [SKOS.notation])
    texts.pop(SKOS.notation, None)
    synonyms = tuple(sorted((*shown, *hidden)))
    entry = GlossaryEntry(label, definition, synonyms, "", note, notation, tuple(hidden))
    by_language: dict[str, dict[Term, list[Term]]] = {}
    for predicate, literals in texts.items():
        for text in literals:
            by_language.setdefault(language_of(text), {}).setdefault(predicate, []).append(text)
    if len(by_language) < 2:
        return entry
    wordings = ((tag, _wording(by_language[tag])) for tag in sorted(by_language))
    return entry._replace(translations={tag: wording for tag, wording in wordings if any(wording)})


def preferred_text(about: Texts, predicates: Sequence[Term], languages: Sequence[str] = ()) -> str:
    """The text of the first predicate that has any, in the best language that it has.

    A later predicate's text is preferred if it is in a language that the reader prefers. One
    without a tag may be in any language, so nothing later is preferred to it.
    """
    found, place = "", len(languages)
    for predicate in predicates:
        if predicate in about:
            texts = {o: v for o in about[predicate] if is_literal(o) and (v := value_of(o).strip())}
            if not texts:
                continue
            best = next(iter(texts))
            if len(texts) > 1:
                best = min(texts, key=lambda t: (language_rank(language_of(t), languages), t))
            if not languages:
                return texts[best]
            its_place = min(language_rank(language_of(best), languages)[0], len(languages))
            if not found or its_place < place:
                found, place = texts[best], its_place
            if not all(map(language_of, texts)):
                break
    return found


def plain_name(term: Term) -> str:
    """What to call a term that has no label."""
    return local_name(term).replace("_", " ") if is_iri(term) else value_of(term)


def language_rank(tag: str, languages: Sequence[str] = ()) -> tuple[int, bool]:
    """A sort key for a language tag, which is lowest for the best.

    The reader's languages come first, then English, untagged text and any other.

    Of two kinds of one language, such as `pt` and `pt-br`, the one that was asked for is better.
    """
    position = _position(tag, languages)
    if position is not None:
        return position, tag != languages[position]
    return len(languages) + {"en": 0, "": 1}.get(tag.partition("-")[0], 2), False


def _position(tag: str, languages: Sequence[str]) -> int | None:
    primary = tag.partition("-")[0]
    return next((n for n, own in enumerate(languages) if own.partition("-")[0] == primary), None)


def _texts_of(graph: Graph, term: Term) -> dict[Term, list[Term]]:
    """The term's labels and notes, by predicate.

    A SKOS-XL label is a node that holds the text, and so is a note that has a source or a date.
    """
    texts: dict[Term, list[Term]] = {}
    for predicate, objects in graph.about(term).items():
        if read_as := _TEXTS.get(predicate):
            for object_ in objects:
                found = [object_]
                if not is_literal(object_):
                    found = [*filter(is_literal, graph.objects(object_, *_HOLDING_TEXT))]
                if found:
                    texts.setdefault(read_as, []).extend(found)
    return texts


def _wording(texts: Texts) -> Wording:
    label, definition = preferred_text(texts, LABELS), preferred_text(texts, _DEFINITIONS)
    names = _values(text for predicate in _NAMES.intersection(texts) for text in texts[predicate])
    note = preferred_text(texts, [SKOS.scopeNote])
    synonyms = tuple(sorted(names - {label}))
    return Wording(label, definition, synonyms, "" if note == definition else note)


def _values(literals: Iterable[Term]) -> set[str]:
    return {value_of(text).strip() for text in literals} - {""}
