"""Moving a knowledge base to a new version of its ontology."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import NamedTuple

from kbstore.caller import Caller
from kbstore.confirmation import refuse_repeat
from kbstore.editing.apply import outcome_of
from kbstore.editing.change import ChangeRequest
from kbstore.editing.contents import StoredContents
from kbstore.editing.outcome import Outcome
from kbstore.editing.saving import save
from kbstore.files import Files
from kbstore.models import Changeset, Document, KnowledgeBase, Version
from kbstore.scope import Scope, StatementSet, plan_digest
from kbstore.storage.documents import imports_kept, ontology_of, save_document, with_imports
from kbstore.storage.snapshot import Snapshot, reading
from kbstore.storage.stored_data import StoredData
from kbstore.storage.transaction import writing
from narrower.collector import collector_paused
from narrower.errors import Conflict
from narrower.plans import Plan, Preview, Proposal, preview, propose
from narrower.plans.notices import about_versions
from narrower.plans.rewrite import Rewrite
from narrower.plans.statuses import Statuses
from narrower.plans.uses import Uses
from narrower.progress import Progress, part_of, silent
from narrower.rdf.digests import digest
from narrower.rdf.prefixes import with_new_version
from narrower.rdf.terms import Term
from narrower.schema.ontology import Ontology


class UpgradePreview(NamedTuple):
    figures: Preview
    scope: Scope
    head: int
    """The changeset that it is true of."""


class _Computed(NamedTuple):
    rewrite: Rewrite
    outcome: Outcome


class Upgrade:
    """A candidate version. Only `apply` changes anything."""

    def __init__(self, kb: KnowledgeBase, files: Files, document: Document | None = None) -> None:
        self._kb, self._files, self._document = kb, files, document
        alone = files.ontology()
        with reading(kb) as store:
            self.against, self._renames = store.version, store.compiled.renames
            self._imports = imports_kept(store.version, alone)
            self.ontology = with_imports(alone, self._imports)
            self.prefixes = with_new_version(store.kb.prefixes, self.ontology.prefixes)
        self.title = files.title(self.ontology)

    @contextmanager
    def contents(self) -> Iterator[StoredContents]:
        """The knowledge base in one snapshot. Its version must still be the one to upgrade from."""
        with reading(self._kb) as store:
            yield self._contents(store)

    def propose(self) -> Proposal:
        with self.contents() as contents:
            asked, never_defined = self._renames.asks, self._renames.never_defined
            return propose(contents, self.ontology, asked=asked, never_defined=never_defined)

    def notices(self, plan: Plan) -> list[str]:
        """Signs that this is not the version that was meant, found without reading the data."""
        with reading(self._kb) as store:
            plan.check(store.schema, self.ontology, StoredData(store))
        found = about_versions(self._current, self.ontology, plan.routes)
        missing = [f"The import {name} is missing." for name in self.ontology.missing_imports]
        return [*(notice.message for notice in found), *missing]

    @collector_paused()
    def preview(self, plan: Plan, *, direct: bool = False) -> UpgradePreview:
        with self.contents() as before:
            rewrite, after = self._computed(before, plan, direct)
            scope = self._scope(rewrite, after, plan, direct)
            return UpgradePreview(
                preview(before, after, plan, rewrite), scope, before.store.kb.head
            )

    @collector_paused()
    def apply(
        self,
        plan: Plan,
        caller: Caller,
        *,
        direct: bool = False,
        summary: str = "",
        shown: str | None = None,
    ) -> Changeset:
        """Compute while curators go on; then switch over, taking in what they did meanwhile.

        `shown` is the fingerprint of a preview's scope. If that no longer holds, nothing is done.
        """
        refuse_repeat(self._kb, caller)

        def computed(
            before: StoredContents, progress: Progress, earlier: Outcome | None
        ) -> _Computed:
            rewrite, after = self._computed(before, plan, direct, progress, earlier)
            if shown is not None:
                self._scope(rewrite, after, plan, direct).confirm(shown, before.store.version)
            # It is cached, and so the first time it is worked out before curators have to wait.
            _ = after.glossary
            return _Computed(rewrite, after)

        with self.contents() as before:
            rewrite, outcome = computed(before, part_of(caller.progress, 0, 0.7), None)
        caller.progress("Switching to the new version", 0.7)
        with writing(self._kb, caller, exclusive=True) as store:
            if not outcome.is_current(store):
                before, progress = (
                    self._contents(Snapshot(self._kb)),
                    part_of(caller.progress, 0.7, 0.9),
                )
                rewrite, outcome = computed(before, progress, outcome)
            version = self._new_version(plan)
            # What a curator stated stays theirs under its new name.
            removed = outcome.data.removed.quads
            followed = rewrite.descendants(removed[before.data.curated(removed)])
            save(store, outcome, followed, version)
            changed = before.schema.axioms.terms_differing_from(store.schema.axioms)
            store.mention(changed | {step.old for step in plan.steps})
            store.details |= {
                "version": version.number,
                "direct": bool(outcome.context.change.since),
            }
            return store.commit(Changeset.Action.UPGRADE, summary or f"Upgraded to {version.title}")

    def _computed(
        self,
        before: StoredContents,
        plan: Plan,
        direct: bool,
        progress: Progress = silent,
        earlier: Outcome | None = None,
    ) -> _Computed:
        progress("Following the plan", 0)
        store = before.store
        plan.check(store.schema, self.ontology, before.data)
        rewrite = plan.carried_out(before.data, store.schema, self.ontology)
        since, mapping = None, plan.mapping
        if direct and (base := _last_curated(store)).number < store.kb.head:
            since = base
            mapping = self._renames.mapping_since(base.revision.version_id).then(mapping)
        change = ChangeRequest(
            rewrite.result(), self.ontology, mapping, new_terms_open=True, since=since
        )
        return _Computed(rewrite, outcome_of(before, change, part_of(progress, 0.2, 1), earlier))

    def _scope(self, rewrite: Rewrite, after: Outcome, plan: Plan, direct: bool) -> Scope:
        store = after.store
        uses = Uses(after.data, store.schema.axioms, self.ontology.axioms)
        return Scope(
            self._digest,
            plan_digest(plan, direct=direct),
            store.version.pk,
            StatementSet.of(rewrite.removed()),
            StatementSet.of(uses.statements(self._retired)),
        )

    @cached_property
    def _digest(self) -> str:
        return digest(self._files.dataset)

    @cached_property
    def _retired(self) -> set[Term]:
        return Statuses(self._current, self.ontology).retired()

    @cached_property
    def _current(self) -> Ontology:
        return ontology_of(self.against)

    def _new_version(self, plan: Plan) -> Version:
        version = Version.objects.create(
            kb=self._kb,
            number=self.against.number + 1,
            title=self.title,
            document=self._document or save_document(self._kb, self._files),
            missing_imports=self.ontology.missing_imports,
            previous=self.against,
            plan=plan.to_json(),
            renamed=self._renames.former_names_after(plan.mapping, self.ontology.axioms),
        )
        version.imports.set(self._imports)
        return version

    def _contents(self, store: Snapshot) -> StoredContents:
        if store.version.pk != self.against.pk:
            raise Conflict(
                f"The ontology of {self._kb.name} changed meanwhile: it is now "
                f"{store.version.title}. Start the upgrade again."
            )
        return StoredContents(store, self._current)


def _last_curated(store: Snapshot) -> Changeset:
    """The newest changeset that is not an upgrade."""
    return store.changesets.exclude(action=Changeset.Action.UPGRADE).latest("id")
