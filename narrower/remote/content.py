"""What a store holds, compared with what it was last known to hold and with what it should.

A store gives its blank nodes other labels, and may respell literals. Neither is a change.
"""

from collections import defaultdict
from collections.abc import Iterable, Set
from functools import cache
from itertools import count
from typing import NamedTuple

from narrower.rdf.blank_groups import match_blank_nodes, with_blank_nodes
from narrower.rdf.datatypes import by_value
from narrower.rdf.terms import Quad, Term, is_blank


class Update(NamedTuple):
    """What to send, and what stands in the way of sending it."""

    removed: list[Quad]
    """As the store spells them."""
    added: list[Quad]
    missing: list[Quad]
    """Statements to remove that the store no longer has."""
    gone: list[Term]
    """Records to add to that the store no longer has."""

    @property
    def is_empty(self) -> bool:
        return not self.removed and not self.added


class Content:
    """A store's statements, with the labels that its blank nodes have in the `known` content."""

    def __init__(self, held: Iterable[Quad], known: Set[Quad], taken: Iterable[Quad] = ()) -> None:
        """Relabel the statements that are `held`. No new blank node gets a label of `taken`."""
        self.known, self._value = known, cache(by_value)
        held = list(held)
        ours, theirs = (
            {self._key(quad)[:3] for quad in quads if with_blank_nodes([quad[:3]])}
            for quads in (known, held)
        )
        labels = match_blank_nodes(sorted(ours), sorted(theirs))
        used = {
            term for quads in (known, taken) for quad in quads for term in quad if is_blank(term)
        }
        unused = (label for n in count() if (label := f"_:remote{n}") not in used)
        new = sorted({term for quad in held for term in quad if is_blank(term)} - labels.keys())
        labels |= zip(new, unused, strict=False)
        name = labels.get
        self.quads = {(name(s, s), p, name(o, o), name(g, g)) for s, p, o, g in held}

    def as_known(self) -> set[Quad]:
        """Its statements, with each literal spelt as it was when it went into the store."""
        spellings = self._by_key(self.known - self.quads)
        respelt = {own for quad in self.quads for own in spellings.get(self._key(quad), ())}
        rewritten = {quad for quad in self.quads - self.known if self._key(quad) in spellings}
        return self.quads - rewritten | respelt

    def update_to(self, wanted: Set[Quad]) -> Update:
        """What takes the store from the known content to this, and keeps what others have added.

        Whatever the store has already is left out, so that no update does anything twice.
        """
        going, coming = self.known - wanted, wanted - self.known
        held, staying = self._by_key(self.quads), self._by_key(wanted)
        removed, missing, restated = set[Quad](), [], set[Quad]()
        for quad in sorted(going):
            key = self._key(quad)
            if quad in self.quads:
                removed.add(quad)
                # A store that keeps only values would lose the other spellings with it.
                restated.update(staying.get(key, ()))
            elif key not in held:
                missing.append(quad)
            elif key not in staying:
                removed.update(held[key])
        added = {quad for quad in coming if self._key(quad) not in held} | restated
        nodes, earlier = _nodes(self.quads), _nodes(self.known)
        needed = {node for s, _, o, _ in added for node in ((s, o) if is_blank(o) else (s,))}
        return Update(sorted(removed), sorted(added), missing, sorted(needed & earlier - nodes))

    def has_all_of(self, before: Set[Quad]) -> bool:
        """Whether the change from that content to the known one has arrived."""
        held, known = self._by_key(self.quads), self._by_key(self.known)
        gone = (self._key(quad) for quad in before - self.known)
        return all(self._key(quad) in held for quad in self.known - before) and not any(
            key in held and key not in known for key in gone
        )

    def _key(self, quad: Quad) -> Quad:
        return quad if quad[2][0] != '"' else (quad[0], quad[1], self._value(quad[2]), quad[3])

    def _by_key(self, quads: Iterable[Quad]) -> dict[Quad, list[Quad]]:
        found = defaultdict(list)
        for quad in quads:
            found[self._key(quad)].append(quad)
        return found


def _nodes(quads: Iterable[Quad]) -> set[Term]:
    return {node for s, _, o, _ in quads for node in (s, o)}
