"""Ontology files, in the form in which services are given them."""

from collections.abc import Iterable, Sequence
from pathlib import PurePath
from typing import NamedTuple

from kbstore.db.packing import unpack_dataset
from kbstore.models import Document
from narrower.errors import BadInput
from narrower.rdf.dataset import Dataset
from narrower.schema.ontology import Ontology


class Files(NamedTuple):
    """The names of files that were read together, and their statements."""

    names: Sequence[str]
    dataset: Dataset

    @classmethod
    def of(cls, document: Document) -> "Files":
        return cls(document.files, unpack_dataset(document.content))

    @classmethod
    def named(cls, paths: Iterable[str], dataset: Dataset) -> "Files":
        """Names the files without their folders, since other people will see the names."""
        return cls([PurePath(path).name for path in paths], dataset)

    def ontology(self) -> Ontology:
        if not len(self.dataset):
            raise BadInput(f"{', '.join(self.names)} holds no statement, so it is no ontology.")
        return Ontology(self.dataset)

    def title(self, ontology: Ontology) -> str:
        return ontology.title or ", ".join(self.names)
