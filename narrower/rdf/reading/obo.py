"""OBO flat files as OWL, with the IRIs that the same ontology has in its OWL release."""

from collections.abc import Iterator, Sequence

from narrower.rdf.dataset import Dataset, TermTable, encode
from narrower.rdf.reading import obo_tags as tags
from narrower.rdf.reading.blank_nodes import fresh_labels
from narrower.rdf.reading.documents import OpenedFile
from narrower.rdf.reading.obo_stanzas import Clause, Stanza, stanzas
from narrower.rdf.reading.options import Options
from narrower.rdf.reading.spelling import absolute_iri, has_scheme
from narrower.rdf.terms import Term, Triple, iri, literal
from narrower.rdf.vocabulary import OBO, OBO_IN_OWL, OWL, RDF, RDFS, STANDARD_PREFIXES, XSD

_TRUE = literal("true", datatype=XSD.boolean)
_PREFIXES = STANDARD_PREFIXES | {"obo": str(OBO), "oboInOwl": str(OBO_IN_OWL)}


def read_obo(document: OpenedFile, options: Options) -> Dataset:
    translator = _Translator(document, options)
    terms = TermTable()
    return Dataset(terms, encode(translator.triples(), terms), translator.prefixes)


class _Translator:
    def __init__(self, document: OpenedFile, options: Options) -> None:
        self._document = document
        self._options = options
        self._header, *relations = (s for s in stanzas(document) if s.kind != "Term")
        self._ontology = self._header.first("ontology")
        self._labels = fresh_labels()
        id_spaces = (clause.words for clause in self._header.tagged("idspace"))
        self.prefixes = _PREFIXES | {words[0]: words[1] for words in id_spaces if len(words) > 1}
        # `part_of` is shorthand for the relation that its cross-reference names, BFO:0000050.
        self._shorthands = {
            relation.first("id"): relation.first("xref")
            for relation in relations
            if ":" not in relation.first("id") and ":" in relation.first("xref")
        }
        self._annotations = {
            relation.first("id")
            for relation in relations
            if relation.first("is_metadata_tag") == "true"
        }

    def triples(self) -> Iterator[Triple]:
        yield from self._about_ontology()
        size = self._document.size()
        for count, stanza in enumerate(stanzas(self._document)):
            if stanza.kind in tags.KINDS:
                yield from self._about_entity(stanza)
            if count % 1000 == 0:
                self._options.report(self._document, size)

    def _about_ontology(self) -> Iterator[Triple]:
        ontology = _ontology_iri(self._ontology) if self._ontology else next(self._labels)
        yield ontology, RDF.type, OWL.Ontology
        for clause in self._header.clauses:
            if clause.tag == "import":
                yield ontology, OWL.imports, _ontology_iri(clause.text)
            elif clause.tag == "data-version":
                yield ontology, OWL.versionInfo, literal(clause.text)
            elif clause.tag not in ("ontology", "idspace"):
                yield from self._about(ontology, self._header, clause)

    def _about_entity(self, stanza: Stanza) -> Iterator[Triple]:
        identifier = stanza.first("id")
        if not identifier:
            raise self._document.fault(f"this [{stanza.kind}] has no id", stanza.line)
        entity = self._iri(identifier)
        kind = OWL.AnnotationProperty if identifier in self._annotations else None
        yield entity, RDF.type, kind or tags.KINDS[stanza.kind]
        for clause in stanza.clauses:
            if clause.tag not in tags.COMBINATIONS:
                yield from self._about(entity, stanza, clause)
        for tag, operator in tags.COMBINATIONS.items():
            if clauses := stanza.tagged(tag):
                yield from self._combination(entity, operator, clauses)
        for clause in stanza.tagged("alt_id"):
            merged = self._iri(clause.words[0])
            yield merged, RDF.type, tags.KINDS[stanza.kind]
            yield merged, OWL.deprecated, _TRUE
            yield merged, tags.REFERENCES["replaced_by"], entity

    def _about(self, subject: Term, stanza: Stanza, clause: Clause) -> Iterator[Triple]:
        references = tags.REFERENCES_OF_RELATIONS if stanza.kind == "Typedef" else tags.REFERENCES
        match clause.tag, clause.words:
            case tag, [target, *_] if tag in references:
                yield subject, references[tag], self._iri(target)
            case tag, ["true"] if tag in tags.CHARACTERISTICS:
                yield subject, RDF.type, tags.CHARACTERISTICS[tag]
            case "is_obsolete", ["true"]:
                yield subject, OWL.deprecated, _TRUE
            case "def", [text, *_]:
                yield subject, OBO.IAO_0000115, self._quoted(text, clause)
            case "synonym", [text, *rest]:
                scope = next((word for word in rest if word in tags.SYNONYMS), "RELATED")
                yield subject, tags.SYNONYMS[scope], self._quoted(text, clause)
            case "xref", [reference, *_]:
                yield subject, OBO_IN_OWL.hasDbXref, literal(reference)
            case "relationship", [relation, target, *_] if (
                stanza.kind == "Term" and relation not in self._annotations
            ):
                node = next(self._labels)
                yield subject, RDFS.subClassOf, node
                yield from self._restriction(node, relation, target)
            case "relationship" | "property_value", [relation, value, *datatype]:
                yield subject, self._iri(relation), self._value(value, datatype)
            case "relationship" | "property_value", _:
                raise self._document.fault(f"{clause.tag} needs two values", clause.line)
            case tag, _:
                yield subject, tags.TEXTS.get(tag, iri(f"{OBO_IN_OWL}{tag}")), literal(clause.text)

    def _combination(
        self, entity: Term, operator: Term, clauses: Sequence[Clause]
    ) -> Iterator[Triple]:
        previous = next(self._labels)
        yield entity, OWL.equivalentClass, previous
        yield previous, RDF.type, OWL.Class
        link = operator
        for clause in clauses:
            first, *rest = clause.words
            cell = next(self._labels)
            member = next(self._labels) if rest else self._iri(first)
            yield previous, link, cell
            yield cell, RDF.first, member
            if rest:
                yield from self._restriction(member, first, rest[0])
            previous, link = cell, RDF.rest
        yield previous, link, RDF.nil

    def _restriction(self, node: Term, relation: str, target: str) -> Iterator[Triple]:
        yield node, RDF.type, OWL.Restriction
        yield node, OWL.onProperty, self._iri(relation)
        yield node, OWL.someValuesFrom, self._iri(target)

    def _value(self, word: str, datatype: Sequence[str]) -> Term:
        if not (datatype or word.startswith('"')):
            return self._iri(word)
        text = word.removeprefix('"').removesuffix('"')
        return literal(text, datatype=self._iri(datatype[0]) if datatype else None)

    def _quoted(self, word: str, clause: Clause) -> Term:
        if not (word.startswith('"') and word[1:].endswith('"')):
            raise self._document.fault(f'{clause.tag} needs a text in "quotes"', clause.line)
        return literal(word[1:-1])

    def _iri(self, identifier: str) -> Term:
        identifier = self._shorthands.get(identifier, identifier)
        space, colon, local = identifier.partition(":")
        if not colon:
            return iri(f"{OBO}{self._ontology or 'TEMP'}#{identifier}")
        if not (local.startswith("//") or space == "urn"):
            identifier = self.prefixes.get(space, f"{OBO}{space}_") + local
        return absolute_iri(identifier, self._options.base)


def _ontology_iri(name: str) -> Term:
    stem = name.removesuffix(".obo").removesuffix(".owl")
    return iri(name if has_scheme(name) else f"{OBO}{stem}.owl")
