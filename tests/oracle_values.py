"""The oracle with values, which it gets by restating them as classes.

Each instance with a value under a classifying property becomes a node of its own, which has its
values as classes. A second, plain oracle follows that world.
"""

from copy import copy

from tests.oracle import TYPE, Oracle, World, built_in, renamed, w3c


def holder(subject, predicate):
    return f"<{subject} {predicate}>"


def as_class(triple):
    return holder(*triple[:2]), TYPE, triple[2]


def as_value(triple):
    return *triple[0][1:-1].split(" "), triple[2]


def stated_values(world):
    """Each under its own property, and under the classifying properties above that."""
    classifying = {p for _, p, _ in world.values}
    return {
        (s, above, o)
        for s, p, o in world.values
        if s in world.instances
        for above in world.superproperties[p] & classifying
    }


def restated(world):
    """The ontology and the data in which every concept is a class."""
    ontology = {(concept, TYPE, w3c("owl:Class")) for concept in world.concepts}
    ontology |= {(child, w3c("rdfs:subClassOf"), parent) for child, parent in world.broader}
    ontology |= {(term, w3c("owl:deprecated"), '"true"') for term in world.deprecated}
    return ontology, set(map(as_class, stated_values(world)))


class OracleWithValues(Oracle):
    def __init__(self, ontology, data, assume="specific", conditional=True):
        super().__init__(ontology, data, assume, conditional)
        self.values = Oracle(*restated(self.world), assume, conditional=False)
        self.replacing = set()

    @property
    def holders(self):
        return {triple[:2] for triple in stated_values(self.world)}

    @property
    def certain_values(self):
        return {as_value(triple) for triple in self.values.world.certain if not built_in(triple[2])}

    @property
    def possible_values(self):
        return {as_value(triple) for triple in self.values.offered()}

    def covered(self, triples):
        """Those of these possible links that have a value's standing."""
        world, holders = self.world, self.holders
        true, known = (
            self.certain_values | self.possible_values,
            self.with_successors(world.certain),
        )
        return {
            triple
            for triple in triples
            if triple[:2] in holders and triple[2] in world.concepts
            if triple in true or not world.supertriples(triple) & known
        }

    def without_values(self):
        return _Plain(self)

    def decidable(self):
        return self.possible - self.covered(self.possible) | self.possible_values | self.conditional

    def reopenable(self):
        links = {t for t in self.false - self.world.invalid() if not self.is_value(t)}
        values = set(map(as_value, self.values.false))
        return links | {triple for triple in values if self.is_value(triple)}

    def offered(self):
        links = super().offered()
        return links - self.covered(links) | self.value_refinements()

    def refinements(self):
        links = self.without_values().refinements()
        return links - self.covered(links) | self.value_refinements()

    def value_refinements(self):
        self.values.asks = self.asks
        return set(map(as_value, self.values.refinements()))

    def is_value(self, triple):
        """Whether it is decided as a value. If not, it is as a class or as a link."""
        if triple[:2] not in self.holders or triple[2] not in self.world.concepts:
            return False
        return triple not in self.possible or bool(self.covered({triple}))

    def follow(self, start, new, plans, assume=None):
        super().follow(start, new, plans, assume)
        earlier, self.values = copy(start.values), copy(self.values)

        def now(s, p):
            is_free = renamed(plans or (), s) not in start.world.instances
            return holder(renamed(plans or (), s) if is_free else s, renamed(plans or (), p))

        # Holders are renamed here, since two may become one.
        earlier.world = World(
            earlier.world.ontology, {(now(*as_value(t)[:2]), *t[1:]) for t in earlier.world.data}
        )
        possible = {(now(*as_value(t)[:2]), *t[1:]) for t in start.values.possible}
        earlier = _Before(earlier, possible)
        self.values.follow(earlier, World(*restated(new)), plans, assume)

    def ask(self, old, new):
        super().ask(old, new)
        self.values.ask(old, new)

    def reach(self, refinement):
        if refinement in self.value_refinements():
            return self.values.reach(as_class(refinement))
        return super().reach(refinement)

    def open(self, under, property_, refused):
        """`refused` has the triples whose refusal stands, read as links and as values."""
        links, values = refused
        plain = {
            t for t in self.opened(under, links) if property_ is None or property_ == t[1] == TYPE
        }
        above = self.world.superproperties
        values = {
            (s, q, o) for s, p, o in values for x, q in self.holders if x == s and p in above[q]
        }
        self.values.asks = self.asks
        opened = map(as_value, self.values.opened(under, set(map(as_class, values))))
        opened = {triple for triple in opened if property_ in (None, triple[1])}
        for triple in plain:
            Oracle.reopen(self, triple)
        self.values = copy(self.values)
        for s, p, o in opened:
            for q in (q for q in above[p] if (s, q) in self.holders):
                self.values.reopen(as_class((s, q, o)))
                self.before_upgrades = None
        return bool(plain or opened)

    def keep_false(self, links, values):
        """Take these triples out of what an upgrade has just made possible."""
        links &= self.possible | self.waiting()
        self.false = self.false | self.world.subtriples(links)
        self.conditional = self.conditional - self.world.subtriples(links)
        self.follow_conditions()
        self.links = self.links | {(s, o) for s, p, o in links if p != TYPE}
        above, self.values = self.world.superproperties, copy(self.values)
        for s, p, o in values:
            if as_class((s, p, o)) in self.values.possible:
                below = {as_class((s, q, o)) for x, q in self.holders if x == s and p in above[q]}
                self.values.false = self.values.false | self.values.world.subtriples(below)

    def accept(self, triple):
        if self.is_value(triple) or triple in self.with_data({*self.world.data, triple}).values:
            self.change_data(self.world.data | {triple})
        else:
            super().accept(triple)
        s, p, o = triple
        if p in self.replacing and triple in self.world.values:
            above = self.values.world.superclasses
            broader = {c for c in above[o] if o not in above[c]}
            self.change_data(self.world.data - {(s, p, concept) for concept in broader})

    def reject(self, triple):
        self._decide("reject", triple, lambda p: triple[1] in self.world.superproperties[p])

    def reopen(self, triple):
        self._decide("reopen", triple, lambda p: p in self.world.superproperties[triple[1]])

    def _decide(self, verdict, triple, concerns):
        is_value, was_link = self.is_value(triple), triple in self.without_values().refinements()
        was_link |= triple in self.waiting()
        if not is_value or (verdict == "reject" and was_link):
            getattr(super(), verdict)(triple)
        if is_value:
            self.values, self.before_upgrades = copy(self.values), None
            for s, p in self.holders:
                if s == triple[0] and concerns(p):
                    getattr(self.values, verdict)(as_class((s, p, triple[2])))


class _Plain(Oracle):
    """The same state, read as if there were no values."""

    def __init__(self, oracle):
        vars(self).update(vars(oracle))


class _Before(_Plain):
    """A state whose possible triples are given."""

    possible = None

    def __init__(self, oracle, possible):
        super().__init__(oracle)
        self.possible = possible
