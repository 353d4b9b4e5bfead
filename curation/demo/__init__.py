"""A small, invented museum collection with three versions of its ontology."""

from pathlib import Path

from kbstore.caller import Caller
from kbstore.files import Files
from kbstore.models import KnowledgeBase
from kbstore.services.data import creation
from kbstore.services.ontology.upgrades import Upgrade
from narrower.plans import Plan
from narrower.rdf.reading import read

FOLDER = Path(__file__).parent
COLLECTION = FOLDER / "collection.ttl"
FIRST_VERSION, CURRENT_VERSION, NEXT_VERSION = (FOLDER / f"museum-{n}.ttl" for n in (1, 2, 3))


def load(name: str = "demo") -> KnowledgeBase:
    """Leaves it at the second version, with work waiting. One that exists is left as it is."""
    caller = Caller("demo")
    if not KnowledgeBase.objects.filter(name=name).exists():
        creation.create(
            name, _files(FIRST_VERSION), read(COLLECTION), caller, title="Harbour Museum"
        )
    kb = KnowledgeBase.objects.get(name=name)
    if kb.head == 1 and kb.changesets.get().author == caller.name:
        Upgrade(kb, _files(CURRENT_VERSION)).apply(Plan(), caller)
        kb.refresh_from_db()
    return kb


def _files(path: Path) -> Files:
    return Files([path.name], read(path))
