"""Mapping a namespace that nearly matches the ontology's: a plan, on the same version."""

from collections.abc import Collection

from kbstore.caller import Caller
from kbstore.models import Changeset, KnowledgeBase
from kbstore.services.upgrades import Upgrade
from kbstore.storage.documents import Files
from kbstore.storage.reading import reading
from narrower.errors import Conflict
from narrower.import_report import import_report
from narrower.plans import Plan
from narrower.plans.actions import MOVES
from narrower.rdf.terms import split_iri


def map_namespaces(kb: KnowledgeBase, chosen: Collection[str], caller: Caller) -> Changeset:
    """Those that are chosen, as the data writes them; or, if none is, all that nearly match."""
    caller.progress("Matching the terms", 0)
    with reading(kb) as store:
        document = store.version.document
    upgrade = Upgrade(kb, Files.of(document), document)
    if upgrade.against.document_id != document.pk:
        raise Conflict(f"The ontology of {kb.name} changed meanwhile. Try again.")
    near = import_report(upgrade.image.state).near_namespaces
    homes = {each.used: each.defined for each in near if not chosen or each.used in chosen}
    if not homes or {*chosen} - homes.keys():
        found = f"Only these do: {', '.join(each.used for each in near)}." if near else "None does."
        what = ", ".join({*chosen} - homes.keys()) or "A namespace"
        raise Conflict(f"{what} must nearly match one of the ontology's to be mapped. {found}")
    steps = upgrade.propose().plan.steps
    plan = Plan(tuple(s for s in steps if s.action in MOVES and split_iri(s.old)[0] in homes))
    mapped = "; ".join(f"{used} to {defined}" for used, defined in homes.items())
    return upgrade.apply(plan, caller, summary=f"Mapped {mapped}")
