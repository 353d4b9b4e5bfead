"""The version that is under review, as its pages read it."""

from datetime import datetime
from functools import cached_property, lru_cache

from kbstore.models import Draft, Job, KnowledgeBase
from kbstore.storage.documents import Files, imports_kept, with_imports
from kbstore.storage.packing import unpack
from kbstore.storage.reading import Reading
from narrower.plans import Plan, Preview, Step
from narrower.plans.editing import faults, key_of
from narrower.review import Review
from narrower.review.agenda import Topic, agenda
from narrower.schema.ontology import Ontology

_JOBS = (Job.Kind.REVIEW, Job.Kind.PREVIEW, Job.Kind.APPLY, Job.Kind.UPGRADE, Job.Kind.IMPORT)


class UnderReview:
    def __init__(self, store: Reading, draft: Draft) -> None:
        self.store, self.draft = store, draft
        self.plan = Plan.from_json(draft.plan)

    @classmethod
    def of(cls, store: Reading) -> "UnderReview | None":
        drafts = Draft.objects.filter(kb=store.kb).select_related("author", "against")
        draft = drafts.defer("review", "against__plan", "against__renamed").first()
        return cls(store, draft) if draft else None

    @property
    def review(self) -> Review:
        return _review(self.draft.pk, self.draft.created)

    @property
    def key(self) -> str:
        return key_of_draft(self.draft)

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
    def faults(self) -> dict[Step, str]:
        # A plan that has a preview has passed its check, unless the data has changed since.
        if self.preview and not self.changes_since_preview:
            return {}
        return faults(self.plan, self.store.schema, self.ontology)

    @property
    def ontology(self) -> Ontology:
        return _ontology(self.draft.pk, self.draft.created)

    def agenda(self) -> list[Topic]:
        return agenda(self.review, self.plan, self.faults)


def key_of_draft(draft: Draft) -> str:
    """Changes with the version, the plan and its options: with all that an admin agrees to."""
    return f"{draft.pk}-{key_of(*Plan.from_json(draft.plan).steps)}-{draft.direct:d}"


def running_jobs(kb: KnowledgeBase) -> list[Job]:
    return list(kb.jobs.filter(kind__in=_JOBS, status__in=Job.UNFINISHED).order_by("id"))


# A draft's review and files never change. A restored database may reuse its id, but not its time.
@lru_cache(2)
def _review(draft_id: int, created: datetime) -> Review:
    return Review.from_json(unpack(Draft.objects.values_list("review", flat=True).get(pk=draft_id)))


@lru_cache(2)
def _ontology(draft_id: int, created: datetime) -> Ontology:
    draft = Draft.objects.select_related("document", "against").defer("review").get(pk=draft_id)
    alone = Files.of(draft.document).ontology()
    return with_imports(alone, imports_kept(draft.against, alone))
