"""Doing the opposite of a changeset. Nothing may be in its way."""

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from kbstore.models import Changeset, Entry, InstanceMove, LinkMove, Mention, Version
from kbstore.models.history import NO_PROFILE
from kbstore.storage import bulk
from kbstore.storage.documents import ontology_of
from kbstore.storage.labels import refresh_likeness
from kbstore.storage.revisions import Compiled
from kbstore.storage.writing import Writing
from narrower.possibilities.groups import Numbers, distinct
from narrower.rdf.terms import Term
from narrower.rdf.vocabulary import RDF
from narrower.schema.glossary import INSTANCE_LABELS
from narrower.schema.schema import Schema


def revert(store: Writing, target: Changeset) -> Changeset:
    if target.touches_everything:
        assert target.revision_before_id is not None
        store.switch_to(target.revision_before_id)
    entries = bulk.fetch(
        Entry.objects.filter(changeset=target),
        *("subject", "predicate", "object", "graph", "effect", "curated"),
    )
    quads, curated = entries[:, :4], entries[:, 5] == 1
    added, removed, rejected, reopened = (entries[:, 4] == effect for effect in Entry.Effect)
    store.remove_statements(quads[added], curated[added])
    store.add_statements(quads[removed], curated[removed])
    store.note(quads[rejected], Entry.Effect.REOPENED)
    store.note(quads[reopened], Entry.Effect.REJECTED)
    store.mention(Mention.objects.filter(changeset=target).values_list("term__text", flat=True))

    moves = bulk.fetch(InstanceMove.objects.filter(changeset=target), "term", "after", "before")
    store.move_instances(*moves.T)
    links = LinkMove.objects.filter(changeset=target)
    link_moves = bulk.fetch(links, "subject", "object", "after", "before")
    store.move_links(link_moves[:, :2], link_moves[:, 2], link_moves[:, 3])
    if not target.touches_everything:
        _restore_terms(store, target, quads[added], quads[removed])
    relabelled = np.isin(quads[:, 1], list(store.lexicon.ids(INSTANCE_LABELS).values()))
    born = moves[moves[:, 1] == NO_PROFILE, 0]
    refresh_likeness(store, distinct(np.concatenate([born, quads[relabelled, 0]])))

    original, redoing = _mark_undone(target)
    summary = f"{'Redid' if redoing else 'Undid'} changeset {original.number}: {original.summary}"
    return store.commit(Changeset.Action.UNDO, summary, undoes=target, decided=target.decided)


def _mark_undone(target: Changeset) -> tuple[Changeset, bool]:
    """Down a chain of undos, every second one is undone. Returns its start, and if that stands."""
    chain = [target]
    while chain[-1].undoes:
        chain.append(chain[-1].undoes)
    for undone, links in ((True, chain[::2]), (False, chain[1::2])):
        Changeset.objects.filter(id__among=[link.id for link in links]).update(undone=undone)
    return chain[-1], len(chain) % 2 == 0


def _restore_terms(store: Writing, target: Changeset, gone: Numbers, back: Numbers) -> None:
    """A term that only the data uses comes and goes with the triples that use it."""
    classes, properties = _used_in(store, back)
    if removed := target.details.get("terms_removed"):
        classes, properties = classes | {*removed["classes"]}, properties | {*removed["properties"]}
    # A term that the data speaks of stays, unless it came with this very changeset.
    spoken_of = {store.compiled.terms.get(number) for number in store.outsiders()}
    loose = set().union(*_used_in(store, gone)) - spoken_of
    loose = {term for term in loose if _is_unconnected(store.schema, term)}
    if loose:
        loose -= _terms_of_ontology(store.compiled)
    own = target.details.get("terms_added", {})

    def leaving(sort: str, column: str) -> set[Term]:
        terms = loose & getattr(store.schema.axioms, sort) | {*own.get(sort, ())}
        return _unused(store, terms, column)

    axioms = store.schema.axioms
    axioms = replace(
        axioms,
        classes=axioms.classes - leaving("classes", "object"),
        properties=axioms.properties - leaving("properties", "predicate"),
    ).with_terms(classes, properties)
    if axioms != store.schema.axioms:
        store.change_terms(Schema(axioms))


def _used_in(store: Writing, quads: Numbers) -> tuple[set[Term], set[Term]]:
    """The classes and the properties."""
    typing = quads[:, 1] == store.term_id(RDF.type)
    classes, properties = (
        {*store.lexicon.texts(distinct(ids).tolist()).values()}
        for ids in (quads[typing, 2], quads[~typing, 1])
    )
    return classes, properties


def _is_unconnected(schema: Schema, term: Term) -> bool:
    return all(
        terms.above(bit := terms.bit(term)) | terms.below(bit) == bit
        for terms in (schema.classes, schema.properties)
    )


@lru_cache(4)
def _terms_of_ontology(compiled: Compiled) -> frozenset[Term]:
    """Kept, since reading the ontology takes far longer than undoing a decision."""
    axioms = ontology_of(Version.objects.get(revisions=compiled.revision_id)).axioms
    return axioms.classes | axioms.properties


def _unused(store: Writing, terms: Iterable[Term], column: str) -> set[Term]:
    statements = store.statements
    if column == "object":
        statements = statements.filter(predicate=store.term_id(RDF.type))
    ids = store.lexicon.ids(terms)
    return {term for term, id_ in ids.items() if not statements.filter(**{column: id_}).exists()}
