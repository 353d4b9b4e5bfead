"""After the proposed plan, whatever is wrong or left behind is in the preview."""

import random

import pytest

from narrower.plans.fitting import Reason
from narrower.possibilities.state import State
from narrower.rdf.dataset import Dataset
from narrower.rdf.terms import datatype_of
from narrower.rdf.vocabulary import DCTERMS, OBO_IN_OWL, OWL, RDF, RDFS, XSD, Namespace
from narrower.schema.ontology import Ontology
from tests.narrower.plans.upgrades import brief, upgrade, upgrade_as_proposed
from tests.scenarios import seeds
from tests.turtle import start

EX = Namespace("http://example.org/")
CLASSES, PROPERTIES = [EX[f"C{n}"] for n in range(7)], [EX[f"p{n}"] for n in range(5)]
NODES, LITERALS = [EX[f"i{n}"] for n in range(4)], ['"one"', f'"2"^^{XSD.integer}']
TRUE = '"true"'


def random_version(rng, earlier=()):
    triples = {triple for triple in sorted(earlier) if rng.random() < 0.75}
    for class_ in rng.sample(CLASSES, 5):
        triples.add((class_, RDF.type, OWL.Class))
    for _ in range(3):
        parent, child = sorted(rng.sample(CLASSES, 2))
        triples.add((child, RDFS.subClassOf, parent))
    for property_ in rng.sample(PROPERTIES, 3):
        triples.add((property_, RDF.type, RDF.Property))
        said = {p for s, p, _ in triples if s == property_}
        for end, pool in (
            (RDFS.domain, CLASSES),
            (RDFS.range, [*CLASSES, XSD.string, XSD.integer]),
        ):
            if end not in said and rng.random() < 0.6:
                triples.add((property_, end, rng.choice(pool)))
    if rng.random() < 0.3:
        triples.add((rng.choice(PROPERTIES[:2]), OWL.inverseOf, rng.choice(PROPERTIES[2:])))
    return triples


def with_retirements(rng, triples):
    for _ in range(rng.randint(1, 3)):
        term, successor = rng.sample(rng.choice([CLASSES, PROPERTIES]), 2)
        sign = rng.choice([DCTERMS.isReplacedBy, DCTERMS.isReplacedBy, OBO_IN_OWL.consider])
        triples = triples | {(term, sign, successor), (term, OWL.deprecated, TRUE)}
    return triples


def random_data(rng):
    data = {(rng.choice(NODES), RDF.type, rng.choice(CLASSES)) for _ in range(4)}
    # Each link has a graph of its own, by which it is recognised after any rewriting.
    links = {
        (rng.choice(NODES), rng.choice(PROPERTIES), rng.choice(NODES + LITERALS), EX[f"g{n}"])
        for n in range(6)
    }
    negation = {(NODES[0], RDF.type, "_:not"), ("_:not", OWL.complementOf, rng.choice(CLASSES))}
    return sorted(data | links | negation)


class Reading:
    """What one version says of some data, read straight from the triples."""

    def __init__(self, version, data):
        self.version, self.data = version, {quad[:3] for quad in data}
        self.retired = {s for s, p, _ in version if p == OWL.deprecated}
        schema = (RDF.type, RDFS.subClassOf, RDFS.domain, RDFS.range)
        self.defined = {t for s, p, o in version if p in schema for t in (s, o)}

    def objects(self, subject, predicate):
        return {o for s, p, o in self.version if (s, p) == (subject, predicate)}

    def above(self, class_):
        return {class_}.union(*map(self.above, self.objects(class_, RDFS.subClassOf)))

    def meets(self, node, class_):
        types = {o for s, p, o in self.data if (s, p) == (node, RDF.type)}
        types = types & self.defined - self.retired
        return not types or any(class_ in self.above(t) or t in self.above(class_) for t in types)

    def fits(self, s, p, o, _):
        def is_in(range_):
            if range_ in (XSD.string, XSD.integer):
                return o in LITERALS and datatype_of(o) == range_
            return o not in LITERALS and self.meets(o, range_)

        domains = (self.meets(s, domain) for domain in self.objects(p, RDFS.domain))
        return all(domains) and all(map(is_in, self.objects(p, RDFS.range)))


@pytest.mark.parametrize("seed", seeds(150))
def test_every_statement_is_live_and_fits_or_is_in_the_preview(seed):
    rng = random.Random(seed)
    old = random_version(rng)
    new, data = with_retirements(rng, random_version(rng, old)), random_data(rng)
    state = State.start(Ontology(Dataset.of(old)), Dataset.of(data))
    proposal, after, seen = upgrade_as_proposed(state, Ontology(Dataset.of(new)))
    before, now = Reading(old, state.data), Reading(new, after.data)

    retired = (now.retired | (before.defined - now.defined)) - {XSD.string, XSD.integer}
    in_use = {term for quad in after.data for term in quad[1:3]}
    assert retired & in_use == {left.term for left in seen.leftovers}

    fitted = {quad[3] for quad in state.data if quad[3] and before.fits(*quad)}
    wrong = {quad[:3] for quad in after.data if quad[3] in fitted and not now.fits(*quad)}
    listed = {t for m in seen.misfits if m.reason is not Reason.MOVED_CLASS for t in m.examples}
    assert wrong <= listed
    assert not {quad[:3] for quad in after.data if now.fits(*quad)} & listed

    [(_, _, negated)] = (triple for triple in before.data if triple[1] == OWL.complementOf)
    assert ("_:not", OWL.complementOf, proposal.plan.mapping.name(negated)) in now.data


def listed(old, data, new, *plan):
    _, seen = upgrade(start(old, data), new, *plan)
    return {(m.reason, brief(triple)) for m in seen.misfits for triple in m.examples}


def test_a_class_that_moves_gives_a_surprising_ancestor_to_those_that_lacked_it():
    same = ":Work a owl:Class . :Instance a owl:Class . :Text rdfs:subClassOf :Work ."
    old, data = same + ":Script rdfs:subClassOf :Instance .", ":a a :Script . :b a :Script, :Text ."
    moved = listed(old, data, same + ":Script rdfs:subClassOf :Work .")
    assert moved == {(Reason.MOVED_CLASS, "a type Script")}
    assert not listed(old, data, old + ":Script rdfs:subClassOf :Work .")
    assert not listed(old, data, same + ":Script rdfs:subClassOf :New .")


def test_too_many_values_are_listed_also_where_two_properties_are_merged():
    old = ":p a owl:FunctionalProperty . :q a rdf:Property ."
    data = ':a :p "1" ; :q "2" . :b :p "1", "2" . :c :q "1" .'
    assert listed(old, data, old, "replace :q :p") == {
        (Reason.TOO_MANY, 'a p "1"'),
        (Reason.TOO_MANY, 'a p "2"'),
    }


def test_a_number_fits_a_wider_datatype_and_a_text_with_a_language_is_a_string():
    data = ':a :p 7, -7, 1.5 ; :q "x"@en .'
    new = ":p rdfs:range xsd:nonNegativeInteger . :q rdfs:range xsd:string ."
    found = listed(":p a rdf:Property .", data, new)
    assert {line.split('"')[1] for _, line in found} == {"-7", "1.5"}


TREE = ":A rdfs:subClassOf :B . :B rdfs:subClassOf :C . :p rdfs:domain :C ."


@pytest.mark.parametrize(
    ("new", "plan", "said"),
    [
        (TREE.replace("domain :C", "domain :B") + ":N rdfs:subClassOf :A .", [], "compatible."),
        (TREE.replace(":A", ":Z"), ["rename :A :Z"], "compatible apart from 1 renamed term."),
        (
            ":A rdfs:subClassOf :C . :B rdfs:subClassOf :C .",
            [],
            "not backward compatible: it loses 1 property and 1 subclass link.",
        ),
    ],
)
def test_one_line_says_whether_the_version_is_backward_compatible(new, plan, said):
    assert upgrade(start(TREE, ":x a :A ."), new, *plan)[1].compatibility.endswith(said)
