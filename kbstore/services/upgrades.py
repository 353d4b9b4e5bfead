"""Moving a knowledge base to a new version of its ontology."""

from collections.abc import Callable, Iterable
from functools import cached_property, reduce
from typing import NamedTuple

from django.db.models import Q

from kbstore.caller import Caller
from kbstore.confirmation import refuse_repeat
from kbstore.models import Changeset, Document, KnowledgeBase, Version
from kbstore.queries.knowledge_bases import versions
from kbstore.scope import Scope, StatementSet, plan_digest
from kbstore.storage.documents import Files, imports_kept, ontology_of, save_document, with_imports
from kbstore.storage.images import Image
from kbstore.storage.profile_upgrade import ProfileUpgrade
from kbstore.storage.reading import Reading, reading
from kbstore.storage.saving import save_difference
from kbstore.storage.shared_upgrade import share
from kbstore.storage.writing import Writing, writing
from narrower.collector import collector_paused
from narrower.errors import Conflict
from narrower.plans import Plan, Preview, Proposal, preview, propose
from narrower.plans.notices import about_versions
from narrower.plans.statuses import Statuses
from narrower.possibilities.state import State
from narrower.rdf.dataset import Dataset
from narrower.rdf.digests import digest
from narrower.rdf.terms import Term
from narrower.schema.renames import TermMapping
from narrower.term_uses import described_terms, statements_using

Saver = Callable[[Writing, Version], None]


class Previewed(NamedTuple):
    figures: Preview
    scope: Scope
    head: int
    """The changeset that it is true of."""


class Upgrade:
    """A candidate version. Only `apply` changes anything."""

    def __init__(self, kb: KnowledgeBase, files: Files, document: Document | None = None) -> None:
        self._kb, self._files, self._document = kb, files, document
        alone = files.ontology()
        with reading(kb) as store:
            self.against = store.version
            self._imports = imports_kept(store.version, alone)
            self.ontology = with_imports(alone, self._imports)
            self.prefixes = {**store.kb.prefixes, **self.ontology.prefixes}
        self.title = files.title(self.ontology)

    @cached_property
    def image(self) -> Image:
        with reading(self._kb) as store:
            self._check_version(store)
            return Image.load(store)

    def propose(self) -> Proposal:
        plans = [v.plan for v in reversed(versions(self.against)) if v.plan]
        asked = _composed(map(Plan.from_json, plans)).asks
        return propose(self.image.state, self.ontology, asked=asked)

    def notices(self, plan: Plan) -> list[str]:
        """Signs that this is not the version that was meant, found without reading the data."""
        with reading(self._kb) as store:
            plan.check(store.schema, self.ontology)
        found = about_versions(ontology_of(self.against), self.ontology, plan.routes)
        missing = [f"The import {name} is missing." for name in self.ontology.missing_imports]
        return [*(notice.message for notice in found), *missing]

    @collector_paused()
    def preview(self, plan: Plan, *, direct: bool = False) -> Previewed:
        with reading(self._kb) as store:
            plan.check(store.schema, self.ontology)
            after = self._upgraded(store, plan, direct)
            scope = self._scope(store, plan, direct, by_profile=None)
        return Previewed(preview(self.image.state, after, plan), scope, store.kb.head)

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
        asked_direct = direct

        def computed(store: Reading) -> Saver:
            self._check(store, plan)
            if shown is not None:
                self._scope(store, plan, asked_direct, by_profile).confirm(shown, store.version)
            return self._computed(store, plan, direct, by_profile)

        caller.progress("Computing what is possible", 0)
        with reading(self._kb) as store:
            self._check(store, plan)
            direct = direct and _last_curated(store).number < store.kb.head
            by_profile = None if direct else ProfileUpgrade(store, self.ontology, plan)
        if by_profile and caller.call_helpers:
            share(store, by_profile, caller.call_helpers)
        with reading(self._kb) as store:
            head, save = store.kb.head, computed(store)
        caller.progress("Switching to the new version", 0.7)
        with writing(self._kb, caller, exclusive=True) as store:
            if store.kb.head != head:
                save = computed(store)
            before = store.schema
            version = self._new_version(plan)
            save(store, version)
            changed = before.axioms.terms_differing_from(store.schema.axioms)
            store.mention(changed | {step.old for step in plan.steps})
            store.details |= {"version": version.number, "direct": direct}
            return store.commit(Changeset.Action.UPGRADE, summary or f"Upgraded to {version.title}")

    def _scope(
        self, store: Reading, plan: Plan, direct: bool, by_profile: ProfileUpgrade | None
    ) -> Scope:
        if by_profile and by_profile.serves(store):
            removed, kept = Dataset.of(()), _mentioning(store, self._retired)
        else:
            self.image = image = self.image.caught_up(store)
            rewrite = plan.draft(image.state.data, image.state.schema, self.ontology)
            removed, kept = rewrite.removed(), rewrite.result()
        # An individual that the data describes is the data's own, whatever the ontology does.
        own = described_terms(kept, self._retired & store.schema.individuals.keys())
        return Scope(
            self._digest,
            plan_digest(plan, direct=direct),
            store.version.pk,
            StatementSet.of(removed),
            StatementSet.of(statements_using(kept, self._retired - own)),
        )

    @cached_property
    def _digest(self) -> str:
        return digest(self._files.dataset)

    @cached_property
    def _retired(self) -> set[Term]:
        return Statuses(ontology_of(self.against), self.ontology).retired()

    def _computed(
        self, store: Reading, plan: Plan, direct: bool, by_profile: ProfileUpgrade | None
    ) -> Saver:
        if by_profile and by_profile.serves(store):
            outcome, glossary = by_profile.compute(store), by_profile.glossary
            return lambda store, version: by_profile.save(store, outcome, version, glossary)
        after = self._upgraded(store, plan, direct)
        image = self.image
        curated = image.curated_data()
        if len(curated):
            curated = plan.rewrite(curated, store.schema, self.ontology, within=image.state.data)
        return lambda store, version: save_difference(store, image, after, curated.quads, version)

    def _upgraded(self, store: Reading, plan: Plan, direct: bool) -> State:
        self.image = image = self.image.caught_up(store)
        data = plan.rewrite(image.state.data, image.state.schema, self.ontology)
        if not direct:
            return image.state.upgraded(self.ontology, data, plan.succession)
        base = _last_curated(store)
        between = store.changesets.filter(id__gt=base.id).order_by("id")
        stored = between.values_list("revision__version__plan", flat=True)
        plans = [Plan.from_json(plan) for plan in stored if plan]
        succession = _composed([*plans, plan])
        return image.state.upgraded(
            self.ontology, data, succession, image.population_at(store, base)
        )

    def _new_version(self, plan: Plan) -> Version:
        axioms = self.ontology.axioms
        in_use_again = (axioms.classes | axioms.properties) - axioms.deprecated
        renames = TermMapping(self.against.renamed).then(plan.succession).renames
        version = Version.objects.create(
            kb=self._kb,
            number=self.against.number + 1,
            title=self.title,
            document=self._document or save_document(self._kb, self._files),
            missing_imports=self.ontology.missing_imports,
            previous=self.against,
            plan=plan.to_json(),
            renamed={
                old: new
                for old, new in renames.items()
                if old not in in_use_again or old in plan.succession.renames
            },
        )
        version.imports.set(self._imports)
        return version

    def _check(self, store: Reading, plan: Plan) -> None:
        self._check_version(store)
        plan.check(store.schema, self.ontology)

    def _check_version(self, store: Reading) -> None:
        if store.version.pk != self.against.pk:
            raise Conflict(
                f"The ontology of {self._kb.name} changed meanwhile: it is now "
                f"{store.version.title}. Start the upgrade again."
            )


def _mentioning(store: Reading, terms: set[Term]) -> Dataset:
    """The stored statements that have one of the terms in any place."""
    ids = list(store.lexicon.ids(terms).values())
    found = Q(subject__among=ids) | Q(predicate__among=ids) | Q(object__among=ids)
    return Dataset.of(store.quads(store.statements.filter(found)) if ids else ())


def _last_curated(store: Reading) -> Changeset:
    """The newest changeset that is not an upgrade."""
    return store.changesets.exclude(action=Changeset.Action.UPGRADE).latest("id")


def _composed(plans: Iterable[Plan]) -> TermMapping:
    return reduce(TermMapping.then, (plan.succession for plan in plans), TermMapping())
