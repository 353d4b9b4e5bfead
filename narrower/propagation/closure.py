"""What rules propagate, derived for just the nodes that are asked about.

A question becomes a demand for the links that could matter to it. Those are fetched in one batch
for each step through the hierarchy, and joined as they arrive. Nothing is derived twice, so cycles
end by themselves, and one rule may build on what another gives.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Collection, Iterable, Iterator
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

    @classmethod
    def with_inverse(cls, spelling: Spelling) -> "_Relation":
        relation, inverse = cls(spelling), cls(spelling.flipped)
        relation.inverse, inverse.inverse = inverse, relation
        return relation

    def learn(self, node: Node, neighbour: Node, source: Link) -> None:
        self.of.setdefault(node, {})[neighbour] = source
        if node in self.followed:
            self.onward.waiting.add(neighbour)


class Closure:
    def __init__(self, rulebook: Rulebook, links: Links) -> None:
        self.rulebook = rulebook
        self._links = links
        self._values = [_Relation.with_inverse(p.value) for p in rulebook.passings]
        self._along = [_Relation.with_inverse(p.along) for p in rulebook.passings]
        for values, along in zip(self._values, self._along, strict=True):
            along.inverse.onward, values.inverse.onward = values, along
        self._relations = [r for one in (*self._values, *self._along) for r in (one, one.inverse)]
        self._derived: dict[Fact, Derivation] = {}
        self._news: deque[tuple[Fact, Link]] = deque()
        self._feeding: dict[Spelling, list[tuple[int, bool, bool]]] = {}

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
        """The same for the pairs that start at one of these nodes."""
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
        said = [(s, o, Spelling(stated, 0)) for s, o, stated in links]
        while said:
            premises = [
                (rule, is_value, *((second, first) if flipped else (first, second)))
                for first, second, spelling in said
                for rule, is_value, flipped in self._fed_by(spelling)
            ]
            for rule, is_value, holder, _ in premises:
                (self._along if is_value else self._values)[rule].waiting.add(holder)
            self._settle()
            new = {fact for premise in premises for fact in self._joined(*premise)} - found
            found |= new
            passings = self.rulebook.passings
            said = [(f.holder, f.value, passings[f.rule].gives) for f in new if further(f)]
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
        new = nodes - relation.followed
        relation.followed |= new
        relation.waiting |= new
        for node in new & relation.of.keys():
            relation.onward.waiting.update(relation.of[node])

    def _settle(self) -> None:
        while True:
            while self._news:
                (rule, holder, value), source = self._news.popleft()
                self._add(holder, value, self.rulebook.passings[rule].gives, source)
            wanted = list(self._wanted())
            if not wanted:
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
                if passing.gives.meets(relation.spelling):
                    self._follow(self._along[rule].inverse, new)
                if passing.gives.meets(relation.spelling.flipped):
                    self._follow(self._values[rule].inverse, new)

    def _fed_by(self, said: Spelling) -> list[tuple[int, bool, bool]]:
        """The premises that this meets: the rule, whether as its value, and whether flipped."""
        if said not in self._feeding:
            self._feeding[said] = [
                (rule, is_value, flipped)
                for rule, passing in enumerate(self.rulebook.passings)
                for is_value, premise in ((True, passing.value), (False, passing.along))
                for flipped in (False, True)
                if said.meets(premise.flipped if flipped else premise)
            ]
        return self._feeding[said]

    def _add(self, first: Node, second: Node, said: Spelling, source: Link | None = None) -> None:
        """Learn what is said of two nodes, and queue the facts that follow from it.

        `source` is the stated link behind it if it is derived. What is stated is its own source.
        """
        for rule, is_value, flipped in self._fed_by(said):
            holder, other = (second, first) if flipped else (first, second)
            relation = (self._values if is_value else self._along)[rule]
            if other in relation.of.get(holder, ()):
                continue
            behind = source or (first, second, said.forward & relation.spelling[flipped])
            relation.learn(holder, other, behind)
            relation.inverse.learn(other, holder, behind)
            for fact in self._joined(rule, is_value, holder, other):
                if fact not in self._derived:
                    stated = self._values[rule].of[holder][fact.value]
                    self._derived[fact] = Derivation(self.rulebook.passings[rule].rule, stated)
                    self._news.append((fact, stated))

    def _joined(self, rule: int, is_value: bool, holder: Node, other: Node) -> list[Fact]:
        """What one premise gives with each known one of the other kind."""
        if is_value:
            return [Fact(rule, heir, other) for heir in self._along[rule].of.get(holder, ())]
        return [Fact(rule, other, value) for value in self._values[rule].of.get(holder, ())]
