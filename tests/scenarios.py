"""Small random ontologies, data and lives of a knowledge base, each made from a seed."""

import os

from tests.oracle import BROADER, CONCEPT, NARROWER, SKOS, TYPE, built_in, moved, rewritten, w3c

CLASSES = [f"<http://example.org/C{n}>" for n in range(8)]
PROPERTIES = [f"<http://example.org/p{n}>" for n in range(5)]
RESOURCES = [f"<http://example.org/i{n}>" for n in range(4)] + ["_:blank"]
LITERALS = ['"one"', f'"02"^^{w3c("xsd:integer")}']
INDIVIDUAL = "<http://example.org/red>"
SPARE_CLASSES = [f"<http://example.org/D{n}>" for n in range(3)]
SPARE_PROPERTIES = [f"<http://example.org/q{n}>" for n in range(2)]
INDIVIDUALS = [INDIVIDUAL, "<http://example.org/crimson>"]
OWN_CLASS, OWN_PROPERTY = "<http://example.org/Local>", "<http://example.org/local>"
NEWCOMER = "<http://example.org/newcomer>"
CONCEPTS = [f"<http://example.org/k{n}>" for n in range(9)]
GRAPHS = ["", "", "<http://example.org/g1>", "<http://example.org/g2>"]


def seeds(usual, first=0):
    """So many seeds, or as many as NARROWER_LIVES says."""
    return range(first, first + int(os.environ.get("NARROWER_LIVES", usual)))


def random_ontology(rng, previous=()):
    """Keeps most of the previous version, and may hold cycles, unions and disjointness."""
    classes = rng.sample(CLASSES, rng.randint(2, len(CLASSES)))
    properties = rng.sample(PROPERTIES, rng.randint(1, len(PROPERTIES)))
    triples = {t for t in sorted(previous) if "_:" not in t[0] + t[2] and rng.random() < 0.7}
    triples |= {(class_, TYPE, w3c("owl:Class")) for class_ in classes}
    triples |= {(property_, TYPE, w3c("rdf:Property")) for property_ in properties}

    def sometimes(chance, times, subjects, predicate, objects):
        for _ in range(times):
            if rng.random() < chance:
                triples.add((rng.choice(subjects), w3c(predicate), rng.choice(objects)))

    sometimes(0.6, 6, classes, "rdfs:subClassOf", classes)
    sometimes(0.1, 1, classes, "owl:equivalentClass", classes)
    sometimes(0.3, 1, classes, "owl:disjointWith", classes)
    sometimes(0.6, 3, properties, "rdfs:subPropertyOf", properties)
    sometimes(0.1, 1, properties, "rdfs:subPropertyOf", [w3c("rdfs:label")])
    sometimes(0.4, 2, properties, "rdfs:domain", classes)
    sometimes(0.4, 2, properties, "rdfs:range", [*classes, w3c("xsd:string"), w3c("owl:Thing")])
    sometimes(
        0.2, 1, properties, "rdf:type", [w3c("owl:ObjectProperty"), w3c("owl:DatatypeProperty")]
    )
    sometimes(0.2, 1, [INDIVIDUAL], "rdf:type", classes)
    if rng.random() < 0.3:
        first, second = rng.sample(classes, 2)
        triples |= {
            (rng.choice(properties), w3c(rng.choice(["rdfs:domain", "rdfs:range"])), "_:union"),
            ("_:union", w3c("owl:unionOf"), "_:first"),
            ("_:first", w3c("rdf:first"), first),
            ("_:first", w3c("rdf:rest"), "_:second"),
            ("_:second", w3c("rdf:first"), second),
            ("_:second", w3c("rdf:rest"), w3c("rdf:nil")),
        }
    return triples


def waiting_version(rng, world):
    """The present version with new classes, and properties below those in use that need them."""
    triples = set(world.ontology)
    used = sorted({p for _, p, _ in world.data if p in PROPERTIES + SPARE_PROPERTIES}) or PROPERTIES
    classes = [c for c in CLASSES + SPARE_CLASSES if c not in world.classes] or SPARE_CLASSES
    properties = [p for p in PROPERTIES + SPARE_PROPERTIES if p not in world.properties]
    classes = rng.sample(classes, min(3, len(classes)))
    typed = sorted({o for _, p, o in world.certain if p == TYPE}) or CLASSES
    for class_ in classes:
        triples.add(declaration(rng, class_))
        if rng.random() < 0.6:
            triples.add((class_, w3c("rdfs:subClassOf"), rng.choice(typed + classes)))
    if rng.random() < 0.2:
        triples.add((rng.choice(classes), w3c("owl:disjointWith"), rng.choice(classes)))
    for property_ in rng.choices(properties or SPARE_PROPERTIES, k=3):
        parents = used * 3 + properties
        triples.add((property_, w3c("rdfs:subPropertyOf"), rng.choice(parents)))
        for end in rng.choice([["domain"], ["range"], ["domain", "range"], []]):
            triples.add((property_, w3c(f"rdfs:{end}"), rng.choice(classes)))
    return triples


def random_data(rng):
    triples = {(rng.choice(RESOURCES), TYPE, rng.choice(CLASSES)) for _ in range(rng.randint(1, 5))}
    predicates = [*PROPERTIES, w3c("rdfs:label")]
    objects = [*RESOURCES, *RESOURCES, *LITERALS, INDIVIDUAL, CLASSES[-1]]
    for _ in range(rng.randint(0, 6)):
        triples.add((rng.choice(RESOURCES), rng.choice(predicates), rng.choice(objects)))
    return triples


def random_thesaurus(rng):
    """Links in either direction, with several parents, cycles, classes and untyped concepts."""
    concepts = sorted(rng.sample(CONCEPTS, rng.randint(3, 6)))
    triples = {(concept, TYPE, CONCEPT) for concept in concepts if rng.random() < 0.6}
    for _ in range(rng.randint(2, 5)):
        broader, narrower = sorted(rng.sample(concepts, 2), reverse=rng.random() < 0.1)
        broader = rng.choice(CLASSES) if rng.random() < 0.05 else broader
        link = (narrower, BROADER, broader) if rng.random() < 0.7 else (broader, NARROWER, narrower)
        triples.add(link)
    if rng.random() < 0.2:
        triples.add((rng.choice(concepts), w3c("owl:deprecated"), f'"true"^^{w3c("xsd:boolean")}'))
    return triples


def random_values(rng):
    """Mostly broad concepts under a few properties, and now and then a local extension."""
    triples = {
        (rng.choice(RESOURCES), rng.choice(PROPERTIES[:3]), rng.choice(CONCEPTS[:3] * 2 + CONCEPTS))
        for _ in range(rng.randint(2, 6))
    }
    if rng.random() < 0.15:
        triples.add((rng.choice(CONCEPTS), BROADER, rng.choice(CONCEPTS)))
    if rng.random() < 0.15:
        triples.add((rng.choice(CONCEPTS), rng.choice(PROPERTIES), rng.choice(RESOURCES)))
    return triples


def awkward_triples(rng, chance):
    """Terms that no ontology has, schema triples, and nodes that change what they are."""
    class_, property_, resource = map(rng.choice, (CLASSES, PROPERTIES, RESOURCES[:-1]))
    triples = [
        (NEWCOMER, TYPE, rng.choice([OWN_CLASS, *CLASSES])),
        (resource, OWN_PROPERTY, NEWCOMER),
        (OWN_CLASS, w3c("rdfs:subClassOf"), class_),
        (rng.choice(CLASSES), w3c("rdfs:subClassOf"), OWN_CLASS),
        (OWN_PROPERTY, w3c("rdfs:subPropertyOf"), property_),
        (OWN_PROPERTY, w3c("rdfs:domain"), rng.choice(CLASSES)),
        (OWN_CLASS, w3c("rdfs:label"), '"Our own"'),
        (NEWCOMER, TYPE, w3c("owl:Class")),
        (resource, TYPE, NEWCOMER),
        (resource, property_, rng.choice([OWN_CLASS, NEWCOMER, *INDIVIDUALS])),
        (INDIVIDUAL, w3c("rdfs:label"), '"Red"@en'),
    ]
    return {triple for triple in triples if rng.random() < chance}


def local_union(rng, label):
    """A domain that the data declares with blank nodes, whose labels begin with `label`."""
    union, first, second = (f"{label}{part}" for part in "abc")
    return {
        (OWN_PROPERTY, w3c("rdfs:domain"), union),
        (union, w3c("owl:unionOf"), first),
        (first, w3c("rdf:first"), rng.choice(CLASSES[:4])),
        (first, w3c("rdf:rest"), second),
        (second, w3c("rdf:first"), rng.choice(CLASSES[4:])),
        (second, w3c("rdf:rest"), w3c("rdf:nil")),
    }


def random_plan(rng, world, wanted=()):
    """A plan and the version that it leads to. It leans towards the `wanted` terms.

    Names come from a small pool, so they are soon merged, swapped and taken up again.
    """
    terms = sorted(t for t in world.classes | world.properties if not built_in(t) and SKOS not in t)
    used = sorted({term for triple in world.data for term in triple} & set(terms))
    individuals = sorted({s for s, _ in world.given} & set(INDIVIDUALS))
    plan, taken = [], {NEWCOMER}
    for _ in range(rng.randint(1, 3)):
        pools = [terms, used, used, individuals, *[sorted(set(wanted) & set(terms))] * 5]
        old = rng.choice(rng.choice([pool for pool in pools if pool]))
        if old in individuals:
            names, actions = INDIVIDUALS, ["rename", "replace"]
        else:
            is_class = old in world.classes
            names = CLASSES + SPARE_CLASSES if is_class else PROPERTIES + SPARE_PROPERTIES
            actions = ["rename", "rename", "rename", "replace", "ask", "delete"]
        action, free = rng.choice(actions), [n for n in names if n not in {old, *taken}]
        if old in taken or not free:
            continue
        unused = [name for name in free if name not in terms]
        news = rng.sample(unused if unused and rng.random() < 0.8 else free, 1)
        if action == "delete":
            plan.append((action, old, ""))
        elif action == "ask":
            plan += [(action, old, new) for new in sorted({*news, rng.choice(free)})]
        elif len(free) > 1 and rng.random() < 0.1:
            via = rng.choice([name for name in free if name not in news])
            plan += [(action, old, via), (rng.choice(["rename", "replace"]), via, *news)]
        else:
            plan.append((action, old, *news))
        taken |= {term for row in plan for term in row[1:]}
    return plan, _next_version(rng, world, plan)


def declaration(rng, term):
    if term in INDIVIDUALS:
        return term, TYPE, rng.choice(CLASSES)
    is_property = term in (*PROPERTIES, *SPARE_PROPERTIES, OWN_PROPERTY)
    return term, TYPE, w3c("rdf:Property" if is_property else "owl:Class")


def _next_version(rng, world, plan):
    ontology = rewritten([row for row in plan if row[0] == "rename"], world.ontology)
    if rng.random() < 0.5:
        ontology = random_ontology(rng, ontology)
    for old in dict.fromkeys(old for _, old, _ in plan):
        fate = rng.choice(["dropped", "dropped", "deprecated", "left"])
        if fate != "left":
            ontology = {t for t in ontology if old not in t or "_:" in t[0]}
        if fate == "deprecated" and old not in INDIVIDUALS:
            ontology.add(declaration(rng, old))
            ontology.add((old, w3c("owl:deprecated"), f'"true"^^{w3c("xsd:boolean")}'))
    ends = {moved([plan], new) for _, _, new in plan if new}
    return ontology | {declaration(rng, end) for end in sorted(ends)}


def live(rng, oracle, steps, thesaurus=False):
    """Take the oracle through random steps. Yields each as (method, argument) once taken."""
    for _ in range(steps):
        world = oracle.world
        offered = sorted(oracle.refinements() if rng.random() < 0.5 else oracle.offered())
        action = rng.choice(
            ["upgrade", "upgrade", "direct", "accept", "accept", "reject", "reopen"]
        )
        if action == "reopen":
            offered = sorted(
                t
                for t in oracle.reopenable()
                if "w3.org" not in t[2] and (t[1] == TYPE or "w3.org" not in t[1])
            )
        if action in ("upgrade", "direct") or not offered:
            ontology = random_ontology(rng, world.ontology)
            ontology |= random_thesaurus(rng) if thesaurus else set()
            oracle.upgrade(ontology, direct=action == "direct")
            yield "direct" if action == "direct" else "upgrade", ontology
        else:
            triple = rng.choice(offered)
            getattr(oracle, action)(triple)
            yield action, triple


def n_triples(triples):
    return "".join(f"{s} {p} {o} .\n" for s, p, o in sorted(triples))
