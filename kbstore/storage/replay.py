"""The upgrades that a knowledge base has been through, for data that has not followed them."""

from django.db.models import QuerySet

from kbstore.models import Changeset
from kbstore.storage import revisions
from kbstore.storage.documents import ontology_of
from kbstore.storage.reading import Reading
from narrower.plans import Plan
from narrower.refresh.following import Migration


def standing_upgrades(store: Reading) -> QuerySet[Changeset]:
    upgrades = store.changesets.filter(action=Changeset.Action.UPGRADE, undone=False)
    return upgrades.order_by("id")


def has_moved_data(store: Reading) -> bool:
    """Whether any of their plans could change a statement."""
    stored = standing_upgrades(store).values_list("revision__version__plan", flat=True)
    plans = (Plan.from_json(plan) for plan in stored if plan)
    return any(plan.changes_any({step.old for step in plan.steps}) for plan in plans)


def migrations(store: Reading) -> list[Migration]:
    """Oldest first. Their ontologies are read only if they turn out to be needed."""
    upgrades = standing_upgrades(store).select_related("revision__version")
    return [
        _migration(upgrade) for upgrade in upgrades.defer("revision__schema", "revision__glossary")
    ]


def _migration(upgrade: Changeset) -> Migration:
    version, before = upgrade.revision.version, upgrade.revision_before_id
    assert before is not None
    return Migration(
        Plan.from_json(version.plan or {}),
        lambda: (revisions.compiled(before).schema, ontology_of(version)),
    )
