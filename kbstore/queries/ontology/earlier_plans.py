"""The upgrades and the curators' work so far, for data that has not followed them."""

from collections import defaultdict
from collections.abc import Set
from functools import partial

from django.db.models import QuerySet

from kbstore.models import Changeset, Entry, Version
from kbstore.storage import revisions
from kbstore.storage.documents import ontology_of
from kbstore.storage.replaced_values import amendments
from kbstore.storage.snapshot import Snapshot
from narrower.loading.earlier_plans import Migration
from narrower.plans import Plan
from narrower.possibilities.profiles import Assumption
from narrower.rdf.digests import digest
from narrower.rdf.terms import Term, Triple
from narrower.schema.ontology import Usage
from narrower.schema.renames import VersionKey
from narrower.schema.replacing import Replacement
from narrower.schema.schema import Schema

ADDS_FILES = "adds_files"
"""In an upgrade's details: it added a file beside those that it kept."""


def standing_upgrades(store: Snapshot) -> QuerySet[Changeset]:
    upgrades = store.changesets.filter(action=Changeset.Action.UPGRADE, undone=False)
    return upgrades.order_by("id")


def migrations(store: Snapshot) -> list[Migration]:
    """The upgrades that stand, oldest first. Their ontologies are read only when needed."""
    upgrades = standing_upgrades(store).select_related("revision__version")
    return [
        _migration(upgrade) for upgrade in upgrades.defer("revision__schema", "revision__glossary")
    ]


def _migration(upgrade: Changeset) -> Migration:
    version, before = upgrade.revision.version, upgrade.revision_before_id
    assert before is not None
    assert version.previous is not None
    return Migration(
        Plan.from_json(version.plan or {}),
        version.previous.pk,
        lambda: (revisions.compiled(before).schema, ontology_of(version)),
        partial(_schemas, before, upgrade.revision_id, version.previous),
        partial(_settled, upgrade),
    )


def _settled(upgrade: Changeset) -> frozenset[Term]:
    version = upgrade.revision.version
    if not upgrade.details.get(ADDS_FILES) or version.kb.assume != Assumption.SPECIFIC:
        return frozenset()
    assert version.previous is not None
    before, after = (ontology_of(each).modules for each in (version.previous, version))
    kept = {digest(module.dataset) for module in before}
    uploads = [module for module in after if digest(module.dataset) not in kept]
    return Replacement.of(before, uploads).added_terms()


def _schemas(before: int, after: int, previous: Version) -> tuple[Schema, Schema]:
    old, new = (revisions.compiled(revision).schema for revision in (before, after))
    if new.axioms.knows_concepts and not old.axioms.knows_concepts:
        # Release 0.1.0 stored no concepts, and all of them would look new.
        usage = Usage(old.axioms.classes, old.axioms.properties)
        old = ontology_of(previous).schema(usage)
    return old, new


def logged(store: Snapshot, effect: Entry.Effect) -> dict[VersionKey, set[Triple]]:
    """The triples to which a decision, a correction or a patch did this, unless it was undone."""
    first, last = store.kb.ids
    entries = Entry.objects.filter(
        changeset__gte=first,
        changeset__lte=last,
        changeset__action__in=Changeset.BY_HAND,
        changeset__undone=False,
        effect=effect,
    )
    rows = entries.values_list("changeset__revision__version", "subject", "predicate", "object")
    texts, found = store.terms.texts(id_ for row in rows for id_ in row[1:]), defaultdict(set)
    for version, s, p, o in rows:
        found[version].add((texts[s], texts[p], texts[o]))
    return dict(found)


def retracted(store: Snapshot, curated: Set[Triple]) -> dict[VersionKey, set[Triple]]:
    """What curators removed, except what they have stated again since, which is in `curated`."""
    history, amended = store.compiled.renames, amendments(store)
    removed, others = logged(store, Entry.Effect.REMOVED), {*curated, *amended.never_there}
    if amended.replaced:
        removed[history.current] = removed.get(history.current, set()) | amended.replaced
    return {
        version: {triple for triple in triples if history.triple(triple, version) not in others}
        for version, triples in removed.items()
    }
