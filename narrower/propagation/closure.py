"""What rules propagate, derived for just the nodes that are asked about.

A question becomes a demand for the links that could matter to it. Those are fetched in one batch
for each step through the hierarchy, and joined as they arrive. Nothing is derived twice, so cycles
end by themselves, and one rule may build on what another gives.

A rule that makes a property transitive is not joined, since that would relate all the nodes of a
chain to each other. The chain is walked from the nodes that are asked about. Nor does anything pass
along what such a rule gives, because it arrives step by step anyway.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from narrower.propagation.links import Ends, Link, Links, Node, Wanted
from narrower.propagation.rulebook import Rulebook, Spelling
from narrower.propagation.rules import Rule
from narrower.schema.masks import Mask


class Fact(NamedTuple):
    """The fact that a holder has a value, in the sense of one rule."""

    rule: int
    holder: Node
    value: Node


class Derivation(NamedTuple):
    rule: Rule
    source: Link
    """Where the value is stated."""


class _Relation:
    """One of a rule's two properties, in one direction, as far as it is known."""

    inverse: "_Relation"

    def __init__(self, spelling: Spelling) -> None:
        self.spelling = spelling
        self.of: dict[Node, dict[Node, Link]] = {}
        """Each node's neighbours, with the stated link behind each."""
        self.needed: set[Node] = set()
        """The nodes whose neighbours are all known, once the closure has settled."""
        self.waiting: set[Node] = set()
        self.followed: set[Node] = set()
        """The nodes of whose neighbours the relation `onward` is needed in turn."""
        self.onward = self
        self.is_along = False
        self.walks: _Walks | None = None
        """For a transitive rule, these take the place of following."""

    @classmethod
    def with_inverse(cls, spelling: Spelling) -> "_Relation":
        relation, inverse = cls(spelling), cls(spelling.flipped)
        relation.inverse, inverse.inverse = inverse, relation
        return relation

    def learn(self, node: Node, neighbour: Node, source: Link) -> None:
        self.of.setdefault(node, {})[neighbour] = source
        if node in self.followed:
            self.onward.waiting.add(neighbour)


class _Walks:
    """Where a transitive rule's steps lead from some nodes: to their heirs, or to their givers."""

    def __init__(self, rule: int, steps: _Relation, *, to_heirs: bool) -> None:
        self.steps = steps
        self._rule, self._to_heirs = rule, to_heirs
        self._origins: set[Node] = set()
        self._reached: dict[Node, dict[Node, Link]] = defaultdict(dict)
        """For each node, the origins that lead to it, each with the first link of the way."""
        self._next: deque[tuple[Node, Node, Link, Link | None]] = deque()
        """An origin, a node that it leads to, the last link, and the first if that is another."""

    def start(self, nodes: set[Node]) -> None:
        for node in sorted(nodes - self._origins):
            self._origins.add(node)
            self.steps.waiting.add(node)
            self._next += ((node, *step, None) for step in self.steps.of.get(node, {}).items())

    def learn(self, node: Node, neighbour: Node, link: Link) -> None:
        if node in self._origins:
            self._next.append((node, neighbour, link, None))
        ways = self._reached.get(node, {}).items()
        self._next += ((origin, neighbour, link, first) for origin, first in ways)

    def advance(self) -> Iterator[tuple[Fact, Link]]:
        """The facts that the known steps give, each with the link that has its value at one end."""
        while self._next:
            origin, node, last, first = self._next.popleft()
            if first and self._to_heirs:
                yield Fact(self._rule, node, origin), first
            elif first:
                yield Fact(self._rule, origin, node), last
            if origin not in self._reached[node]:
                first = self._reached[node][origin] = first or last
                self.steps.waiting.add(node)
                onward = self.steps.of.get(node, {}).items()
                self._next += ((origin, *step, first) for step in onward)


class Closure:
    """What rules propagate over some links. It reads and derives only what it is asked for."""

    def __init__(self, rulebook: Rulebook, links: Links) -> None:
        self.rulebook = rulebook
        self._links = links
        self._values = [_Relation.with_inverse(p.value) for p in rulebook.passings]
        self._along = [_Relation.with_inverse(p.along) for p in rulebook.passings]
        self._walks: dict[int, tuple[_Walks, _Walks]] = {}
        """For each transitive rule, those to heirs and those to givers."""
        for rule, (values, along) in enumerate(zip(self._values, self._along, strict=True)):
            along.inverse.onward, values.inverse.onward = values, along
            along.is_along = along.inverse.is_along = True
            if rulebook.passings[rule].rule.is_transitive:
                values.inverse.walks = _Walks(rule, along, to_heirs=True)
                along.inverse.walks = _Walks(rule, along.inverse, to_heirs=False)
                self._walks[rule] = values.inverse.walks, along.inverse.walks
        self._relations = [r for one in (*self._values, *self._along) for r in (one, one.inverse)]
        self._derived: dict[Fact, Derivation] = {}
        self._news: deque[tuple[Fact, Link]] = deque()
        self._feeding: dict[tuple[Spelling, int | None], list[tuple[int, bool, bool]]] = {}

    def about(self, nodes: Collection[Node]) -> dict[Ends, Mask]:
        """The propagated properties of every pair with one of these nodes at either end."""
        chosen = set(nodes)
        for values in self._values:
            self._follow(values.inverse, chosen)
        self.prepare(chosen)
        found: dict[Ends, Mask] = defaultdict(int)
        for rule, holder, value in self._derived:
            if holder in chosen or value in chosen:
                forward, backward = self.rulebook.passings[rule].gives
                found[holder, value] |= forward
                found[value, holder] |= backward
        return {ends: properties for ends, properties in found.items() if properties}

    def outgoing(self, subjects: Collection[Node]) -> dict[Ends, Mask]:
        """The propagated properties of the pairs that start at one of these nodes."""
        chosen = set(subjects)
        return {ends: found for ends, found in self.about(chosen).items() if ends[0] in chosen}

    def between(self, pairs: Collection[Ends]) -> dict[Ends, Mask]:
        """The propagated properties of those of these pairs that have any."""
        self.prepare({node for ends in pairs for node in ends})
        return {ends: found for ends in pairs if (found := self.properties(ends))}

    def prepare(self, holders: set[Node]) -> None:
        """Derive all that these nodes are handed."""
        for along in self._along:
            self._follow(along.inverse, holders)
        self._settle()

    def properties(self, ends: Ends) -> Mask:
        """The propagated properties of a pair that has been asked about."""
        found: Mask = 0
        for fact, given in self._giving(ends):
            found |= given if fact in self._derived else 0
        return found

    def explain(self, ends: Ends, property_: Mask) -> Derivation:
        """Why a pair that has been asked about has this propagated property."""
        facts = (fact for fact, given in self._giving(ends) if given & property_)
        return next(self._derived[fact] for fact in facts if fact in self._derived)

    def source(self, fact: Fact) -> Link:
        """Where the value of a fact that it has derived is stated."""
        return self._derived[fact].source

    def state(self, link: Link) -> None:
        """Take in a link that the source does not have."""
        self._add(link[0], link[1], Spelling(link[2], 0))
        self._settle()

    def causes(self, ends: Ends, property_: Mask) -> set[Fact]:
        """Each fact that, if it held, would give the pair this property by the links there are."""
        return self.causes_of({fact for fact, given in self._giving(ends) if given & property_})

    def causes_of(self, facts: set[Fact]) -> set[Fact]:
        """These facts, and each that would give one of them."""
        found: set[Fact] = set()
        new = facts
        while new:
            found |= new
            for rule, holder, _ in new:
                self._along[rule].inverse.waiting.add(holder)
            self._settle()
            new = {cause for fact in new for cause in self._direct_causes(fact)} - found
        return found

    def consequences(
        self, links: Iterable[Link], further: Callable[[Fact], bool] = lambda _: True
    ) -> set[Fact]:
        """What is derived with the help of these links, and `further` with the help of that."""
        found: set[Fact] = set()
        said: list[tuple[Node, Node, Spelling, int | None]]
        said = [(s, o, Spelling(stated, 0), None) for s, o, stated in links]
        while said:
            premises = [
                (rule, is_value, *((second, first) if flipped else (first, second)))
                for first, second, spelling, by in said
                for rule, is_value, flipped in self._fed_by(spelling, by)
            ]
            for rule, is_value, holder, _ in premises:
                (self._along if is_value else self._values)[rule].waiting.add(holder)
            self._settle()
            new = {fact for premise in premises for fact in self._joined(*premise)} - found
            found |= new
            passings = self.rulebook.passings
            said = [(f.holder, f.value, passings[f.rule].gives, f.rule) for f in new if further(f)]
        return found

    def _giving(self, ends: Ends) -> Iterator[tuple[Fact, Mask]]:
        subject, object_ = ends
        for rule, passing in enumerate(self.rulebook.passings):
            yield Fact(rule, subject, object_), passing.gives.forward
            yield Fact(rule, object_, subject), passing.gives.backward

    def _direct_causes(self, fact: Fact) -> Iterator[Fact]:
        rule, holder, value = fact
        passings = self.rulebook.passings
        for giver in self._along[rule].inverse.of.get(holder, ()):
            yield Fact(rule, giver, value)
        for other, passing in enumerate(passings):
            if passing.gives.meets(passings[rule].value):
                yield Fact(other, holder, value)
            if passing.gives.meets(passings[rule].value.flipped):
                yield Fact(other, value, holder)

    def _follow(self, relation: _Relation, nodes: set[Node]) -> None:
        if relation.walks:
            relation.walks.start(nodes)
            return
        new = nodes - relation.followed
        relation.followed |= new
        relation.waiting |= new
        for node in new & relation.of.keys():
            relation.onward.waiting.update(relation.of[node])

    def _settle(self) -> None:
        while True:
            while self._news:
                (rule, holder, value), source = self._news.popleft()
                self._add(holder, value, self.rulebook.passings[rule].gives, source, rule)
            wanted = list(self._wanted())
            for walks in chain.from_iterable(self._walks.values()):
                for fact, source in walks.advance():
                    self._derive(fact, source)
            if not wanted:
                if self._news or any(relation.waiting for relation in self._relations):
                    continue
                return
            # In order, so that the same question is always given the same explanation.
            for link in sorted(set(self._links(wanted))):
                self._add(link[0], link[1], Spelling(link[2], 0))

    def _wanted(self) -> Iterator[Wanted]:
        while relation := next((r for r in self._relations if r.waiting), None):
            new, relation.waiting = relation.waiting - relation.needed, set()
            if not new:
                continue
            relation.needed |= new
            yield Wanted(new, relation.spelling.forward, outgoing=True)
            yield Wanted(new, relation.spelling.backward, outgoing=False)
            # Besides what is stated, there is what any rule gives.
            for rule, passing in enumerate(self.rulebook.passings):
                if relation.is_along and rule in self._walks:
                    continue
                if passing.gives.meets(relation.spelling):
                    self._follow(self._along[rule].inverse, new)
                if passing.gives.meets(relation.spelling.flipped):
                    self._follow(self._values[rule].inverse, new)

    def _fed_by(self, said: Spelling, by: int | None) -> list[tuple[int, bool, bool]]:
        """The premises that this meets: the rule, whether as its value, and whether flipped.

        `by` is the rule that gave it, if it is derived.
        """
        if (said, by) not in self._feeding:
            self._feeding[said, by] = [
                (rule, is_value, flipped)
                for rule, passing in enumerate(self.rulebook.passings)
                for is_value, premise in ((True, passing.value), (False, passing.along))
                for flipped in (False, True)
                if said.meets(premise.flipped if flipped else premise)
                and (is_value or by not in self._walks)
            ]
        return self._feeding[said, by]

    def _add(
        self,
        first: Node,
        second: Node,
        said: Spelling,
        source: Link | None = None,
        by: int | None = None,
    ) -> None:
        """Learn what is said of two nodes, and queue the facts that follow from it.

        If it is derived, `source` is the stated link behind it and `by` the rule that gave it.
        """
        for rule, is_value, flipped in self._fed_by(said, by):
            holder, other = (second, first) if flipped else (first, second)
            relation = (self._values if is_value else self._along)[rule]
            if other in relation.of.get(holder, ()):
                continue
            behind = source or (first, second, said.forward & relation.spelling[flipped])
            relation.learn(holder, other, behind)
            relation.inverse.learn(other, holder, behind)
            if rule not in self._walks:
                for fact in self._joined(rule, is_value, holder, other):
                    self._derive(fact, self._values[rule].of[holder][fact.value])
            elif not is_value:
                to_heirs, to_givers = self._walks[rule]
                to_heirs.learn(holder, other, behind)
                to_givers.learn(other, holder, behind)

    def _derive(self, fact: Fact, source: Link) -> None:
        if fact not in self._derived:
            self._derived[fact] = Derivation(self.rulebook.passings[fact.rule].rule, source)
            self._news.append((fact, source))

    def _joined(self, rule: int, is_value: bool, holder: Node, other: Node) -> list[Fact]:
        """What one premise gives with each known one of the other kind."""
        if is_value:
            return [Fact(rule, heir, other) for heir in self._along[rule].of.get(holder, ())]
        return [Fact(rule, other, value) for value in self._values[rule].of.get(holder, ())]
