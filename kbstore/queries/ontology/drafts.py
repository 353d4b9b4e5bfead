"""The version that is under review, as its pages read it."""

from dataclasses import replace
from datetime import datetime
from functools import cached_property, lru_cache
from typing import Any

from django.contrib.auth.models import User

from kbstore.db.packing import unpack
from kbstore.files import Files
from kbstore.models import Draft, Job, KnowledgeBase
from kbstore.queries.ontology.dependents import held_digest
from kbstore.scope import Scope
from kbstore.storage.documents import keeping_others, ontology_of, replacing_all
from kbstore.storage.snapshot import Snapshot
from kbstore.storage.stored_data import StoredData
from narrower.plans import Plan, Preview, Step
from narrower.plans.editing import faults
from narrower.plans.plan_tables import TablePlan, plan_from_table
from narrower.plans.review import Review
from narrower.plans.review.agenda import AgendaItem, agenda
from narrower.plans.versions import Versions
from narrower.rdf.reading import File
from narrower.schema.ontology import Ontology

_JOBS = (Job.Kind.REVIEW, Job.Kind.PREVIEW, Job.Kind.APPLY, Job.Kind.UPGRADE, Job.Kind.IMPORT)


class UnderReview:
    """A draft with its review, plan and preview, and whether those are still up to date."""

    def __init__(self, store: Snapshot, draft: Draft) -> None:
        self.store, self.draft = store, draft
        self.plan = Plan.from_json(draft.plan)

    @classmethod
    def of(cls, store: Snapshot) -> "UnderReview | None":
        drafts = Draft.objects.filter(kb=store.kb).select_related("author", "against")
        draft = drafts.defer("review", "against__plan", "against__renamed").first()
        return cls(store, draft) if draft else None

    @property
    def review(self) -> Review:
        return _review(self.draft.pk, self.draft.created)

    @cached_property
    def scope(self) -> Scope | None:
        """What applying the preview agrees to. A preview that release 0.1.0 stored has none."""
        return _scope_in(self.draft.preview)

    def last_try(self, user: User) -> Job | None:
        """The newest job by which this admin asked to apply it, with the reason that they typed."""
        tries = self.store.kb.jobs.filter(kind=Job.Kind.APPLY, author=user)
        return tries.filter(arguments__draft=self.draft.pk).order_by("id").last()

    @property
    def is_outdated(self) -> bool:
        """Whether the ontology has changed under it."""
        return self.draft.against_id != self.store.version.pk

    @property
    def is_edited(self) -> bool:
        return self.plan != self.review.proposal.plan

    @cached_property
    def preview(self) -> Preview | None:
        return Preview.from_json(self.draft.preview["figures"]) if self.draft.preview else None

    @property
    def changes_since_preview(self) -> int:
        return self.store.kb.head - self.draft.preview["head"] if self.draft.preview else 0

    @cached_property
    def has_other_dependents(self) -> bool:
        """Whether shapes or queries were saved or removed since the preview."""
        preview = self.draft.preview
        return preview.get("held", "") != held_digest(self.store.kb) if preview else False

    @property
    def has_old_counts(self) -> bool:
        """Whether the data has changed since the review counted it."""
        return self.draft.head != self.store.kb.head

    @cached_property
    def faults(self) -> dict[Step, str]:
        # A plan that has a preview has passed its check, unless the data has changed since.
        if self.preview and not self.changes_since_preview:
            return {}
        return faults(self.plan, self.store.schema, self.ontology, StoredData(self.store))

    @property
    def ontology(self) -> Ontology:
        return _ontology(self.draft.pk, self.draft.created, tuple(self.store.kb.signs.items()))

    def plan_from(self, table: File) -> TablePlan:
        schema, data = self.store.schema, StoredData(self.store)
        return plan_from_table(table, self.review.prefixes, schema, self.ontology, data)

    def agenda(self) -> list[AgendaItem]:
        items = agenda(self.review, self.plan, self.faults)
        if not self.is_edited or self.faults:
            return items
        # Where `generalize` leads depends on the other rows, and the review has the proposal's.
        versions = Versions(self.store.schema, self.ontology, self.plan.routes)

        def as_edited(item: AgendaItem) -> AgendaItem:
            if not item.case or not item.case.ancestors:
                return item
            ancestors = tuple(versions.nearest_survivors(item.case.term))
            return replace(item, case=replace(item.case, ancestors=ancestors))

        return list(map(as_edited, items))


def scope_of_draft(draft_id: int) -> Scope | None:
    return _scope_in(Draft.objects.filter(pk=draft_id).values_list("preview", flat=True).first())


def _scope_in(preview: dict[str, Any] | None) -> Scope | None:
    return Scope.from_json(preview["scope"]) if preview and "scope" in preview else None


def running_jobs(kb: KnowledgeBase) -> list[Job]:
    return list(kb.jobs.filter(kind__in=_JOBS, status__in=Job.UNFINISHED).order_by("id"))


# A draft gets a new time with each new review. A restored database may reuse its id, but not that.
@lru_cache(2)
def _review(draft_id: int, created: datetime) -> Review:
    return Review.from_json(unpack(Draft.objects.values_list("review", flat=True).get(pk=draft_id)))


@lru_cache(2)
def _ontology(draft_id: int, created: datetime, signs: tuple[tuple[str, str], ...]) -> Ontology:
    draft = Draft.objects.select_related("document", "against").defer("review").get(pk=draft_id)
    version, uploads = draft.against, Files.of(draft.document)
    if draft.keep_others:
        following = keeping_others(version, ontology_of(version), uploads, draft.replacing)
    else:
        following = replacing_all(version, uploads)
    return following.ontology.with_signs(dict(signs))
