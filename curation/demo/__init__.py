"""A small, invented museum collection with three versions of its ontology, and a thesaurus."""

from pathlib import Path

from kbstore.caller import Caller
from kbstore.files import Files
from kbstore.models import KnowledgeBase
from kbstore.services.data import creation
from kbstore.services.ontology.upgrades import Upgrade
from narrower.plans import Plan
from narrower.rdf.reading import read, read_each

FOLDER = Path(__file__).parent
COLLECTION = FOLDER / "collection.ttl"
FIRST_VERSION, CURRENT_VERSION, NEXT_VERSION = (FOLDER / f"museum-{n}.ttl" for n in (1, 2, 3))
COLLECTION_SUBJECTS = FOLDER / "collection-subjects.ttl"
FIRST_THESAURUS, CURRENT_THESAURUS = (FOLDER / f"subjects-{n}.ttl" for n in (1, 2))


def load(name: str = "demo", *, subjects: bool = False) -> KnowledgeBase:
    """Make the demo's knowledge base, at its second version and with work waiting.

    One that exists is left as it is.

    With `subjects` it has the thesaurus too, as `narrower serve --demo` shows it.
    """
    first, current, data = [FIRST_VERSION], [CURRENT_VERSION], [COLLECTION]
    if subjects:
        first.append(FIRST_THESAURUS)
        current.append(CURRENT_THESAURUS)
        data.append(COLLECTION_SUBJECTS)
    caller = Caller("demo")
    if not KnowledgeBase.objects.filter(name=name).exists():
        creation.create(name, _files(first), read(*data), caller, title="Harbour Museum")
    kb = KnowledgeBase.objects.get(name=name)
    if kb.head == 1 and kb.changesets.get().author == caller.name:
        Upgrade(kb, _files(current)).apply(Plan(), caller)
        kb.refresh_from_db()
    return kb


def _files(paths: list[Path]) -> Files:
    return Files.named(map(str, paths), read_each(*paths))
