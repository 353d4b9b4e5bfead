"""Mapping a namespace that nearly matches the ontology's: a plan, on the same version."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from kbstore.caller import Caller
from kbstore.confirmation import NotAsShown, refuse_repeat
from kbstore.files import Files
from kbstore.models import Changeset, KnowledgeBase
from kbstore.scope import mapping_fingerprint
from kbstore.services.ontology.upgrades import Upgrade
from kbstore.storage.snapshot import reading
from narrower.checks.import_report import NearNamespace, near_namespaces
from narrower.errors import Conflict
from narrower.plans import Plan
from narrower.plans.actions import MOVES
from narrower.rdf.terms import split_iri


class Mapped(NamedTuple):
    namespaces: Sequence[NearNamespace]
    fingerprint: str
    changeset: Changeset | None
    """None in a dry run."""


def map_namespaces(
    kb: KnowledgeBase,
    chosen: Collection[str],
    caller: Caller,
    *,
    dry_run: bool = False,
    shown: str | None = None,
) -> Mapped:
    """Map those that are chosen, as the data writes them; or, if none is, all that nearly match.

    `shown` is the fingerprint of a dry run or of the import report.
    """
    refuse_repeat(kb, caller)
    caller.progress("Matching the terms", 0)
    with reading(kb) as store:
        document = store.version.document
    upgrade = Upgrade(kb, Files.of(document), document)
    if upgrade.against.document_id != document.pk:
        raise Conflict(f"The ontology of {kb.name} changed meanwhile. Try again.")
    with upgrade.contents() as contents:
        near = near_namespaces(contents)
    homes = {each.used: each.defined for each in near if not chosen or each.used in chosen}
    if not homes or {*chosen} - homes.keys():
        found = f"Only these do: {', '.join(each.used for each in near)}." if near else "None does."
        what = ", ".join({*chosen} - homes.keys()) or "A namespace"
        raise Conflict(f"{what} must nearly match one of the ontology's to be mapped. {found}")
    mapping = [each for each in near if each.used in homes]
    now = mapping_fingerprint(upgrade.against, mapping)
    if dry_run:
        return Mapped(mapping, now, None)
    # The upgrade checks the version in its transaction, and renames only the terms of this plan.
    if shown is not None and shown != now:
        differences = [f"As things stand, {each.describe()}." for each in mapping]
        message = "The ontology or the terms to be mapped have changed, so nothing was done."
        raise NotAsShown(
            " ".join([message, *differences]), fingerprint=now, differences=differences
        )
    steps = upgrade.propose().plan.steps
    plan = Plan(tuple(s for s in steps if s.action in MOVES and split_iri(s.old)[0] in homes))
    mapped = "; ".join(f"{used} to {defined}" for used, defined in homes.items())
    return Mapped(mapping, now, upgrade.apply(plan, caller, summary=f"Mapped {mapped}"))
