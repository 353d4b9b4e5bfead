"""A knowledge base's terms and their ids."""

from collections.abc import Iterable, Sequence
from zlib import crc32

from django.db.models import Max

from kbstore.db import bulk
from kbstore.db.prepared import Prepared
from kbstore.models import KnowledgeBase, TermRow
from kbstore.storage import search_texts
from narrower.rdf.terms import DEFAULT_GRAPH, Term

_by_id = Prepared(lambda ids: TermRow.objects.filter(id__among=ids).values_list("id", "text"))
_by_digest = Prepared(
    lambda digests: TermRow.objects.filter(digest__among=digests).values_list("id", "text")
)


def term_digest(base: int, term: Term) -> int:
    return base + crc32(term.encode(errors="surrogatepass"))


class TermIds:
    """Looks terms up in batches, and remembers what it has seen. Terms are never deleted."""

    def __init__(self, kb: KnowledgeBase) -> None:
        self._kb = kb
        self._ids: dict[Term, int] = {DEFAULT_GRAPH: kb.base}
        self._texts: dict[int, Term] = {kb.base: DEFAULT_GRAPH}

    def ids(self, terms: Iterable[Term]) -> dict[Term, int]:
        """The ids of those terms that it has."""
        terms = list(terms)
        if unseen := {term_digest(self._kb.base, term) for term in terms if term not in self._ids}:
            self._remember(_by_digest(unseen))
        return {term: self._ids[term] for term in terms if term in self._ids}

    def id(self, term: Term) -> int | None:
        return self.ids([term]).get(term)

    def texts(self, ids: Iterable[int]) -> dict[int, Term]:
        """The terms of those ids that are this knowledge base's."""
        first, last = self._kb.ids
        ids = [id_ for id_ in ids if first <= id_ <= last]
        if unseen := {id_ for id_ in ids if id_ not in self._texts}:
            self._remember(_by_id(unseen))
        return {id_: self._texts[id_] for id_ in ids if id_ in self._texts}

    def text(self, id_: int) -> Term | None:
        return self.texts([id_]).get(id_)

    def intern(self, terms: Iterable[Term]) -> dict[Term, int]:
        """The ids of the terms, adding those that are new. Needs the exclusive lock."""
        terms = list(dict.fromkeys(terms))
        known = self.ids(terms)
        if new := [term for term in terms if term not in known]:
            first = len(self)
            self._append(new, first)
            self._remember(enumerate(new, self._kb.base + first))
        return self.ids(terms)

    def __len__(self) -> int:
        last = TermRow.objects.filter(id__range=self._kb.ids).aggregate(last=Max("id"))["last"]
        return 0 if last is None else int(last) - self._kb.base + 1

    def append(self, terms: Sequence[Term]) -> None:
        """Give the next numbers to these terms, which must be new. Needs the exclusive lock."""
        self._append(terms, len(self))

    def _append(self, terms: Sequence[Term], first: int) -> None:
        base = self._kb.base
        ids = range(base + first, base + first + len(terms))
        digests = (term_digest(base, term) for term in terms)
        bulk.insert_rows(TermRow, ("id", "digest", "text"), zip(ids, digests, terms, strict=True))
        search_texts.add(base + first, terms)

    def _remember(self, rows: Iterable[tuple[int, Term]]) -> None:
        for id_, text in rows:
            self._ids[text], self._texts[id_] = id_, text
