"""What is known of instances, for a curator who must judge them."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from types import MappingProxyType
from typing import NamedTuple

from kbstore.queries.names import Name, Namer
from kbstore.queries.records.briefs import Brief, briefs, stems_of
from kbstore.queries.records.naming import is_part
from kbstore.queries.records.neighbours import by_predicate, first_statements
from kbstore.queries.records.pictures import Picture
from kbstore.queries.records.unfolding import Fact, Limits, Node, most_specific_classes, unfolded
from kbstore.storage.ids import id_of
from kbstore.storage.snapshot import Snapshot
from narrower.rdf.terms import Term

_IN_A_ROW = Limits(depth=2, parts=60, values=40)
_ON_A_PAGE = Limits(depth=4, parts=200, values=40)
_LINKED_FROM = 10
_LINKED_FROM_IN_A_ROW = 2
_MOST_PICTURES = 6


class InstanceSummary(NamedTuple):
    """An instance in a table's row."""

    name: Name
    classes: tuple[Name, ...]
    """The most specific of its certain classes."""
    brief: Brief = Brief()
    linked_from: tuple[Fact, ...] = ()
    is_linked_from_more: bool = False
    picture: Picture | None = None
    """Only from a host that is allowed."""

    @property
    def text(self) -> str:
        """The summary as one line of text, for a worksheet's cell."""
        linked = (
            f"{value.name.label} ({fact.predicate.label})"
            for fact in self.linked_from
            for value in fact.values
        )
        sources = ", ".join(linked) + (" and others" if self.is_linked_from_more else "")
        classes = ", ".join(name.label for name in self.classes)
        parts = (
            classes and f"class: {classes}",
            self.brief.text,
            sources and f"linked from: {sources}",
        )
        return "; ".join(filter(None, parts))


class Pictures(NamedTuple):
    shown: list[Picture]
    left_out: int
    hosts_not_allowed: list[str]


class WholeRecord(NamedTuple):
    """An instance on a page of its own."""

    name: Name
    classes: tuple[Name, ...]
    outgoing: tuple[Fact, ...]
    incoming: tuple[Fact, ...]
    pictures: Pictures
    owner: Node | None
    """The record that it is a part of, without which it may say little."""


def summaries(
    store: Snapshot,
    ids: Collection[int],
    most: int | None = None,
    about: Iterable[Term] = (),
    own: Mapping[int, Collection[Term]] = MappingProxyType({}),
) -> dict[int, InstanceSummary]:
    """The summaries of these instances by id, for a page that asks `about` these terms.

    A row with terms of its `own` is asked only about those.
    With `most=0` they have only their names and classes.
    """
    ids, namer = set(ids), Namer(store)
    if most == 0:
        names, classes = namer.by_id(ids), most_specific_classes(store, namer, ids)
        return {id_: InstanceSummary(names[id_], its) for id_, its in classes.items()}
    records = unfolded(store, ids, _IN_A_ROW)
    by_terms = defaultdict[frozenset[Term], dict[int, Node]](dict)
    for id_, record in records.items():
        by_terms[frozenset(own.get(id_, ()))][id_] = record
    lines: dict[int, Brief] = {}
    for terms, alike in by_terms.items():
        lines |= briefs(alike, stems_of(store.glossary, terms or about))
    incoming = first_statements(store, ids, _LINKED_FROM_IN_A_ROW + 1, incoming=True)
    shown = {id_: rows[:_LINKED_FROM_IN_A_ROW] for id_, rows in incoming.items()}
    names = namer.by_id({id_ for rows in shown.values() for row in rows for id_ in row})
    return {
        id_: InstanceSummary(
            record.name,
            record.classes,
            lines[id_],
            _facts(shown[id_], names),
            shown[id_] != incoming[id_],
            min(_allowed(record), key=lambda picture: not picture.is_thumbnail, default=None),
        )
        for id_, record in records.items()
    }


def whole_record(store: Snapshot, number: int) -> WholeRecord:
    """The instance with this number."""
    id_ = id_of(store.kb, number)
    record = unfolded(store, [id_], _ON_A_PAGE)[id_]
    linking = by_predicate(store, [id_], _LINKED_FROM, incoming=True)[id_]
    names = Namer(store).by_id(
        {*linking, *(end for ends in linking.values() for end in ends.first)}
    )
    incoming = [
        Fact(names[predicate], [Node(names[end]) for end in first], size - len(first))
        for predicate, (first, size) in linking.items()
    ]
    subjects = sorted({end for ends in linking.values() for end in ends.first} - {id_})
    owners = [end for end in subjects if is_part(record.name.term, names[end].term)]
    owner = unfolded(store, owners, _ON_A_PAGE)[owners[0]] if len(owners) == 1 else None
    return WholeRecord(
        record.name,
        record.classes,
        record.facts,
        tuple(sorted(incoming, key=lambda fact: fact.predicate.label.casefold())),
        _pictures(owner if owner and not any(record.pictures()) else record),
        owner,
    )


def pictures_of(store: Snapshot, number: int) -> Pictures:
    id_ = id_of(store.kb, number)
    return _pictures(unfolded(store, [id_], _IN_A_ROW)[id_])


def _pictures(record: Node) -> Pictures:
    allowed = _allowed(record)
    large = [picture for picture in allowed if not picture.is_thumbnail] or allowed
    hosts = sorted({picture.host for picture in record.pictures() if not picture.is_allowed})
    return Pictures(large[:_MOST_PICTURES], len(large[_MOST_PICTURES:]), hosts)


def _allowed(record: Node) -> list[Picture]:
    return [*{picture.url: picture for picture in record.pictures() if picture.is_allowed}.values()]


def _facts(rows: Iterable[tuple[int, int]], names: Mapping[int, Name]) -> tuple[Fact, ...]:
    facts: dict[int, Fact] = {}
    for predicate, other in dict.fromkeys(rows):
        facts.setdefault(predicate, Fact(names[predicate], [])).values.append(Node(names[other]))
    return tuple(facts.values())
