"""Ontology files in the database."""

from collections.abc import Iterable

from kbstore.db.packing import pack_dataset, unpack_dataset
from kbstore.files import Files
from kbstore.models import Document, KnowledgeBase, Version
from narrower.rdf.reading import read
from narrower.schema.ontology import Ontology, same_ontology


def save_document(kb: KnowledgeBase, files: Files, names: Iterable[str] = ()) -> Document:
    content = pack_dataset(files.dataset)
    return Document.objects.create(
        kb=kb, files=list(files.names), content=content, names=list(names)
    )


def with_imports(ontology: Ontology, imports: Iterable[Document]) -> Ontology:
    datasets = [unpack_dataset(document.content) for document in imports]
    return Ontology(read(ontology.dataset, *datasets)) if datasets else ontology


def ontology_of(version: Version) -> Ontology:
    main = Ontology(unpack_dataset(version.document.content))
    return with_imports(main, version.imports.order_by("id"))


def imports_kept(version: Version, newer: Ontology) -> list[Document]:
    """The imports supplied to this version that the newer files do not replace."""
    return [
        document
        for document in version.imports.order_by("id")
        if not any(same_ontology(a, b) for a in document.names for b in newer.names)
    ]
