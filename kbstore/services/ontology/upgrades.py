"""Moving a knowledge base to a new version of its ontology."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from django.db.models import Q

from kbstore.caller import Caller
from kbstore.confirmation import fingerprint, refuse_repeat
from kbstore.editing.apply import outcome_of
from kbstore.editing.change import ChangeRequest
from kbstore.editing.contents import StoredContents
from kbstore.editing.outcome import Outcome
from kbstore.editing.saving import save
from kbstore.files import Files
from kbstore.models import Changeset, Document, KnowledgeBase, Version
from kbstore.queries.history.refusals import kept_false
from kbstore.queries.ontology.earlier_plans import ADDS_FILES
from kbstore.scope import Scope, StatementSet, plan_digest
from kbstore.services.ontology.dependents import checked
from kbstore.storage.documents import (
    dropped_after,
    keeping_others,
    ontology_of,
    replacing_all,
    save_document,
)
from kbstore.storage.glossaries import reworded
from kbstore.storage.misfits import in_details, save_misfits, waiting_misfits
from kbstore.storage.snapshot import Snapshot, reading
from kbstore.storage.stored_data import StoredData
from kbstore.storage.transaction import writing
from narrower.collector import collector_paused
from narrower.errors import Conflict
from narrower.plans import Plan, Preview, Proposal, preview, propose
from narrower.plans.misfits import Misfits, made_wrong
from narrower.plans.notices import about_upload
from narrower.plans.plan_tables import TablePlan, plan_from_table
from narrower.plans.rewrite import Rewrite
from narrower.plans.statuses import Statuses
from narrower.plans.uses import Uses
from narrower.possibilities.profiles import Assumption
from narrower.progress import Progress, part_of, silent
from narrower.rdf.digests import digest
from narrower.rdf.prefixes import with_new_version
from narrower.rdf.reading import File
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
    """A candidate version. Only `apply` changes anything.

    With `keep_others` the files replace those that they are new versions of, or else the one named
    in `replacing`, and the others stay. `document` holds the files, if they are stored already.
    """

    def __init__(
        self,
        kb: KnowledgeBase,
        files: Files,
        document: Document | None = None,
        *,
        keep_others: bool = False,
        replacing: str = "",
    ) -> None:
        self._kb, self._uploads = kb, files
        with reading(kb) as store:
            self.against, self._renames = store.version, store.compiled.renames
            if keep_others or replacing:
                following = keeping_others(store.version, self._current, files, replacing)
                document = None
            else:
                following = replacing_all(store.version, files)
            self._files, self._imports, _ = following
            self.ontology = following.ontology.with_signs(store.kb.signs)
            self.prefixes = with_new_version(store.kb.prefixes, self.ontology.prefixes)
        self._document = document
        self.title = self._files.title(self.ontology)
        replacement = self.ontology.replacement
        self.file_changes = replacement.describe() if replacement else ""
        """Which file replaces which, if the others stay."""

    @contextmanager
    def contents(self) -> Iterator[StoredContents]:
        """The knowledge base in one snapshot. Its version must still be the one to upgrade from."""
        with reading(self._kb) as store:
            yield self._contents(store)

    def propose(self) -> Proposal:
        with self.contents() as contents:
            asked, never_defined = self._renames.asks, self._renames.never_defined
            return propose(contents, self.ontology, asked=asked, never_defined=never_defined)

    def plan_from(self, table: File) -> TablePlan:
        with reading(self._kb) as store:
            schema, data = store.schema, StoredData(store)
            return plan_from_table(table, self.prefixes, schema, self.ontology, data)

    def notices(self, plan: Plan) -> list[str]:
        """Signs that this is not the version that was meant, found without trying the plan."""
        with self.contents() as contents:
            plan.check(contents.schema, self.ontology, contents.data)
            found = [*about_upload(contents, self.ontology, plan.routes)]
        missing = [f"The import {name} is missing." for name in self.ontology.missing_imports]
        return [*(notice.message for notice in found), *missing]

    @collector_paused()
    def preview(
        self, plan: Plan, *, direct: bool = False, progress: Progress = silent
    ) -> UpgradePreview:
        with self.contents() as before:
            rewrite, after = self._computed(before, plan, direct)
            scope = self._scope(rewrite, after, plan, direct)
            seen = checked(preview(before, after, plan, rewrite), before, after, plan, progress)
            return UpgradePreview(seen, scope, before.store.kb.head)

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
        """Upgrade the knowledge base with this plan.

        It computes while curators go on, and then switches over, taking in what they did meanwhile.

        `shown` is the fingerprint of a preview's scope. If that no longer holds, nothing is done.
        """
        refuse_repeat(self._kb, caller)

        def computed(
            before: StoredContents, progress: Progress, earlier: Outcome | None
        ) -> tuple[Rewrite, Outcome, Misfits]:
            rewrite, after = self._computed(before, plan, direct, progress, earlier)
            if shown is not None:
                self._scope(rewrite, after, plan, direct).confirm(shown, before.store.version)
            # It is cached, and so the first time it is worked out before curators have to wait.
            _ = after.glossary
            waiting = waiting_misfits(before.store, before.data)
            return rewrite, after, made_wrong(before, after, plan.routes, rewrite, waiting)

        with self.contents() as before:
            rewrite, outcome, misfits = computed(before, part_of(caller.progress, 0, 0.7), None)
        caller.progress("Switching to the new version", 0.7)
        with writing(self._kb, caller, exclusive=True) as store:
            if not outcome.is_current(store):
                before, progress = (
                    self._contents(Snapshot(self._kb)),
                    part_of(caller.progress, 0.7, 0.9),
                )
                rewrite, outcome, misfits = computed(before, progress, outcome)
            version = self._new_version(plan)
            # What a curator stated stays theirs under its new name.
            removed = outcome.data.removed.quads
            followed = rewrite.descendants(removed[before.data.curated(removed)])
            save(store, outcome, followed, version)
            changed = before.schema.axioms.terms_differing_from(store.schema.axioms)
            changed |= reworded(before.store.compiled.glossary, store.compiled.glossary)
            store.mention(changed | {step.old for step in plan.steps})
            store.details |= {
                "version": version.number,
                "direct": bool(outcome.context.change.since),
            }
            if self.ontology.added:
                store.details[ADDS_FILES] = True
            store.details |= in_details(misfits)
            done = store.commit(Changeset.Action.UPGRADE, summary or f"Upgraded to {version.title}")
            save_misfits(store, done, outcome.data.added, misfits)
            return done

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
        if store.kb.assume == Assumption.SPECIFIC:
            mapping = replace(mapping, settled=self.ontology.added)
        refused = kept_false(store, plan.mapping, mapping.opened)
        change = ChangeRequest(
            rewrite.result(),
            self.ontology,
            mapping,
            new_terms_open=True,
            since=since,
            refused=refused,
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
        own = digest(self._uploads.dataset)
        replacement = self.ontology.replacement
        if not replacement:
            return own
        return fingerprint(own, [replacement.current.index(old) for old in replacement.replaced])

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
            signs=dict(self.ontology.signs),
            renamed=self._renames.former_names_after(plan.mapping, self.ontology.axioms),
            dropped=sorted(dropped_after(self.against, self._current, self.ontology)),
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
    """The newest changeset that is not an upgrade. Adding a file counts as supplying an import."""
    is_other = ~Q(action=Changeset.Action.UPGRADE) | Q(details__has_key=ADDS_FILES)
    return store.changesets.filter(is_other).latest("id")
