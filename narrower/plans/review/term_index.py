"""The terms of two versions, as people know them and look them up."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache

from narrower.errors import BadInput
from narrower.plans import TermRole
from narrower.rdf.graph import Graph
from narrower.rdf.names import parse_term, shorten
from narrower.rdf.terms import Term, is_blank
from narrower.rdf.vocabulary import is_built_in
from narrower.schema.glossary import LABELS, Glossary, GlossaryEntry, plain_name, preferred_text
from narrower.schema.search import Search
from narrower.serializing import Serializable
from narrower.text import NameOf

_OBSOLETE = "obsolete "
_BRACKETED_END = re.compile(r".* \((<[^<>]*>|[^\s()]*:[^\s()]*)\)", re.S)


@dataclass(frozen=True)
class IndexedTerm(Serializable):
    term: Term
    label: str
    short: str
    before: tuple[TermRole, ...] = ()
    """What it is now, to the current version or to the data."""
    after: tuple[TermRole, ...] = ()
    statements: int = 0
    records: int = 0
    """Those that carry it, if it is a concept."""

    @property
    def spelled(self) -> str:
        """The label with the prefixed name after it, which `TermIndex.meant_by` reads back."""
        return f"{self.label} ({self.short})"


class TermIndex:
    def __init__(self, terms: Iterable[IndexedTerm], prefixes: Mapping[str, str]) -> None:
        self._by_term = {each.term: each for each in terms}
        self._prefixes = prefixes

    def __getitem__(self, term: Term) -> IndexedTerm:
        return self._by_term.get(term) or IndexedTerm(
            term, plain_name(term), shorten(term, self._prefixes)
        )

    def having(self, roles: Iterable[TermRole], *, new: bool) -> list[IndexedTerm]:
        """The terms that have one of the roles in the new version, or in the current one."""
        wanted = set(roles)
        return [t for t in self._by_term.values() if wanted & {*(t.after if new else t.before)}]

    def meant_by(self, text: str, *choices: Sequence[IndexedTerm]) -> Term:
        """The term that someone means by an IRI, a prefixed name or a label.

        A label is looked up in the first of the `choices` that has it.
        """
        if match := _BRACKETED_END.fullmatch(text):
            with suppress(BadInput):
                return parse_term(match[1], self._prefixes)
        for terms in choices:
            named = [each for each in terms if each.label.casefold() == text.casefold()]
            if len(named) == 1:
                return named[0].term
            if named:
                names = ", ".join(each.short for each in named)
                raise BadInput(f"Several terms are called “{text}”: {names}. Pick one.")
        if ":" not in text:
            raise BadInput(f"No term that fits here is called “{text}”. Pick one from the list.")
        return parse_term(text, self._prefixes)


def matching(terms: Iterable[IndexedTerm], query: str) -> list[IndexedTerm]:
    """The terms that have all the query's words.

    Labels that begin with the query come first, and then the most used terms.
    """
    search = Search(query)
    found = (each for each in terms if search.matches(each.spelled))
    return sorted(found, key=lambda t: (not search.begins(t.label), -t.statements, t.label))


def labeller(graphs: Sequence[Graph], prefixes: Mapping[str, str]) -> NameOf:
    """Names a term by its label in the first graph that gives one, after its code.

    A term that OBO's custom has relabelled "obsolete …" keeps the label by which people know it.
    """

    @cache
    def name_of(term: Term) -> str:
        if is_blank(term):
            return "an unnamed node"
        if is_built_in(term):
            return shorten(term, prefixes)
        labels = filter(None, (preferred_text(graph.about(term), LABELS) for graph in graphs))
        label = next(labels, "")
        if label.startswith(_OBSOLETE):
            label = next(labels, label)
        glossary = Glossary({term: GlossaryEntry(label)})
        return f"{glossary.code(term)} {glossary.label(term)}".strip()

    return name_of
