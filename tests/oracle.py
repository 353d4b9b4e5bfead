"""The specificity paper read plainly: explicit sets of true, false and possible triples.

It follows rules R1 to R5 and Definition 9, keeps the false triples that Narrower never stores,
and shares no code with it. Terms are N-Triples text.
"""

from itertools import product

NAMESPACES = {
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "owl": "http://www.w3.org/2002/07/owl#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
}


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


class World:
    """An ontology and some data, with their closure."""

    def __init__(self, ontology, data):
        self.ontology, self.data = set(ontology), set(data)
        self.by_predicate = {}
        for s, p, o in self.ontology:
            self.by_predicate.setdefault(p, set()).add((s, o))
        self.read_terms()
        self.instances = {
            node
            for s, p, o in self.data
            for node in ((s,) if p == TYPE else (s, o))
            if node not in self.classes and node not in self.properties and not built_in(node)
        }
        described = {s for s, _, _ in self.data}
        self.given = {
            (s, o) for s, o in self.pairs("rdf:type") if s[0] == "<" and s not in described
        }
        foreign = {s for s, _ in self.given}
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
        self.superclasses = closure(self.classes, subclasses)
        self.superproperties = closure(self.properties, subproperties)
        self.disjoint = self.pairs("owl:disjointWith")
        self.disjoint |= {(b, a) for a, b in self.disjoint}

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

    def invalid(self):
        """Definition 4, and the classes that disjointness rules out."""
        found = set()
        only_literals = self.declared("owl:DatatypeProperty")
        no_literals = self.declared("owl:ObjectProperty")
        for p, above in self.superproperties.items():
            domains, ranges = self.ends(p, "rdfs:domain"), self.ends(p, "rdfs:range")
            subjects = {s for s in self.curated if all(self.fits(s, end) for end in domains)}
            objects = {
                o
                for o in self.instances
                if all(self.fits(o, end) for end in ranges)
                and not above & (no_literals if o[0] == '"' else only_literals)
            }
            pairs = product(self.curated, self.instances)
            found |= {(s, p, o) for s, o in pairs if s not in subjects or o not in objects}
        for s in self.curated:
            against = {b for a, b in self.disjoint if a in self.types[s]}
            found |= {(s, TYPE, c) for c in self.classes if self.superclasses[c] & against}
        return found - self.certain

    def supertriples(self, triple):
        s, p, o = triple
        if p == TYPE:
            return {(s, p, above) for above in self.superclasses[o]}
        return {(s, above, o) for above in self.superproperties[p]}

    def subtriples(self, triples):
        return {triple for triple in self.base if not self.supertriples(triple).isdisjoint(triples)}


class Oracle:
    def __init__(self, ontology, data, assume="specific"):
        self.world = world = World(ontology, data)
        self.false = world.base - world.certain if assume == "specific" else world.invalid()
        self.before_upgrades = None

    @property
    def possible(self):
        """Definition 9."""
        return self.world.base - self.false - self.world.certain

    def offered(self):
        """What a listing of all kinds holds."""
        return {(s, p, o) for s, p, o in self.possible if not built_in(o if p == TYPE else p)}

    def refinements(self):
        world = self.world
        return {t for t in self.offered() if world.supertriples(t) & world.certain}

    def upgrade(self, ontology, direct=False):
        self.before_upgrades = self.before_upgrades or (self.world, self.false)
        old, false = self.before_upgrades if direct else (self.world, self.false)
        new = World(ontology, self.world.data)
        # Of what was no instance before, nothing was possible.
        false = false | {
            (s, p, o)
            for s, p, o in new.base - old.base
            if (o in old.classes if p == TYPE else p in old.properties)
        }
        self.world = new
        self.false = (
            new.subtriples(false - new.certain)  # R1, R2
            | new.invalid()  # R3
            | new.subtriples(old.certain - new.certain)  # R4, R5
        )

    def accept(self, triple):
        self.world = World(self.world.ontology, self.world.data | {triple})
        self.false |= self.world.invalid()
        self.before_upgrades = None

    def reject(self, triple):
        self.false |= self.world.subtriples({triple})
        self.before_upgrades = None

    def reopen(self, triple):
        self.false -= self.world.supertriples(triple)
        self.before_upgrades = None

    def lemma_1_holds(self, possible):
        allowed = possible | self.world.certain
        return all(
            above in allowed or built_in(above[2] if above[1] == TYPE else above[1])
            for triple in possible
            for above in self.world.supertriples(triple)
        )
