"""The specificity paper read plainly: explicit sets of true, false and possible triples.

It follows rules R1 to R5 and Definition 9, keeps the false triples that Narrower never stores,
and shares no code with it. Terms are N-Triples text, and a plan is a list of (action, old, new).
What the paper leaves out follows docs/concepts.md and docs/plans.md.
"""

from copy import copy
from itertools import product

NAMESPACES = {
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "owl": "http://www.w3.org/2002/07/owl#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
}
SKOS = "http://www.w3.org/2004/02/skos/core#"
CONCEPT, BROADER, NARROWER = (f"<{SKOS}{name}>" for name in ("Concept", "broader", "narrower"))


def w3c(name):
    prefix, local = name.split(":")
    return f"<{NAMESPACES[prefix]}{local}>"


TYPE = w3c("rdf:type")
NOT_TERMS = {w3c("rdfs:Resource"), w3c("owl:Thing"), TYPE}


def built_in(term):
    return any(term.startswith(f"<{namespace}") for namespace in NAMESPACES.values())


def named(terms):
    return {term for term in terms if term.startswith("<")} - NOT_TERMS


def is_datatype(term):
    return term == w3c("rdfs:Literal") or term.startswith(f"<{NAMESPACES['xsd']}")


def closure(terms, edges):
    """For each term, all at or above it."""
    above = {term: {term} for term in terms}
    edges = [(child, parent) for child, parent in edges if child in terms and parent in terms]
    changed = True
    while changed:
        changed = False
        for child, parent in edges:
            if not above[parent] <= above[child]:
                above[child] |= above[parent]
                changed = True
    return above


def term_in(triple):
    """The class or the property that a triple says of its instance or pair."""
    return triple[2] if triple[1] == TYPE else triple[1]


def saying(triple, term):
    """The triple that says another term of the same instance or pair."""
    s, p, o = triple
    return (s, p, term) if p == TYPE else (s, term, o)


def local_extension(data):
    """The data's schema triples, with all else that it says of their subjects and blank nodes."""
    relations = "subClassOf", "subPropertyOf", "domain", "range"
    relations = {w3c(f"rdfs:{name}") for name in relations} | {w3c("owl:disjointWith")}
    kinds = {w3c("owl:Class"), w3c("rdf:Property")}
    subjects = {s for s, p, o in data if p in relations or (p == TYPE and o in kinds)}
    while more := {o for s, _, o in data if s in subjects and o[0] == "_"} - subjects:
        subjects |= more
    return {triple for triple in data if triple[0] in subjects}


def route(plan, term):
    """The term, and each name that the plan's renames and replacements lead on to."""
    for action, old, new in plan:
        if old == term and action in ("rename", "replace"):
            return [(action, new), *route(plan, new)]
    return []


def moved(plans, term):
    """Where these plans send the term's statements."""
    for plan in plans:
        term = [term, *(new for _, new in route(plan, term))][-1]
    return term


def renamed(plans, term):
    """What the term is called after these plans. A replacement makes it another term."""
    for plan in plans:
        if all(action == "rename" for action, _ in route(plan, term)):
            term = moved([plan], term)
    return term


def opened_by(plans):
    """The terms that these plans treat as new, under their last names."""
    return {
        renamed(plans[n:], moved([plan], old))
        for n, plan in enumerate(plans, 1)
        for action, old, _ in plan
        if action == "open"
    }


def rewritten(plan, statements):
    """Triples or quads as the plan leaves them."""
    deleted = {old for action, old, _ in plan if action == "delete"}
    return {
        (renamed([plan], s), moved([plan], p), moved([plan], o), *graph)
        for s, p, o, *graph in statements
        if term_in((s, p, o)) not in deleted and (o not in deleted or built_in(p) or SKOS in p)
    }


def paired(roles):
    """The triples whose subject and object both have their role."""
    subjects = [(node, p) for node, role, p in roles if role == "subject"]
    objects = [(node, p) for node, role, p in roles if role == "object"]
    return {(s, p, o) for s, p in subjects for o, same in objects if p == same}


class World:
    """An ontology and some data, with their closure."""

    def __init__(self, ontology, data, kept=()):
        """`kept` are concepts that stay, unconnected, if nothing defines them any more."""
        self.ontology, self.data = set(ontology), set(data)
        self.by_predicate = {}
        extension = local_extension(self.data)
        in_schema = {term for triple in extension for term in triple if term[0] == "_"}
        for s, p, o in self.ontology | extension:
            self.by_predicate.setdefault(p, set()).add((s, o))
        self.read_terms()
        self.read_concepts(kept)
        self.instances = {
            node
            for s, p, o in self.data
            for node in ((s,) if p == TYPE else (s, o))
            if node not in self.classes and node not in self.properties and not built_in(node)
        } - in_schema
        described = {s for s, _, _ in self.data}
        self.given = {
            (s, o) for s, o in self.pairs("rdf:type") if s[0] == "<" and s not in described
        }
        foreign = {s for s, _ in self.given} | self.concepts - described
        self.curated = {i for i in self.instances if i[0] != '"' and i not in foreign}
        self.base = {*product(self.curated, [TYPE], self.classes)}
        self.base |= {*product(self.curated, self.properties, self.instances)}
        self.infer()

    def pairs(self, *names):
        return {pair for name in names for pair in self.by_predicate.get(w3c(name), ())}

    def objects(self, subject, name):
        return {o for s, o in self.by_predicate.get(w3c(name), ()) if s == subject}

    def declared(self, *names):
        return {s for s, o in self.pairs("rdf:type") if o in {w3c(name) for name in names}}

    def listed(self, node, operator):
        members, cells = set(), self.objects(node, operator)
        while cells:
            cell = cells.pop()
            members |= self.objects(cell, "rdf:first")
            cells |= self.objects(cell, "rdf:rest")
        return members

    def read_terms(self):
        same = self.pairs("owl:equivalentClass")
        subclasses = self.pairs("rdfs:subClassOf") | same | {(b, a) for a, b in same}
        subclasses |= {
            (child, member)
            for child, parent in subclasses
            if parent[0] == "_"
            for member in self.listed(parent, "owl:intersectionOf")
        }
        same = self.pairs("owl:equivalentProperty")
        subproperties = self.pairs("rdfs:subPropertyOf") | same | {(b, a) for a, b in same}
        signatures = self.pairs("rdfs:domain", "rdfs:range")
        self.classes = named(
            self.declared("rdfs:Class", "owl:Class")
            | {term for pair in subclasses for term in pair}
            | {c for _, end in signatures for c in {end} | self.listed(end, "owl:unionOf")}
            | {o for _, p, o in self.data if p == TYPE}
        )
        self.properties = named(
            {s for s, o in self.pairs("rdf:type") if built_in(o) and o.endswith("Property>")}
            | {term for pair in subproperties for term in pair}
            | {property_ for property_, _ in signatures}
            | {p for _, p, _ in self.data}
        )
        self.subclasses = subclasses
        self.superclasses = closure(self.classes, subclasses)
        self.superproperties = closure(self.properties, subproperties)
        self.deprecated = {term for term, _ in self.pairs("owl:deprecated")}
        self.disjoint = self.pairs("owl:disjointWith")
        self.disjoint |= {(b, a) for a, b in self.disjoint}

    def read_concepts(self, kept):
        triples = {t for t in self.ontology | self.data if t[0][0] == t[2][0] == "<"}
        broader = {(s, o) for s, p, o in triples if p == BROADER}
        broader |= {(o, s) for s, p, o in triples if p == NARROWER}
        concepts = {s for s, p, o in triples if (p, o) == (TYPE, CONCEPT)}
        concepts = named(concepts | {term for pair in broader for term in pair}) - self.properties
        self.dropped = set(kept) - concepts - self.classes - self.properties
        self.concepts = concepts | self.classes | self.dropped
        self.broader = {pair for pair in broader | self.subclasses if self.concepts >= {*pair}}
        self.values = {
            (s, p, o)
            for s, p, o in self.data
            if o in self.concepts and not built_in(o) and not built_in(p) and SKOS not in p
        }

    def ends(self, property_, name):
        return {c for above in self.superproperties[property_] for c in self.objects(above, name)}

    def infer(self):
        true = set(self.data) | {(s, TYPE, o) for s, o in self.given}
        for s, p, o in self.data:
            if p != TYPE:
                true |= {(s, above, o) for above in self.superproperties[p]}
                true |= {(s, TYPE, c) for c in self.ends(p, "rdfs:domain")}
                true |= {(o, TYPE, c) for c in self.ends(p, "rdfs:range") if not is_datatype(c)}
        self.types = {instance: set() for instance in self.instances}
        for s, p, o in true:
            if p == TYPE and s in self.instances and s[0] != '"' and o in self.classes:
                self.types[s] |= self.superclasses[o]
        true |= {(s, TYPE, c) for s, classes in self.types.items() for c in classes}
        self.certain = true & self.base

    def fits(self, node, end):
        if end in NOT_TERMS:
            return node[0] != '"' or end == w3c("rdfs:Resource")
        if end[0] == "_":
            members = self.listed(end, "owl:unionOf")
            return not members or any(self.fits(node, member) for member in members)
        return node[0] == '"' if is_datatype(end) else end in self.types[node]

    def fitting(self):
        """Each (instance, role, property) where the instance fits as that "subject" or "object"."""
        found = set()
        only_literals = self.declared("owl:DatatypeProperty")
        no_literals = self.declared("owl:ObjectProperty")
        for p, above in self.superproperties.items():
            domains, ranges = self.ends(p, "rdfs:domain"), self.ends(p, "rdfs:range")
            found |= {
                (s, "subject", p) for s in self.curated if all(self.fits(s, end) for end in domains)
            }
            found |= {
                (o, "object", p)
                for o in self.instances
                if all(self.fits(o, end) for end in ranges)
                and not above & (no_literals if o[0] == '"' else only_literals)
            }
        return found

    def invalid(self):
        """Definition 4, and the classes that disjointness rules out."""
        found = {t for t in self.base if t[1] != TYPE} - paired(self.fitting())
        for s in self.curated:
            against = {b for a, b in self.disjoint if a in self.types[s]}
            found |= {(s, TYPE, c) for c in self.classes if self.superclasses[c] & against}
        return found - self.certain

    def lacking(self, triple):
        """For each end of a link, the classes that the property needs and it does not have.

        None if classes cannot make it fit: a union is not met, it has the wrong sort of object,
        or the classes that it needs of an end are disjoint.
        """
        s, p, o = triple
        wrong = self.declared("owl:ObjectProperty" if o[0] == '"' else "owl:DatatypeProperty")
        if self.superproperties[p] & wrong:
            return None
        found = set()
        for node, name in ((s, "rdfs:domain"), (o, "rdfs:range")):
            ends = self.ends(p, name)
            unmet = {end for end in ends if not self.fits(node, end)}
            implied = {above for end in ends & self.classes for above in self.superclasses[end]}
            clash = any(implied.issuperset(pair) for pair in self.disjoint)
            if unmet and (clash or unmet - self.classes or any(map(built_in, unmet))):
                return None
            found |= {(node, TYPE, class_) for class_ in unmet}
        return found

    def supertriples(self, triple):
        s, p, o = triple
        if p == TYPE:
            return {(s, p, above) for above in self.superclasses[o]}
        return {(s, above, o) for above in self.superproperties[p]}

    def subtriples(self, triples):
        return {triple for triple in self.base if not self.supertriples(triple).isdisjoint(triples)}

    def pairs_with_triples(self):
        return {(s, o) for s, p, o in self.data if p != TYPE and {s, o} <= self.instances}


class Oracle:
    """Its sets are replaced and never changed, so a shallow copy keeps a state."""

    def __init__(self, ontology, data, assume="specific", conditional=True):
        self.world = world = World(ontology, data)
        self.false = world.base - world.certain if assume == "specific" else world.invalid()
        self.roles = set() if assume == "specific" else world.fitting()
        """What is possible for each instance with a partner that nothing was ever said of."""
        self.links = world.pairs_with_triples()
        """The pairs that have had a triple or a decision."""
        self.before_upgrades = None
        self.asks = set()
        """(retired term, successor) for the rows of all plans so far, in today's names."""
        self.has_conditional, self.conditional = conditional, set()
        """The false triples that wait for possible classes."""
        self.settle(self.false if assume == "open" else ())

    def settle(self, allowed):
        """Of the triples that meet the rule in all but the fit, find those that are conditional."""
        if not self.has_conditional:
            return
        world, possible = self.world, self.possible
        known = self.with_successors(world.certain)
        self.conditional = {
            triple
            for triple in self.false.intersection(allowed)
            if triple[1] != TYPE and not built_in(triple[1]) and world.supertriples(triple) & known
            if (lacking := world.lacking(triple)) and lacking <= possible
        }

    def waiting(self):
        """The conditional triples, with all above them that are not certain."""
        world = self.world
        return {above for t in self.conditional for above in world.supertriples(t)} - world.certain

    def listed_conditional(self):
        return {triple for triple in self.conditional if triple[1] not in self.world.deprecated}

    @property
    def possible(self):
        """Definition 9."""
        return self.world.base - self.false - self.world.certain

    def offered(self):
        """What a listing of all kinds holds."""
        return {(s, p, o) for s, p, o in self.possible if not built_in(o if p == TYPE else p)}

    def refinements(self):
        world = self.world
        live = {t for t in self.offered() if term_in(t) not in world.deprecated}
        known = self.with_successors(world.certain)
        return {t for t in live if world.supertriples(t) & known}

    def most_specific(self):
        """The lowest certain triples, without a retired one that another has succeeded."""
        above = {triple: self.world.supertriples(triple) for triple in self.world.certain}

        def is_below_another(triples, among, own):
            return any(above[t] & triples and t not in above[own] for t in among)

        lowest = {t for t in above if not is_below_another({t}, above, t)}
        return {t for t in lowest if not is_below_another(self.with_successors({t}), lowest, t)}

    def reach(self, refinement):
        near = self.world.supertriples(refinement) & self.with_successors(self.most_specific())
        return "narrower" if near else "sibling"

    def opened(self, under, refused):
        """What is false below the most specific triples at or below a term, and not refused."""
        world = self.world
        start = {t for t in self.most_specific() if under in map(term_in, world.supertriples(t))}
        wanted = world.subtriples(start) & self.false - world.invalid()
        wanted -= world.subtriples(refused & self.false)
        return {triple for triple in wanted if not built_in(term_in(triple))}

    def with_successors(self, triples):
        """These, and those that have a successor in place of a retired term."""
        triples = set(triples)
        while True:
            more = {saying(t, new) for old, new in self.asks for t in triples if term_in(t) == old}
            if more <= triples:
                return triples
            triples |= more

    def upgrade(self, ontology, direct=False, plan=()):
        start, plans = self.before_upgrades or (copy(self), [])
        plans = [*plans, plan]
        self.before_upgrades = start, plans
        if not direct:
            start, plans = copy(self), [plan]
        self.follow(start, self.next_world(ontology, plan), plans)
        allowed = self.meeting_the_rule
        self.asks = {(renamed(plans, old), renamed(plans, new)) for old, new in start.asks}
        for n, earlier in enumerate(plans, 1):
            for action, old, new in earlier:
                if action == "ask":
                    old, new = renamed(plans[n:], old), renamed(plans[n:], moved([earlier], new))
                    self.ask(old, new)
                    allowed = allowed | {saying(t, new) for t in self.world.data if t[1] == old}
        self.settle(allowed)
        self.follow_conditions()

    def next_world(self, ontology, plan):
        data = rewritten(plan, self.world.data)
        values = World(self.world.ontology, data, self.world.concepts).values
        return World(ontology, data, {o for _, _, o in values} & self.world.concepts)

    def with_data(self, data):
        return World(self.world.ontology, data, self.world.dropped)

    def ask(self, old, new):
        world = self.world
        stated = (triple for triple in world.data if term_in(triple) == old)
        asked = {saying(triple, new) for triple in stated}
        self.asks = self.asks | {(old, new)}
        for triple in asked & world.base - world.invalid():
            self.false = self.false - world.supertriples(triple)

    def change_data(self, data, assume=None):
        """`assume` is how new instances and links start. Without it a pair keeps what it had."""
        self.follow(copy(self), self.with_data(data), None, assume)
        self.before_upgrades = None

    def follow(self, start, new, plans, assume=None):
        """Go from an earlier state to a new world. `plans` is None where only the data changes."""
        old = start.world

        def term(name):
            return renamed(plans or (), name)

        def node(name):
            return name if term(name) in old.instances else term(name)

        def carried(s, p, o):
            return (s, p, term(o)) if p == TYPE else (s, term(p), node(o))

        old_terms, new_terms = old.classes | old.properties, new.classes | new.properties
        inherited = set(map(term, old_terms))
        existed = set(new_terms) if plans is None else inherited | old_terms
        existed -= opened_by(plans or ())
        # Nobody could have rejected these, so they take nothing that is below them away.
        without_past = existed - inherited
        newcomers = new.instances - set(map(node, old.instances))

        roles = {(node(i), role, term(p)) for i, role, p in start.roles}
        roles |= {
            (i, role, above)
            for i, role, p in roles
            for above in new.superproperties.get(p, set()) & without_past
        }
        if assume == "open":
            roles |= {*product(newcomers, ["subject", "object"], new.properties)}

        links = {(node(s), node(o)) for s, o in start.links}
        links = {pair for pair in links if new.instances.issuperset(pair)}
        new_links = new.pairs_with_triples() - links
        links |= new_links
        allowed = {carried(*triple) for triple in start.possible | start.waiting()} & new.base
        allowed |= {
            above
            for triple in allowed
            for above in new.supertriples(triple)
            if term_in(above) in without_past
        }
        allowed |= {(s, p, o) for s, p, o in paired(roles) if (s, o) not in links}
        if assume:
            fresh = {*product(newcomers, [TYPE], new.classes)}
            fresh |= {(s, p, o) for s, o in new_links for p in new.properties}
            allowed = allowed | fresh if assume == "open" else allowed - fresh

        # What was false (R1, R2), and what was certain and is not (R4, R5).
        false = {t for t in new.base - new.certain - allowed if term_in(t) in existed}
        self.world, self.links = new, links
        self.false = new.subtriples(false) | new.invalid()  # R3
        self.meeting_the_rule = new.base - new.subtriples(false)
        self.settle(self.meeting_the_rule)
        self.roles = {
            (i, role, p)
            for i, role, p in new.fitting()
            if all((i, role, above) in roles for above in new.superproperties[p] & existed)
        }

    def accept(self, triple):
        self.world = self.with_data(self.world.data | {triple})
        self.decided(triple, self.false | self.world.invalid())

    def reject(self, triple):
        self.conditional = self.conditional - self.world.subtriples({triple})
        self.decided(triple, self.false | self.world.subtriples({triple}))

    def reopen(self, triple):
        if triple in self.world.invalid():
            self.conditional = self.conditional | {triple}
            self.decided(triple, self.false)
        else:
            self.decided(triple, self.false - self.world.supertriples(triple))

    def would_wait(self):
        """The false triples that reopening makes conditional."""
        trial = copy(self)
        trial.settle(self.false)
        return trial.conditional - self.conditional

    def follow_conditions(self):
        """What was waiting is possible once it fits, and false once a class that it needs is."""
        if waiting := self.waiting():
            self.false = self.false - (waiting - self.world.invalid())
            self.settle(waiting)

    def decided(self, triple, false):
        self.false, self.before_upgrades = false, None
        self.follow_conditions()
        if triple[1] != TYPE:
            self.links = self.links | {(triple[0], triple[2])}

    def lemma_1_holds(self, possible):
        allowed = possible | self.world.certain
        return all(
            above in allowed or built_in(above[2] if above[1] == TYPE else above[1])
            for triple in possible
            for above in self.world.supertriples(triple)
        )
