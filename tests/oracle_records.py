"""What a knowledge base remembers besides its standings, read plainly from the manual.

That is its graphs, the curators' work, its plans, votes and rules, and the states that an undo
goes back to. Like the oracle, it shares no code with Narrower.
"""

from copy import copy
from typing import NamedTuple

from tests.oracle import TYPE, Oracle, World, moved, opened_by, renamed, rewritten, term_in
from tests.oracle_values import OracleWithValues, as_class


class Version(NamedTuple):
    """An upgrade: its plan, and the ontologies before and after it."""

    plan: list
    before: set
    after: set


class Written(NamedTuple):
    """Terms under the names that they had after these versions."""

    terms: tuple
    versions: tuple


class Vote(NamedTuple):
    voter: str
    triple: Written
    accept: bool


class State(NamedTuple):
    """What an undo restores."""

    oracle: Oracle
    quads: frozenset
    curated: frozenset = frozenset()
    retracted: tuple = ()
    versions: tuple = ()
    refusals: tuple = ()
    """Each triple that was rejected or retracted (true), or reopened (false)."""


def triples_of(quads):
    return {quad[:3] for quad in quads}


def defined_terms(ontology):
    world = World(ontology, ())
    individuals = {s for s, _ in world.pairs("rdf:type") if s[0] == "<"}
    return world.concepts | world.properties | individuals


def live_terms(ontology):
    return defined_terms(ontology) - World(ontology, ()).deprecated


def name_now(term, then, now):
    """Back through the versions that were undone, and on through those that came instead.

    None if the term came with an undone version, under a name that something else had before.
    """
    shared = sum(a is b for a, b in zip(then, now, strict=False))
    displaced = False
    for version in reversed(then[shared:]):
        olds = [old for _, old, _ in version.plan if renamed([version.plan], old) == term != old]
        if renamed([version.plan], term) != term:
            displaced = True
        elif olds and not displaced:
            known = defined_terms(version.before)
            term = next((name for name in (term, *olds) if name in known), olds[0])
    for version in now[shared:]:
        if displaced:
            displaced = renamed([version.plan], term) == term
        else:
            term = renamed([version.plan], term)
    return None if displaced else term


class Records:
    def __init__(self, ontology, quads, assume, conditional=True):
        oracle = OracleWithValues(ontology, triples_of(quads), assume, conditional)
        self.state = State(oracle, frozenset(quads))
        self.earlier = []
        """For each change that stands, the state before it and the votes that it settled."""
        self.votes, self.rules = [], []

    @property
    def oracle(self):
        return self.state.oracle

    @property
    def world(self):
        return self.state.oracle.world

    def written(self, *terms):
        return Written(terms, self.state.versions)

    def now(self, written):
        return tuple(name_now(t, written.versions, self.state.versions) for t in written.terms)

    def _commit(self, oracle, deciding=False, **changes):
        before, self.state = self.state, self.state._replace(oracle=oracle, **changes)
        closed = self._close_votes()
        self.earlier.append((before, closed if deciding else []))

    def _close_votes(self):
        possible = self.oracle.decidable()
        closed = [vote for vote in self.votes if self.now(vote.triple) not in possible]
        self.votes = [vote for vote in self.votes if vote not in closed]
        return closed

    def undo(self):
        state, settled = self.earlier.pop()
        self.state = state._replace(oracle=copy(state.oracle))
        self.oracle.before_upgrades = None
        self.votes += settled
        self._close_votes()

    def open_votes(self):
        return {(vote.voter, self.now(vote.triple), vote.accept) for vote in self.votes}

    def decide(self, verdict, triple, graph="", conditions=()):
        """`conditions` are the quads that are accepted with a conditional triple."""
        oracle = copy(self.oracle)
        for quad in conditions:
            oracle.accept(quad[:3])
        getattr(oracle, verdict)(triple)
        added = {(*triple, graph), *conditions} if verdict == "accept" else set()
        replaced = {quad for quad in self.state.quads if quad[:3] not in oracle.world.data}
        self._commit(
            oracle,
            verdict != "reopen",
            quads=self.state.quads - replaced | added,
            curated=self.state.curated - replaced | added,
            retracted=(*self.state.retracted, *(self.written(*quad[:3]) for quad in replaced)),
            refusals=self._refusing([triple] * (verdict != "accept"), verdict == "reject"),
        )

    def _refusing(self, triples, refused=True):
        return (*self.state.refusals, *((self.written(*t), refused) for t in triples))

    def refused(self):
        """The triples whose refusal stands: read as classes and links, and read as values."""
        world, links, values = self.world, set(), set()
        concepts = self.oracle.values.world.superclasses
        for written, refused in self.state.refusals:
            s, p, o = triple = self.now(written)
            if refused:
                links, values = links | {triple}, values | {triple}
                continue
            if term_in(triple) in (world.classes if p == TYPE else world.properties):
                links -= world.supertriples(triple)
            values -= {(s, p, above) for above in concepts.get(o, ())}
        return links, values

    def open(self, under, property_):
        oracle = copy(self.oracle)
        if oracle.open(under, property_, self.refused()):
            self._commit(oracle)

    def home_graphs(self, subject):
        """The graphs that a curator's triple about it may go to."""
        quads = self.state.quads
        return {q[3] for q in quads if q[0] == subject} or {q[3] for q in quads if q[2] == subject}

    def upgrade(self, ontology, plan, direct):
        oracle, state = copy(self.oracle), self.state
        oracle.upgrade(ontology, direct, plan)
        opened = opened_by(oracle.before_upgrades[1] if direct else [plan])
        (links, values), was = self.refused(), self.oracle
        true = was.values.possible | was.values.world.certain
        links, values = (
            {tuple(renamed([plan], term) for term in triple) for triple in triples}
            for triples in (
                links - was.possible - was.world.certain,
                {t for t in values if as_class(t) not in true},
            )
        )
        oracle.keep_false(
            {t for t in links if term_in(t) in opened}, {t for t in values if t[2] in opened}
        )
        self._commit(
            oracle,
            quads=frozenset(rewritten(plan, state.quads)),
            curated=frozenset(rewritten(plan, state.curated)),
            versions=(*state.versions, Version(plan, self.world.ontology, ontology)),
        )

    def edit(self, removed, added, named=()):
        """A correction or a patch: both are curators' work. A retraction has `named` a triple."""
        state = self.state
        retracted = (*state.retracted, *(self.written(*quad[:3]) for quad in removed))
        curated = state.curated - removed | added
        refusals = self._refusing([*triples_of(removed), *named])
        quads = state.quads - removed | added
        self._change(quads, None, curated=curated, retracted=retracted, refusals=refusals)

    def implying(self, triple):
        """The statements that a retraction removes."""
        world = self.world

        def implies(s, p, o):
            if triple in self.oracle.certain_values and (s, p, o) in world.values:
                above = self.oracle.values.world.superclasses[o]
                return (
                    s == triple[0] and triple[1] in world.superproperties[p] and triple[2] in above
                )
            if triple[1] != TYPE or p == TYPE:
                return (s, p, o) in world.base and triple in world.supertriples((s, p, o))
            ends = world.ends(p, "rdfs:domain") if s == triple[0] else set()
            ends |= world.ends(p, "rdfs:range") if o == triple[0] else set()
            return any(triple[2] in world.superclasses.get(end, ()) for end in ends)

        return {quad for quad in self.state.quads if implies(*quad[:3])}

    def add(self, quads, assume, follow_plans):
        quads = self._followed(quads, []) if follow_plans else quads
        self._change(self.state.quads | quads, assume)

    def replace(self, export, assume, follow_plans):
        state, curated = self.state, triples_of(self.state.curated)
        retracted = [written for written in state.retracted if self.now(written) not in curated]
        export = self._followed(export, retracted) if follow_plans else export
        retracted = {t for written in retracted for t in self._spellings(written)} - curated
        imported = {node for s, _, o, _ in state.quads - state.curated for node in (s, o)}
        gone = imported - {node for s, _, o, _ in export for node in (s, o)}
        individuals = {s for s, _ in self.world.pairs("rdf:type")} - self.world.classes
        individuals = individuals - self.world.properties | self.world.concepts
        kept = {
            (s, p, o, graph)
            for s, p, o, graph in state.curated
            if s not in gone and (p == TYPE or o not in gone or (o[0] == "<" and o in individuals))
        }
        quads = frozenset(quad for quad in export | kept if quad[:3] not in retracted)
        self._change(quads, assume, curated=state.curated & quads)

    def _change(self, quads, assume, **changes):
        if quads != self.state.quads:
            oracle = copy(self.oracle)
            oracle.change_data(triples_of(quads), assume)
            self._commit(oracle, quads=quads, **changes)

    def _taken_up(self):
        """For each name in use, how many versions lie up to the last one that lacked it."""
        versions = enumerate(self.state.versions, 1)
        live = live_terms(self.world.ontology)
        return {t: n for n, v in versions for t in live - live_terms(v.after)}

    def _spellings(self, written):
        """The triple under the names of then and of now, unless those have a new meaning."""
        taken_up, now = self._taken_up(), self.now(written)
        plans = [version.plan for version in self.state.versions[len(written.versions) :]]
        reused = {
            term
            for term in written.terms
            if taken_up.get(term, 0) > len(written.versions) and moved(plans, term) != term
        }
        if reused & {then for then, same in zip(written.terms, now, strict=True) if then == same}:
            return set()
        return {now} if reused else {now, written.terms}

    def _followed(self, quads, retracted):
        """A name of the file that a later version took up again joins in at that version."""
        taken_up = self._taken_up()
        quads = {tuple(f"waiting {t}" if t in taken_up else t for t in quad) for quad in quads}
        for n, version in enumerate(self.state.versions, 1):
            so_far = self.state.versions[: n - 1]
            gone = {
                tuple(name_now(term, written.versions, so_far) for term in written.terms)
                for written in retracted
                if len(written.versions) < n
            }
            quads = rewritten(version.plan, {quad for quad in quads if quad[:3] not in gone})
            joining = {f"waiting {t}": t for t in taken_up if taken_up[t] == n}
            quads = {tuple(joining.get(t, t) for t in quad) for quad in quads}
        return quads

    def add_rule(self, passes, along):
        backwards = passes[0] == "^", along[0] == "^"
        self.rules.append((self.written(passes.lstrip("^"), along.lstrip("^")), backwards))

    def working_rules(self):
        """Under today's names, as `add_rule` takes them."""
        return [
            ["^" * back + term for term, back in zip(self.now(written), backwards, strict=True)]
            for written, backwards in self.rules
            if None not in self.now(written)
        ]

    def propagated(self):
        """If `x passes z` and `x along y`, then `y passes z`, until nothing more follows."""
        world = self.world
        links = {t for t in world.data if t[1] != TYPE and {t[0], t[2]} <= world.instances}
        true, found = {above for t in links for above in world.supertriples(t)}, set()

        def pairs(property_, backwards):
            return {(o, s) if backwards else (s, o) for s, p, o in true if p == property_}

        while True:
            for written, (value_first, along_backwards) in self.rules:
                passes, along = self.now(written)
                for x, z in pairs(passes, value_first):
                    for y in (y for same, y in pairs(along, along_backwards) if same == x):
                        given = (z, passes, y) if value_first else (y, passes, z)
                        found |= world.supertriples(given)
            if found <= true:
                return found
            true |= found
