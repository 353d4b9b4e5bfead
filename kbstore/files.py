"""Ontology files, in the form in which services are given them."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np

from kbstore.db.packing import pack, unpack
from kbstore.models import Document
from narrower.errors import BadInput
from narrower.rdf.dataset import Dataset, TermTable
from narrower.schema.modules import Module, together
from narrower.schema.ontology import Ontology


class Files(NamedTuple):
    """The names of files that were read together, and their statements."""

    names: Sequence[str]
    dataset: Dataset
    apart: Sequence[Module] = ()
    """Each by itself, if they were read so."""

    @classmethod
    def of(cls, document: Document) -> "Files":
        stored = unpack(document.content)
        if "modules" not in stored:
            return cls(document.files, _from_json(stored))
        named = zip(document.files, stored["modules"], strict=True)
        return cls.of_modules([Module(name, _from_json(m), m["files"]) for name, m in named])

    @classmethod
    def of_modules(cls, modules: Sequence[Module]) -> "Files":
        return cls([module.name for module in modules], together(modules), modules)

    @classmethod
    def named(cls, paths: Iterable[str], datasets: Iterable[Dataset]) -> "Files":
        """Names the files without their folders, since other people will see the names."""
        names = (PurePath(path).name for path in paths)
        return cls.of_modules([Module(*pair) for pair in zip(names, datasets, strict=True)])

    def ontology(self) -> Ontology:
        if not len(self.dataset):
            raise BadInput(f"{', '.join(self.names)} holds no statement, so it is no ontology.")
        return Ontology(self.dataset, self.modules())

    def modules(self) -> Sequence[Module]:
        return self.apart or [Module(", ".join(self.names), self.dataset, len(self.names))]

    def title(self, ontology: Ontology) -> str:
        return ontology.title or ", ".join(self.names)

    def packed(self) -> bytes:
        """The files as the bytes that a `Document` holds."""
        if len(self.apart) < 2 and all(module.files == 1 for module in self.apart):
            return pack(_to_json(self.dataset))
        return pack({"modules": [_to_json(m.dataset) | {"files": m.files} for m in self.apart]})


def _to_json(dataset: Dataset) -> dict[str, Any]:
    quads = dataset.quads.ravel().tolist()
    return {"terms": dataset.terms.texts, "quads": quads, "prefixes": dict(dataset.prefixes)}


def _from_json(stored: Mapping[str, Any]) -> Dataset:
    quads = np.array(stored["quads"], np.int32).reshape(-1, 4)
    return Dataset(TermTable(stored["terms"]), quads, stored["prefixes"])
