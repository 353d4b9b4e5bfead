"""Storing a revision's schema, and keeping it compiled in each process."""

from collections.abc import Mapping
from functools import cached_property
from threading import Lock
from typing import Any
from uuid import UUID

import numpy as np

from kbstore.db.packing import pack, unpack
from kbstore.models import KnowledgeBase, Revision, Version
from kbstore.storage.documents import dropped_by
from kbstore.storage.encoding import Encoding
from kbstore.storage.glossaries import unpack_glossary
from kbstore.storage.renames import rename_history
from kbstore.storage.rules import read_rules
from narrower.arrays import Numbers
from narrower.propagation.rulebook import Rulebook
from narrower.rdf.terms import Term
from narrower.schema.axioms import Axioms
from narrower.schema.glossary import Glossary
from narrower.schema.name_index import NameIndex
from narrower.schema.renames import RenameHistory
from narrower.schema.schema import Schema, Vocabulary

BUDGET = 256 << 20
"""The bytes that the compiled revisions of one process may take."""
_ALWAYS_KEPT = 2
"""However large they are, since an upgrade works with the old revision and the new."""
_BYTES_PER_AXIOM = 250
_BYTES_PER_TERM = 1_000
"""For its text, its number in each encoding, and its entry in the glossary."""
_BYTES_AT_LEAST = 1 << 20
_compiled: dict[UUID, "CompiledRevision"] = {}
"""The one that was used last comes last."""
_changing = Lock()


class CompiledRevision:
    """A schema with its terms' numbers. It never changes, so threads can share it."""

    def __init__(self, revision_id: int, schema: Schema, numbers: Mapping[Term, int]) -> None:
        self.revision_id = revision_id
        self.schema = schema
        self.numbers = numbers
        """Of its classes, properties and concepts, and of `rdf:type`."""
        self.encoding = Encoding(schema, numbers)
        self._rulebook: tuple[list[Any], Rulebook] | None = None
        self._name_indexes: dict[Vocabulary, NameIndex] = {}
        self._indexing = Lock()

    def rulebook(self, kb: KnowledgeBase) -> Rulebook:
        """The knowledge base's rules, under the names that their properties have here."""
        kept = self._rulebook
        if kept is None or kept[0] != kb.rules:
            rules = read_rules(kb, self.renames) if kb.rules else []
            kept = self._rulebook = list(kb.rules), Rulebook(self.schema, rules)
        return kept[1]

    @cached_property
    def size(self) -> int:
        """About how many bytes it takes. Its caches of sets have a budget of their own."""
        schema = self.schema
        axioms = sum(map(len, vars(schema.axioms).values()))
        texts = _BYTES_PER_AXIOM * axioms + _BYTES_PER_TERM * len(self.numbers)
        return _BYTES_AT_LEAST + schema.classes.size + schema.properties.size + texts

    @cached_property
    def terms(self) -> dict[int, Term]:
        return {number: term for term, number in self.numbers.items()}

    @cached_property
    def glossary(self) -> Glossary:
        stored = Revision.objects.values_list("glossary", flat=True).get(pk=self.revision_id)
        return unpack_glossary(stored)

    def name_index(self, vocabulary: Vocabulary) -> NameIndex:
        """The name index of one of the schema's vocabularies, made when first asked for."""
        with self._indexing:
            if vocabulary not in self._name_indexes:
                self._name_indexes[vocabulary] = NameIndex(vocabulary, self.glossary)
            return self._name_indexes[vocabulary]

    @cached_property
    def retired_terms(self) -> frozenset[Term]:
        """Those of its terms that are deprecated, or that stay only because the data uses them."""
        versions = Version.objects.only("dropped", "previous", "document")
        dropped = dropped_by(versions.get(revisions=self.revision_id))
        axioms = self.schema.axioms
        return axioms.deprecated | axioms.dropped | frozenset(filter(self.schema.defines, dropped))

    @cached_property
    def retired(self) -> Numbers:
        """The numbers of `retired_terms`, in order."""
        return np.array(sorted(map(self.numbers.__getitem__, self.retired_terms)), np.int64)

    @cached_property
    def renames(self) -> RenameHistory:
        return rename_history(self.revision_id)


def pack_schema(schema: Schema, numbers: Mapping[Term, int]) -> bytes:
    """A schema's axioms and its terms' numbers, as a revision stores them.

    The axioms are stored, not read again, so that a later release cannot read them otherwise.
    """
    return pack({"axioms": schema.axioms.to_json(), "numbers": numbers})


def compiled(revision_id: int, token: UUID | None = None) -> CompiledRevision:
    revision = Revision.objects.filter(pk=revision_id)
    token = token or revision.values_list("token", flat=True).get()
    with _changing:
        if found := _compiled.pop(token, None):
            return _compiled.setdefault(token, found)
    stored = unpack(revision.values_list("schema", flat=True).get())
    schema = Schema(Axioms.from_json(stored["axioms"]))
    return remember(token, CompiledRevision(revision_id, schema, stored["numbers"]))


def remember(token: UUID, result: CompiledRevision) -> CompiledRevision:
    with _changing:
        _compiled.pop(token, None)
        _compiled[token] = result
        size = sum(kept.size for kept in _compiled.values())
        while size > BUDGET and len(_compiled) > _ALWAYS_KEPT:
            size -= _compiled.pop(next(iter(_compiled))).size
    return result
