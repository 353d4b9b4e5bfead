"""Where rules find their facts: in links, asked for a few nodes at a time."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from narrower.schema.masks import Mask

Node = int
Ends = tuple[Node, Node]
Link = tuple[Node, Node, Mask]
"""Subject, object, and the properties that are stated of them."""


class Wanted(NamedTuple):
    """The links that start (or else end) at one of these nodes and have one of these properties."""

    nodes: Collection[Node]
    properties: Mask
    outgoing: bool


Links = Callable[[Sequence[Wanted]], Iterable[Link]]


def indexed(links: Iterable[Link]) -> Links:
    at: dict[tuple[Node, bool], list[Link]] = defaultdict(list)
    for link in links:
        at[link[0], True].append(link)
        at[link[1], False].append(link)

    def find(wanted: Sequence[Wanted]) -> Iterator[Link]:
        for nodes, properties, outgoing in wanted:
            for node in nodes:
                yield from (link for link in at.get((node, outgoing), ()) if link[2] & properties)

    return find


def overlaid(links: Links, stated: Mapping[Ends, Mask]) -> Links:
    """The links as they were, or would be, with just these properties stated of these pairs."""
    if not stated:
        return links
    changed = indexed((*ends, properties) for ends, properties in stated.items())

    def find(wanted: Sequence[Wanted]) -> Iterator[Link]:
        yield from (link for link in links(wanted) if link[:2] not in stated)
        yield from changed(wanted)

    return find
