"""Ontology files in the database."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from kbstore.files import Files
from kbstore.models import Document, KnowledgeBase, Version
from narrower.rdf.terms import Term, value_of
from narrower.rdf.vocabulary import OWL, RDF
from narrower.schema.modules import Module
from narrower.schema.ontology import Ontology, same_ontology
from narrower.schema.replacing import Replacement
from narrower.serializing import Serializable
from narrower.text import counted


@dataclass(frozen=True)
class FileSummary(Serializable):
    """What a list of files shows of each, without reading it."""

    name: str
    title: str = ""
    iri: str = ""
    classes: int = 0
    properties: int = 0
    concepts: int = 0

    @classmethod
    def of(cls, module: Module) -> "FileSummary":
        sizes = map(len, (module.classes, module.properties, module.concepts))
        return cls(module.name, module.title, " ".join(map(value_of, module.iris[:1])), *sizes)

    @property
    def contents(self) -> str:
        sizes = {"class": self.classes, "property": self.properties, "concept": self.concepts}
        return ", ".join(counted(size, noun) for noun, size in sizes.items() if size)


class NextFiles(NamedTuple):
    """What the version after an upload consists of."""

    files: Files
    imports: list[Document]
    ontology: Ontology


def save_document(kb: KnowledgeBase, files: Files, names: Iterable[str] = ()) -> Document:
    return Document.objects.create(
        kb=kb,
        files=list(files.names),
        content=files.packed(),
        names=list(names),
        summaries=[FileSummary.of(module).to_json() for module in files.modules()],
    )


def ontology_of(version: Version) -> Ontology:
    ontology = _with_imports(Files.of(version.document), _imports_of(version))
    return ontology.with_signs(version.signs)


def dropped_by(version: Version) -> set[Term]:
    """The classes and properties that an earlier version defined, and this one does not."""
    if version.dropped is not None or version.previous is None:
        return set(version.dropped or ())
    return dropped_after(version.previous, ontology_of(version.previous), ontology_of(version))


def dropped_after(version: Version, its_ontology: Ontology, following: Ontology) -> set[Term]:
    """What `dropped_by` will give for the version that follows this one."""
    had = dropped_by(version).union(*(m.classes | m.properties for m in its_ontology.modules))
    had = had.difference(*(module.classes | module.properties for module in following.modules))
    return had.difference(*(module.concepts for module in following.modules)) if had else had


def replacing_all(version: Version, uploads: Files) -> NextFiles:
    """The next version's files when the uploads replace the whole ontology.

    The imports supplied to the version stay, unless the uploads bring their own.
    """
    names = uploads.ontology().names if version.imports.exists() else ()
    imports = [
        document
        for document in _imports_of(version)
        if not any(same_ontology(a, b) for a in document.names for b in names)
    ]
    return NextFiles(uploads, imports, _with_imports(uploads, imports))


def keeping_others(version: Version, current: Ontology, uploads: Files, chosen: str) -> NextFiles:
    """The next version's files when the uploads replace only some, or are added.

    `current` is the version's ontology, and `chosen` may name the file to replace.
    """
    documents = _imports_of(version)
    imports = dict(zip(current.modules[::-1], documents[::-1], strict=False))
    offered = uploads.modules()
    matched = Replacement.of(current.modules, offered, chosen)
    # What takes the place of a supplied import must answer to its name, as that did.
    named = {
        new: _answering_to(new, imports[old]) for new, old in matched.replacing if old in imports
    }
    ontology = Ontology.after(
        replace(
            matched,
            uploads=[named.get(module, module) for module in offered],
            replacing=[(named.get(new, new), old) for new, old in matched.replacing],
        )
    )
    own = [module for module in ontology.modules if module not in imports]
    kept = [document for module, document in imports.items() if module in ontology.modules]
    files = Files.of_modules(own) if kept else Files([m.name for m in own], ontology.dataset, own)
    return NextFiles(files, kept[::-1], ontology)


def _answering_to(module: Module, document: Document) -> Module:
    headers = [(name, RDF.type, OWL.Ontology) for name in document.names if not module.iris]
    return replace(module, dataset=module.dataset.edited(added=headers))


def _imports_of(version: Version) -> list[Document]:
    return list(version.imports.order_by("id"))


def _with_imports(files: Files, imports: Sequence[Document]) -> Ontology:
    """The ontology of these files, with one module for each import after theirs."""
    if not imports:
        return files.ontology()
    supplied = (Module(str(document), Files.of(document).dataset) for document in imports)
    return Ontology.of([*files.modules(), *supplied])
