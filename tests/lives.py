"""One random life of a knowledge base, lived at once by the oracle, the library and the store."""

import random
from copy import copy

from kbstore.services.curating.opening import open_under
from narrower import KnowledgeBase
from narrower.possibilities.opening import Opening
from narrower.possibilities.profiles import Assumption
from tests import scenarios, stores
from tests.oracle import BROADER, NAMESPACES, NARROWER, TYPE, World, built_in, term_in, w3c
from tests.oracle_records import Records, Vote, live_terms, triples_of
from tests.scenarios import GRAPHS, awkward_triples, random_data, random_ontology


class Library(KnowledgeBase):
    """The library has no loads, patches or undo, so a life gives it their outcome."""

    def change_data(self, quads, assume):
        data = self._state.data
        data = data.edited(set(data) - quads, sorted(quads))
        self._state = self._state.with_data(data, assume and Assumption(assume))
        self._settle()

    def saved(self):
        saved = copy(self)
        saved._log = copy(self._log)
        vars(saved._log).update({name: copy(kept) for name, kept in vars(self._log).items()})
        return saved

    def restored(self, rules):
        """A saved library as an undo leaves it. Rules are a setting, so it has today's."""
        self._settle()
        self._log._rules.clear()
        self._log.add_rules(stores.rule(*steps) for steps in rules)
        return self


class Life:
    """Each step is a method that makes one change, or none if it finds nothing to do."""

    def __init__(self, seed, steps, thesaurus=False, conditional=True):
        """`steps` gives the name of each kind of step with its weight."""
        self.rng = rng = random.Random(seed)
        self.thesaurus = thesaurus
        self.steps, self._blank_nodes = steps, 0
        self.graphs = GRAPHS if rng.random() < 0.5 else [""]
        ontology, assume = random_ontology(rng), rng.choice(["specific", "open", "open"])
        ontology |= self._concepts()
        quads = self._file() | self._file()
        self._say("create", ontology, quads, assume)
        self.records = Records(ontology, quads, assume, conditional)
        options = {"assume": assume, "conditional": conditional}
        self.library = Library(stores.dataset(ontology), stores.dataset(quads), **options)
        self.kb = stores.create(ontology, quads, **options)
        self.conditional_seen = set()
        self._libraries, self._exports = [], [quads]

    def live(self, length, opening=()):
        """Take so many steps: those of the opening, and then random ones."""
        self.check()
        names, weights = zip(*self.steps.items(), strict=True)
        for name in [*opening, *self.rng.choices(names, weights, k=length - len(opening))]:
            saved, changes = self.library.saved(), len(self.records.earlier)
            getattr(self, name)()
            if len(self.records.earlier) > changes:
                self._libraries.append(saved)
                self._exports.append(self.records.state.quads - self.records.state.curated)
            self.check()

    def check(self):
        records, kb, library = self.records, self.kb, self.library
        world, propagated = records.world, records.propagated()
        assert stores.quads(kb) == records.state.quads
        assert triples_of(library.quads()) == world.data
        for kind in ("all", "refinement"):
            expected = records.oracle.offered() if kind == "all" else records.oracle.refinements()
            expected -= propagated - records.oracle.possible_values
            assert {found.triple for found in library.possible(kind)} == expected
            assert stores.possible(kb, kind) == expected
            assert stores.count(kb, kind) == library.count(kind) == len(expected)
        expected = records.oracle.listed_conditional() - propagated
        assert {found.triple for found in library.possible("conditional")} == expected
        assert stores.possible(kb, "conditional") == expected
        assert stores.count(kb, "conditional") == library.count("conditional") == len(expected)
        self.conditional_seen |= expected
        certain = world.certain | propagated & world.base
        assert triples_of(library.quads(inferred=True)) & world.base == certain
        assert stores.triples(kb, inferred=True) & world.base == certain
        assert stores.open_votes(kb) == records.open_votes()
        stores.assert_consistent(kb)

    def upgrade(self):
        self._upgrade([], random_ontology(self.rng, self.records.world.ontology) | self._concepts())

    def upgrade_with_conditions(self):
        """Now and then the plan asks about, or opens, a property that needs a class."""
        world, rows = self.records.world, []
        ontology = scenarios.waiting_version(self.rng, world)
        later = World(ontology, ())
        needing = {p for p, _ in later.pairs("rdfs:domain", "rdfs:range")} - later.deprecated
        new = self._one_of(needing - self._retired())
        old = self._one_of({p for _, p, _ in world.data if not built_in(p)} - self._retired())
        if new and old and new != old and self.rng.random() < 0.25:
            rows = [("ask", old, new)]
        self._upgrade(rows, ontology)

    def decide_conditional(self):
        """A conditional triple, or a class that one waits for."""
        oracle, verdict = self.records.oracle, self.rng.choice(["accept", "reject", "reopen"])
        pool = oracle.would_wait() if verdict == "reopen" else oracle.conditional
        pool = {
            t for t in pool if t[:2] not in oracle.holders and self._retired().isdisjoint(t[1:])
        }
        if not (triple := self._one_of(pool - self.records.propagated())):
            return
        lacking, conditions = oracle.world.lacking(triple), []
        if verdict != "reopen" and self.rng.random() < 0.5:
            triple = self._one_of(lacking)
        elif verdict == "accept":
            # Of equivalent classes either may be stated, so the library is asked.
            conditions = self.library.conditions(*triple)
            implied = {above for t in conditions for above in oracle.world.supertriples(t)}
            assert lacking <= implied <= {a for t in lacking for a in oracle.world.supertriples(t)}
            own = {class_ for node, _, class_ in implied if node == triple[0] == triple[2]}
            if any(own.issuperset(pair) for pair in oracle.world.disjoint):
                return
        self._say(verdict, triple)
        stores.decide(self.kb, verdict, triple)
        stated = stores.triples(self.kb)
        self._decided(verdict, triple, [(*t, self._graph_of(t)) for t in conditions if t in stated])

    def _concepts(self):
        return scenarios.random_thesaurus(self.rng) if self.thesaurus else set()

    def plan(self):
        records = self.records
        wanted = [term_in(triple) for _, triple, _ in records.open_votes()]
        wanted += [term for written, _ in records.rules for term in records.now(written)]
        wanted += [term_in(records.now(written)) for written in records.state.retracted]
        self._upgrade(*scenarios.random_plan(self.rng, records.world, wanted))

    def reuse(self):
        """A version gives a name that was renamed away to a new term."""
        world = self.records.world
        if name := self._one_of(self._retired() - set(scenarios.INDIVIDUALS)):
            ontology = {triple for triple in world.ontology if name != triple[0]}
            self._upgrade([], ontology | {scenarios.declaration(self.rng, name)})

    def _upgrade(self, rows, ontology):
        direct, plan = self.rng.random() < 0.3, stores.plan_of(rows)
        self._say("upgrade", ontology, rows, "direct" if direct else "stepwise")
        self.records.upgrade(ontology, rows, direct)
        self.library.upgrade(stores.dataset(ontology), plan=plan, direct=direct)
        stores.upgrade(self.kb, ontology, plan, direct)

    def decide(self):
        oracle, verdict = self.records.oracle, self.rng.choice(["accept", "reject", "reopen"])
        pool = oracle.refinements() if self.rng.random() < 0.5 else oracle.offered()
        if verdict == "reopen":
            pool = {t for t in oracle.reopenable() if not built_in(term_in(t))}
            pool = {t for t in pool if self._retired().isdisjoint(t[1:])}
        elif self.thesaurus and self.rng.random() < 0.6:
            pool = oracle.value_refinements() or pool
        if verdict == "accept":
            pool = self._without_broader_links(pool)
        if triple := self._one_of(pool - self.records.propagated()):
            self._say(verdict, triple)
            stores.decide(self.kb, verdict, triple)
            self._decided(verdict, triple)

    def open(self):
        """Mostly under a term that is certain somewhere, and now and then in one dimension."""
        oracle, property_ = self.records.oracle, None
        triple = self._one_of(
            self.rng.choice([oracle.certain_values, set()]) or oracle.world.certain
        )
        if not triple:
            return
        is_value = triple in oracle.certain_values and triple[1] != TYPE
        under = triple[2] if is_value else term_in(triple)
        if (is_value or triple[1] == TYPE) and self.rng.random() < 0.4:
            property_ = triple[1]
        self._say("open", under, property_)
        self.records.open(under, property_)
        self.library.open(under, property=property_)
        open_under(self.kb, Opening(under, property_), stores.TESTER)

    def plan_opening(self):
        """A plan treats old terms as new, above all those that somebody has refused."""
        world = self.records.world
        ontology = random_ontology(self.rng, world.ontology) | self._concepts()
        ontology = self.rng.choice([ontology, world.ontology])
        later = World(ontology, ())
        terms = {t for t in later.concepts | later.properties if not built_in(t)} - later.deprecated
        refused = {term for triple in self.records.refused()[0] for term in triple[1:]}
        chosen = self._some(terms & refused, 0.8) | self._some(terms, 0.2)
        self._upgrade([("open", term, "") for term in sorted(chosen)], ontology)

    def _without_broader_links(self, triples):
        """An accepted one joins the hierarchy at the next upgrade, and the oracle's at once."""
        return {triple for triple in triples if triple[1] not in (BROADER, NARROWER)}

    def _retired(self):
        """Names that were renamed away, on which a decision is refused unless they are reused."""
        retired = set()
        for plan, _, ontology in self.records.state.versions:
            retired -= live_terms(ontology)
            retired |= {old for action, old, _ in plan if action == "rename"}
        return retired

    def _decided(self, verdict, triple, conditions=()):
        graph = self._graph_of(triple) if verdict == "accept" else ""
        self.records.decide(verdict, triple, graph, conditions)
        self.library.decide(**{verdict: [triple]})

    def _graph_of(self, triple):
        """Which graph is the first depends on the order of storing, so the store is asked."""
        [graph] = {quad[3] for quad in stores.quads(self.kb) if quad[:3] == triple}
        assert graph in self.records.home_graphs(triple[0])
        return graph

    def vote(self):
        """Ann votes on an instance that has no votes, or Bob joins her, which decides."""
        records = self.records
        if records.votes and self.rng.random() < 0.3:
            _, triple, accept = self._one_of(records.open_votes())
            above = records.world.superclasses.get(term_in(triple), set())
            # Votes for a class that is disjoint with one above it dispute each other.
            if not any(above.issuperset(pair) for pair in records.world.disjoint):
                self._say("Bob votes", triple, accept)
                assert stores.vote(self.kb, "bob", triple, accept)
                self._decided("accept" if accept else "reject", triple)
            return
        busy = {triple[0] for _, triple, _ in records.open_votes()}
        busy |= {vote.triple.terms[0] for _, settled in records.earlier for vote in settled}
        pool = {
            t for t in self._without_broader_links(records.oracle.offered()) if t[0] not in busy
        }
        # A vote on what a rule comes to propagate is closed only when its pair next changes.
        if "rule" in self.steps or self.rng.random() < 0.6:
            values = records.oracle.value_refinements()
            pool = {triple for triple in pool if triple[1] == TYPE or triple in values}
        new_names = {new for version in records.state.versions for _, _, new in version.plan}
        pool = {triple for triple in pool if term_in(triple) in new_names} or pool
        if triple := self._one_of(pool):
            accept = self.rng.random() < 0.6
            self._say("Ann votes", triple, accept)
            assert not stores.vote(self.kb, "ann", triple, accept)
            records.votes.append(Vote("ann", records.written(*triple), accept))

    def rule(self):
        used = {p for _, p, _ in self.records.world.data if not built_in(p)} - self._retired()
        if used:
            steps = [self.rng.choice(["", "", "^"]) + self._one_of(used) for _ in range(2)]
            self._say("rule", *steps)
            self.records.add_rule(*steps)
            self.library.add_rule(*steps)
            stores.add_rule(self.kb, *steps)

    def add(self):
        quads = self._file()
        if self.rng.random() < 0.4:
            quads |= self._some(self._named(self.rng.choice(self._exports)), 0.5)
        self._load("add", quads)

    def replace(self):
        """An export of now or of earlier, with changes. Its blank nodes are all ours, or none."""
        quads = self._some(self._named(self.rng.choice(self._exports)), 0.85)
        quads |= self._some(self._named(self._file()), 0.5)
        follow_plans = self.rng.random() < 0.6
        if not follow_plans and self.rng.random() < 0.7:
            quads |= self.records.state.quads - self._named(self.records.state.quads)
        if quads:
            self._load("replace", quads, follow_plans)

    def _load(self, how, quads, follow_plans=None):
        assume = self.rng.choice(["specific", "open"])
        follow_plans = self.rng.random() < 0.5 if follow_plans is None else follow_plans
        self._say(how, quads, assume, "following plans" if follow_plans else "as it is")
        before = self.records.state
        getattr(self.records, how)(quads, assume, follow_plans)
        changeset = stores.load(
            self.kb, quads, assume, replace=how == "replace", follow_plans=follow_plans
        )
        assert bool(changeset) == (self.records.state is not before)
        if changeset:
            self.library.change_data(self.records.state.quads, assume)

    def patch(self):
        quads = self.records.state.quads
        leaving = self._some(triples_of(self._named(quads)), 0.15)
        removed = {quad for quad in quads if quad[:3] in leaving}
        added = self._some(self._named(self._file()), 0.4)
        added = {quad for quad in added if quad[:3] not in triples_of(quads)}
        if removed or added:
            self._say("patch", removed, added)
            self.records.edit(removed, added)
            self.library.change_data(self.records.state.quads, None)
            self.library._log.add_refusals(triples_of(removed))
            stores.patch(self.kb, removed, added)

    def state(self):
        world = self.records.world
        fitting = world.fitting()
        pool = {
            (s, p, o)
            for s, p, o in triples_of(self._named(self._file())) - world.data
            if s in world.curated
            and term_in((s, p, o)) not in world.instances | self._retired()
            and (p not in world.properties or (o, "object", p) in fitting)
        }
        if triple := self._one_of(pool):
            self._say("state", triple)
            stores.correct(self.kb, state=triple)
            self.records.edit(set(), {(*triple, self._graph_of(triple))})
            self.library.state(*triple)

    def retract(self):
        records = self.records
        certain = records.world.certain | records.oracle.certain_values
        pool = {t for t in certain if term_in(t) not in self._retired()}
        if records.rules:
            pool = {triple for triple in pool if triple[1] == TYPE}
        if triple := self._one_of(pool):
            self._say("retract", triple)
            stores.correct(self.kb, retract=triple)
            records.edit(records.implying(triple), set(), [triple])
            self.library.retract(*triple)

    def undo(self):
        if self.records.earlier:
            self._say("undo")
            self.records.undo()
            stores.undo_newest(self.kb)
            self.library = self._libraries.pop().restored(self.records.working_rules())

    def _file(self):
        """Some data, whose blank nodes have labels and content that no other has had."""
        rng, self._blank_nodes = self.rng, self._blank_nodes + 1
        label = f"_:b{self._blank_nodes}"
        triples = random_data(rng) | awkward_triples(rng, 0.08)
        triples |= scenarios.random_values(rng) if self.thesaurus else set()
        triples = {tuple(label if t == "_:blank" else t for t in triple) for triple in triples}
        if any(label in triple for triple in triples):
            triples.add((label, w3c("rdfs:label"), f'"{label}"'))
        if rng.random() < 0.1:
            triples |= scenarios.local_union(rng, label)
        return {(*triple, rng.choice(self.graphs)) for triple in sorted(triples)}

    def _named(self, quads):
        return {quad for quad in quads if not any(term.startswith("_:") for term in quad)}

    def _some(self, items, share):
        return {item for item in sorted(items) if self.rng.random() < share}

    def _one_of(self, items):
        return self.rng.choice(sorted(items)) if items else None

    def _say(self, step, *details):
        """Tell the story of the life, which pytest shows if it fails."""
        lines = [str(sorted(detail) if isinstance(detail, set) else detail) for detail in details]
        text = "\n    ".join([step, *lines])
        for namespace in ("http://example.org/", *NAMESPACES.values()):
            text = text.replace(f"<{namespace}", "")
        print(text.translate(dict.fromkeys(map(ord, ">',"))))
