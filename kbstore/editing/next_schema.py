"""The schema that follows from a change: the ontology, with what the data then adds to it."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kbstore.editing.change import ChangeRequest
from kbstore.editing.contents import StoredContents
from kbstore.models.history import NO_PROFILE
from kbstore.storage.glossaries import pack_glossary
from kbstore.storage.pointers import instances_at
from kbstore.storage.renames import rename_history
from narrower.arrays import NONE, distinct
from narrower.possibilities.value_statements import with_concepts_in_use
from narrower.rdf.dataset import SUBJECT
from narrower.rdf.indexed import EditedData, nodes_in
from narrower.rdf.terms import Term, Triple, is_blank
from narrower.schema.axioms import Axioms
from narrower.schema.glossary import Glossary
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

    def glossary(self, ontology: Ontology, earlier: Glossary) -> bytes:
        """The labels and definitions of its terms, as a revision stores them.

        A concept that a version has dropped keeps the `earlier` ones, since its IRI seldom speaks.
        """
        kept = {t: earlier.entries[t] for t in self.schema.axioms.dropped if t in earlier.entries}
        return pack_glossary({**kept, **ontology.glossary(self.schema, self.extension).entries})


def next_schema(contents: StoredContents, change: ChangeRequest) -> NextSchema:
    """The schema after a change, and whether it needs a new revision.

    The ontology's files are read only if the change can make a difference to what they say.
    """
    data, was = change.data, contents.schema.axioms
    if change.keeps_schema:
        return NextSchema(contents.schema, False, frozenset(), frozenset())
    extension, changes = extension_changes(contents, data)
    if change.ontology or changes:
        ontology = change.ontology or contents.ontology
        usage = Usage.of(data, ontology)
        extension, axioms = usage.extension, ontology.axioms_with(usage)
        if change.new_terms_open:
            axioms = with_concepts_in_use(axioms, contents.schema_with_concepts, data)
        else:
            axioms = axioms.with_dropped(was.dropped)
        axioms = axioms.with_asks(_asks(contents, change) if change.ontology else was.asks)
    else:
        axioms = _with_terms_in_use(contents, data)
    connections = replace(axioms, classes=was.classes, properties=was.properties)
    schema = contents.schema if axioms == was else Schema(axioms)
    return NextSchema(schema, bool(change.ontology) or connections != was, extension, changes)


def extension_changes(
    contents: StoredContents, data: EditedData, *, certainly: bool = False
) -> tuple[frozenset[Triple], frozenset[Triple]]:
    """The data's own schema triples after the edit, and those that it removes or adds.

    Unless they are `certainly` wanted, they are read only if the edit may concern them.
    """
    if not certainly and not (len(data.changed) and _may_concern_extension(contents, data)):
        return frozenset(), frozenset()
    broader = contents.schema.axioms.broader_properties
    extension = extension_of(data, broader)
    return extension, extension ^ extension_of(contents.data, broader)


def _asks(contents: StoredContents, change: ChangeRequest) -> Mapping[Term, Iterable[Term]]:
    """The successors that earlier plans and this one ask about.

    They are read from the plans, since the axioms that release 0.1.0 stored have none.
    """
    since = change.since
    history = rename_history(since.revision_id) if since else contents.store.compiled.renames
    return change.mapping.asks_after(history.asks)


def redefined_terms(old: Schema, new: NextSchema) -> set[Term]:
    """The terms that the next schema may turn into instances, or out of them, or retype."""
    terms = {term for triple in new.extension_changes for term in triple if is_blank(term)}
    was, now = old.axioms, new.schema.axioms
    if was is not now:
        passing = was.terms_not_shared_with(now)
        terms |= passing | was.concepts ^ now.concepts
        terms |= {term for term, _ in was.individuals ^ now.individuals}
        terms |= (
            {term for term, class_ in now.individuals if class_ in passing} if passing else set()
        )
    return terms


def _may_concern_extension(contents: StoredContents, data: EditedData) -> bool:
    """Whether it has a schema triple, or a subject of one, or a known node that is no instance."""
    broader = contents.schema.axioms.broader_properties
    if has_declarations(data.added.term_counts(), broader):
        return True
    if not has_declarations(contents.data.term_counts(), broader):
        return False
    if len(declarations(contents.data, distinct(data.changed[:, SUBJECT]), broader)):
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
    declared = contents.ontology.axioms_with(
        Usage(extension=extension_of(data, axioms.broader_properties))
    )
    return replace(
        axioms,
        classes=axioms.classes - (classes - declared.classes),
        properties=axioms.properties - (properties - declared.properties),
    )
