"""The schema that follows from a change: the ontology, with what the data then adds to it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kbstore.db.packing import pack
from kbstore.editing.change import ChangeRequest
from kbstore.editing.contents import StoredContents
from kbstore.models.history import NO_PROFILE
from kbstore.storage.pointers import instances_at
from narrower.arrays import NONE, distinct
from narrower.rdf.dataset import SUBJECT
from narrower.rdf.indexed import EditedData, nodes_in
from narrower.rdf.terms import Term, Triple, is_blank
from narrower.schema.axioms import Axioms
from narrower.schema.ontology import Ontology, Usage, declarations, extension_of, has_declarations
from narrower.schema.schema import Schema


class NextSchema(NamedTuple):
    schema: Schema
    is_new_revision: bool
    """Whether it differs by more than unconnected terms, so that any profile may change."""
    extension: frozenset[Triple]
    """The data's own schema triples, or none if the change has nothing to do with them."""
    extension_changes: frozenset[Triple]
    """Those that the change removes or adds."""

    def glossary(self, ontology: Ontology) -> bytes:
        """The labels and definitions of its terms, as a revision stores them."""
        return pack(ontology.glossary(self.schema, self.extension).entries)


def next_schema(contents: StoredContents, change: ChangeRequest) -> NextSchema:
    """The ontology's files are read only if the change can make a difference to what they say."""
    data, was = change.data, contents.schema.axioms
    extension = changes = frozenset[Triple]()
    if change.ontology or _may_concern_extension(contents, data):
        extension = extension_of(data)
        changes = extension ^ extension_of(contents.data) if len(data.changed) else changes
    if change.ontology or changes:
        classes, properties = data.term_counts()
        usage = Usage(frozenset(classes), frozenset(properties), extension)
        axioms = (change.ontology or contents.ontology).axioms_with(usage)
    else:
        axioms = _with_terms_in_use(contents, data)
    connections = replace(axioms, classes=was.classes, properties=was.properties)
    schema = contents.schema if axioms == was else Schema(axioms)
    return NextSchema(schema, bool(change.ontology) or connections != was, extension, changes)


def redefined_terms(old: Schema, new: NextSchema) -> set[Term]:
    """The terms that the next schema may turn into instances, or out of them, or retype."""
    terms = {term for triple in new.extension_changes for term in triple if is_blank(term)}
    was, now = old.axioms, new.schema.axioms
    if was is not now:
        terms |= was.terms_not_shared_with(now)
        terms |= {term for term, _ in _individuals(old) ^ _individuals(new.schema)}
    return terms


def _individuals(schema: Schema) -> set[tuple[Term, frozenset[Term]]]:
    members = schema.classes.members
    return {(term, frozenset(members(types))) for term, types in schema.individuals.items()}


def _may_concern_extension(contents: StoredContents, data: EditedData) -> bool:
    """Whether it has a schema triple, or a subject of one, or a known node that is no instance."""
    if has_declarations(data.added.term_counts()):
        return True
    if not has_declarations(contents.data.term_counts()):
        return False
    if len(declarations(contents.data, distinct(data.changed[:, SUBJECT]))):
        return True
    nodes = contents.data.stored(nodes_in(data.changed, data.terms))
    nodes = nodes[nodes != NONE]
    return bool(np.any(instances_at(contents.store, nodes).at(nodes) == NO_PROFILE))


def _with_terms_in_use(contents: StoredContents, data: EditedData) -> Axioms:
    """A term that only the data uses comes with its first statement and goes with its last."""
    schema = contents.schema
    axioms = schema.axioms.with_terms(*data.added.term_counts())
    if not len(data.removed):
        return axioms
    classes, properties = (
        {
            term
            for term in removed.keys() - left.keys()
            if (bit := terms.bit(term)) and terms.above(bit) | terms.below(bit) == bit
        }
        for terms, removed, left in zip(
            (schema.classes, schema.properties),
            data.removed.term_counts(),
            data.term_counts(),
            strict=True,
        )
    )
    if not classes and not properties:
        return axioms
    declared = contents.ontology.axioms_with(Usage(extension=extension_of(data)))
    return replace(
        axioms,
        classes=axioms.classes - (classes - declared.classes),
        properties=axioms.properties - (properties - declared.properties),
    )
