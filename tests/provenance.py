"""The provenance paper's running example, and a plain reading of rules to check against."""

from itertools import pairwise

from narrower.propagation.rules import Rule
from narrower.rdf.paths import Step
from narrower.rdf.vocabulary import OWL, RDF, RDFS

CRM = """
:E7_Activity a rdfs:Class . :E39_Actor a rdfs:Class .
:P9_consists_of a rdf:Property . :P9i_forms_part_of a rdf:Property .
:P14_carried_out_by rdfs:domain :E7_Activity ; rdfs:range :E39_Actor .
:P14i_performed a rdf:Property .
:P22_transferred_title_to rdfs:subPropertyOf :P14_carried_out_by .
:P12_occurred_in_the_presence_of a rdf:Property .
:P16_used_specific_object rdfs:subPropertyOf :P12_occurred_in_the_presence_of .
:P16i_was_used_for rdfs:subPropertyOf :P12i_was_present_at .
:P46_is_composed_of a rdf:Property . :P46i_forms_part_of a rdf:Property .
:P128_carries a rdf:Property .
"""
ASSEMBLY = """
:Cameras a :E7_Activity ; :P14_carried_out_by :NASA .
:MastCam a :E7_Activity ; :P9i_forms_part_of :Cameras .
:MastCam34 a :E7_Activity ; :P9i_forms_part_of :MastCam .
:MastCam100 a :E7_Activity ; :P9i_forms_part_of :MastCam .
:NASA a :E39_Actor . :MSSS a :E39_Actor . :Michael a :E39_Actor .
"""
"""The left side of Figures 8, 10 and 11."""

NODES = [f"<http://example.org/n{n}>" for n in range(6)]
CLASSES = [f"<http://example.org/C{n}>" for n in range(5)]
PROPERTIES = [f"<http://example.org/p{n}>" for n in range(6)]


def random_case(rng):
    """An ontology with cycles and inverses, data, and rules that may feed each other."""
    ontology = {(c, RDF.type, RDFS.Class) for c in CLASSES}
    ontology |= {(p, RDF.type, RDF.Property) for p in PROPERTIES}
    for subjects, predicate, objects, most in (
        (CLASSES, RDFS.subClassOf, CLASSES, 4),
        (PROPERTIES, RDFS.subPropertyOf, PROPERTIES, 4),
        (PROPERTIES, OWL.inverseOf, PROPERTIES, 2),
        (PROPERTIES, RDFS.domain, CLASSES, 2),
        (PROPERTIES, RDFS.range, CLASSES, 2),
    ):
        ontology |= {
            (rng.choice(subjects), predicate, rng.choice(objects))
            for _ in range(rng.randint(0, most))
        }
    data = {random_triple(rng) for _ in range(rng.randint(8, 16))}
    rules = [
        Rule(*(Step(rng.choice(PROPERTIES), rng.random() < 0.3) for _ in range(2)))
        for _ in range(rng.randint(1, 3))
    ]
    if rng.random() < 0.5:
        # One that makes a property transitive, with a chain for it to work on.
        step = rng.choice(rng.choice(rules)[:2])
        rules.append(Rule(step._replace(inverse=not step.inverse), step))
        data |= {(s, step.predicate, o) for s, o in pairwise(rng.sample(NODES, 4))}
    return ontology, data, rules


def random_triple(rng):
    if rng.random() < 0.2:
        return rng.choice(NODES), RDF.type, rng.choice(CLASSES)
    return rng.choice(NODES), rng.choice(PROPERTIES), rng.choice(NODES)


def _pairs(ontology, predicate):
    return [(s, o) for s, p, o in ontology if p == predicate]


def _fixed(triples, step):
    triples = set(triples)
    while more := step(triples) - triples:
        triples |= more
    return triples


def by_rdfs(ontology, data):
    def step(known):
        found = set()
        for s, p, o in known:
            found |= {(s, b, o) for a, b in _pairs(ontology, RDFS.subPropertyOf) if a == p}
            found |= {(s, RDF.type, c) for a, c in _pairs(ontology, RDFS.domain) if a == p}
            found |= {(o, RDF.type, c) for a, c in _pairs(ontology, RDFS.range) if a == p}
            found |= {(s, p, b) for a, b in _pairs(ontology, RDFS.subClassOf) if a == o}
        return found

    return _fixed(data, step)


def meant(ontology, triples):
    """With all superproperties and inverses."""
    inverses = _pairs(ontology, OWL.inverseOf)
    inverses += [(b, a) for a, b in inverses]
    parents = _pairs(ontology, RDFS.subPropertyOf)
    return _fixed(
        triples,
        lambda known: (
            {(s, b, o) for s, p, o in known for a, b in parents if a == p}
            | {(o, b, s) for s, p, o in known for a, b in inverses if a == p}
        ),
    )


def propagated(ontology, data, rules):
    def step(derived):
        known, found = meant(ontology, data | derived), set()
        for passes, along, *_ in rules:
            values, heirs = (
                [(o, s) if one.inverse else (s, o) for s, p, o in known if p == one.predicate]
                for one in (passes, along)
            )
            for y, z in ((y, z) for x, z in values for whole, y in heirs if whole == x):
                found.add((z, passes.predicate, y) if passes.inverse else (y, passes.predicate, z))
        return meant(ontology, found)

    return _fixed((), step)


def certain(ontology, data, rules):
    return by_rdfs(ontology, data) | propagated(ontology, data, rules)
