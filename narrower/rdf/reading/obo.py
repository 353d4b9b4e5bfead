"""OBO flat files as OWL, with the IRIs that the same ontology has in its OWL release."""

import re
from collections.abc import Generator, Iterator, Sequence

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
_CONDITIONAL = ("is_a", "relationship", "disjoint_from", "equivalent_to")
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
        # A release's products, such as pato/pato-base, all name their relations alike.
        self._home = "" if has_scheme(self._ontology) else re.split(r"[/.]", self._ontology)[0]
        self._labels = fresh_labels()
        id_spaces = (clause.words for clause in self._header.tagged("idspace"))
        self.prefixes = _PREFIXES | {words[0]: words[1] for words in id_spaces if len(words) > 1}
        # `part_of` is shorthand for the relation that its cross-reference names, BFO:0000050.
        self._shorthands = {
            relation.first("id"): reference
            for relation in relations
            if ":" not in relation.first("id") and (reference := _standard_name(relation))
        }
        self._class_level = {
            relation.first("id")
            for relation in relations
            if "true" in (relation.first("is_class_level"), relation.first("is_class_level_tag"))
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
            if stanza.kind == "Typedef":
                # OWL has no such properties, and keeps what follows from them (section 5.4).
                for clause in stanza.tagged(tag):
                    pair = entity, self._iri(clause.words[0])
                    low, high = pair if tag == "intersection_of" else pair[::-1]
                    yield low, RDFS.subPropertyOf, high
            elif clauses := stanza.tagged(tag):
                yield from self._combination(entity, operator, clauses)
        for clause in stanza.tagged("alt_id"):
            merged = self._iri(clause.words[0])
            yield merged, RDF.type, tags.KINDS[stanza.kind]
            yield merged, OWL.deprecated, _TRUE
            yield merged, tags.REFERENCES["replaced_by"], entity

    def _about(self, subject: Term, stanza: Stanza, clause: Clause) -> Iterator[Triple]:
        references = tags.REFERENCES_OF_RELATIONS if stanza.kind == "Typedef" else tags.REFERENCES
        if stanza.kind == "Term" and clause.tag in _CONDITIONAL and "gci_" in clause.rest:
            subject = yield from self._conditioned(subject, clause)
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
                yield from self._restriction(node, relation, target, clause)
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
                yield from self._restriction(member, first, rest[0], clause)
            previous, link = cell, RDF.rest
        yield previous, link, RDF.nil

    def _conditioned(self, entity: Term, clause: Clause) -> Generator[Triple, None, Term]:
        """Returns the class of those of its instances of which the clause holds (section 5.2.2)."""
        given = [clause.qualifiers.get(name) for name in ("gci_relation", "gci_filler")]
        if not any(given):
            return entity
        if not (given[0] and given[1]):
            raise self._document.fault("gci_relation and gci_filler need each other", clause.line)
        node, condition = next(self._labels), next(self._labels)
        yield from self._intersection(node, entity, condition)
        yield from self._on(condition, given[0], OWL.someValuesFrom, self._iri(given[1]))
        return node

    def _restriction(
        self, node: Term, relation: str, target: str, clause: Clause
    ) -> Iterator[Triple]:
        """What a relation to a class means with the clause's qualifiers (section 5.3)."""
        given, class_ = clause.qualifiers, self._iri(target)
        bounds = {OWL[kind]: given[name] for name, kind in tags.BOUNDS.items() if name in given}
        if not all(number.isdecimal() for number in bounds.values()):
            raise self._document.fault("a cardinality must be a whole number", clause.line)
        parts = [
            (bound, literal(n, datatype=XSD.nonNegativeInteger)) for bound, n in bounds.items()
        ]
        if "0" in (given.get("cardinality"), given.get("maxCardinality")):
            complement = next(self._labels)
            yield complement, RDF.type, OWL.Class
            yield complement, OWL.complementOf, class_
            parts = [(OWL.allValuesFrom, complement)]
        elif given.get("all_only") == "true" and not parts:
            some = [(OWL.someValuesFrom, class_)] * (given.get("all_some") == "true")
            parts = [*some, (OWL.allValuesFrom, class_)]
        elif not parts:
            parts = [
                (OWL.hasValue if relation in self._class_level else OWL.someValuesFrom, class_)
            ]
        nodes = [node] if len(parts) == 1 else [next(self._labels) for _ in parts]
        if len(parts) > 1:
            yield from self._intersection(node, *nodes)
        for each, (kind, value) in zip(nodes, parts, strict=True):
            yield from self._on(each, relation, kind, value)
            if kind in bounds:
                yield each, OWL.onClass, class_

    def _on(self, node: Term, relation: str, kind: Term, value: Term) -> Iterator[Triple]:
        yield node, RDF.type, OWL.Restriction
        yield node, OWL.onProperty, self._iri(relation)
        yield node, kind, value

    def _intersection(self, node: Term, *members: Term) -> Iterator[Triple]:
        yield node, RDF.type, OWL.Class
        link = OWL.intersectionOf
        for member in members:
            cell = next(self._labels)
            yield node, link, cell
            yield cell, RDF.first, member
            node, link = cell, RDF.rest
        yield node, link, RDF.nil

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
            return iri(f"{OBO}{self._home or self._ontology or 'TEMP'}#{identifier}")
        if not (local.startswith("//") or space == "urn"):
            identifier = self.prefixes.get(space, f"{OBO}{space}_") + local
        return absolute_iri(identifier, self._options.base)


def _standard_name(relation: Stanza) -> str:
    """A relation's first cross-reference, preferring one to BFO and then one to RO."""
    references = [clause.words[0] for clause in relation.tagged("xref") if ":" in clause.words[0]]
    ranked = sorted(references, key=lambda name: (not name.startswith("BFO:"), name[:3] != "RO:"))
    return next(iter(ranked), "")


def _ontology_iri(name: str) -> Term:
    stem = name.removesuffix(".obo").removesuffix(".owl")
    return iri(name if has_scheme(name) else f"{OBO}{stem}.owl")
