"""Small random ontologies, data and lives of a knowledge base, each made from a seed."""

from tests.oracle import TYPE, w3c

CLASSES = [f"<http://example.org/C{n}>" for n in range(8)]
PROPERTIES = [f"<http://example.org/p{n}>" for n in range(5)]
RESOURCES = [f"<http://example.org/i{n}>" for n in range(4)] + ["_:blank"]
LITERALS = ['"one"', f'"02"^^{w3c("xsd:integer")}']
INDIVIDUAL = "<http://example.org/red>"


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


def random_data(rng):
    triples = {(rng.choice(RESOURCES), TYPE, rng.choice(CLASSES)) for _ in range(rng.randint(1, 5))}
    predicates = [*PROPERTIES, w3c("rdfs:label")]
    objects = [*RESOURCES, *RESOURCES, *LITERALS, INDIVIDUAL, CLASSES[-1]]
    for _ in range(rng.randint(0, 6)):
        triples.add((rng.choice(RESOURCES), rng.choice(predicates), rng.choice(objects)))
    return triples


def live(rng, oracle, steps):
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
                for t in oracle.false - world.invalid()
                if "w3.org" not in t[2] and (t[1] == TYPE or "w3.org" not in t[1])
            )
        if action in ("upgrade", "direct") or not offered:
            ontology = random_ontology(rng, world.ontology)
            oracle.upgrade(ontology, direct=action == "direct")
            yield "direct" if action == "direct" else "upgrade", ontology
        else:
            triple = rng.choice(offered)
            getattr(oracle, action)(triple)
            yield action, triple


def n_triples(triples):
    return "".join(f"{s} {p} {o} .\n" for s, p, o in sorted(triples))
