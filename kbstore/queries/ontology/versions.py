"""The versions that a knowledge base has been through, and how it came to each."""

from collections import Counter
from typing import NamedTuple

from kbstore.models import Changeset, Version
from kbstore.queries.knowledge_bases import versions
from kbstore.storage.reading import Reading
from narrower.plans import ACTIONS, Plan


class Edition(NamedTuple):
    version: Version
    changeset: Changeset
    """The creation or upgrade that brought it."""
    plan: Plan

    @property
    def actions(self) -> list[tuple[str, int]]:
        return actions_in(self.plan)


def editions(store: Reading) -> list[Edition]:
    """Newest first."""
    bringing = store.changesets.filter(
        action__in=(Changeset.Action.CREATE, Changeset.Action.UPGRADE)
    )
    # Supplying an import makes another row for a version, but over the same document.
    documents = dict(bringing.values_list("id", "revision__version__document"))
    changesets = {documents[changeset.id]: changeset for changeset in bringing.defer("details")}
    return [
        Edition(version, changesets[version.document_id], Plan.from_json(version.plan or {}))
        for version in versions(store.version)
    ]


def actions_in(plan: Plan) -> list[tuple[str, int]]:
    """How many rows each action has."""
    return Counter(ACTIONS[step.action].label for step in plan.steps).most_common()
