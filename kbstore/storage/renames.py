"""Reading the history of renames from a knowledge base's versions and their plans."""

from kbstore.models import Changeset, KnowledgeBase, Revision, Version
from kbstore.storage.documents import ontology_of
from narrower.plans import Plan
from narrower.schema.renames import Origin, RenameHistory, VersionKey


def rename_history(revision_id: int) -> RenameHistory:
    """The history as seen from this revision's version. A version's key is that of its row.

    Plans are read only when a question leads through them.
    """
    rows = Revision.objects.values_list("version", "version__renamed")
    version, former_names = rows.get(pk=revision_id)
    return RenameHistory(version, _origin, former_names)


def version_after(kb: KnowledgeBase, changeset_number: int) -> VersionKey:
    """The version that was current once this changeset was made."""
    changesets = Changeset.objects.values_list("revision__version", flat=True)
    return changesets.get(id=kb.base + changeset_number)


def _origin(version: VersionKey) -> Origin:
    previous, plan = Version.objects.values_list("previous", "plan").get(pk=version)
    return Origin(
        previous,
        Plan.from_json(plan or {}).mapping,
        lambda: ontology_of(Version.objects.get(pk=version)).axioms,
    )
