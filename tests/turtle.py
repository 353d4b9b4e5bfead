"""Small ontologies, data and states, written as Turtle under the prefix `:`."""

from pathlib import Path
from tempfile import TemporaryDirectory

from narrower.decisions.decision import Decision, Verdict
from narrower.possibilities.listing import Lister
from narrower.possibilities.profiles import Assumption
from narrower.possibilities.state import State
from narrower.rdf.names import parse_term, shorten
from narrower.rdf.reading import read
from narrower.rdf.vocabulary import BRICK, DCTERMS, OBO, OBO_IN_OWL, SKOS, STANDARD_PREFIXES
from narrower.schema.ontology import Ontology

PREFIXES = STANDARD_PREFIXES | {
    "": "http://example.org/",
    "brick": str(BRICK),
    "dct": str(DCTERMS),
    "obo": str(OBO),
    "oio": str(OBO_IN_OWL),
    "plain": "http://schema.org/",
    "secure": "https://schema.org/",
    "skos": str(SKOS),
    "v1": "http://example.org/1.1/Brick#",
    "v2": "http://example.org/Brick#",
}


def term(name):
    return parse_term(name, PREFIXES)


def short(full):
    return shorten(full, PREFIXES).replace("rdf:type", "a")


def triple(text):
    return tuple(map(term, text.split()))


def dataset(text):
    head = "".join(f"@prefix {prefix}: <{base}> .\n" for prefix, base in PREFIXES.items())
    with TemporaryDirectory() as folder:
        path = Path(folder, "test.trig")
        path.write_text(head + text)
        return read(path)


def ontology(text):
    return Ontology(dataset(text))


def start(schema, data, assume=Assumption.SPECIFIC):
    return State.start(ontology(schema), dataset(data), assume)


def statements(data):
    """Each as one line, with its graph if it has one."""
    return {" ".join(map(short, quad)).strip() for quad in data}


def possible(state, kind="refinement"):
    population = state.population
    choices = Lister(state.schema, kind).choices(population.records(), population.objects)
    return {" ".join(map(short, found.triple)) for choice in choices for found in choice}


def decide(state, verdict, *texts):
    return state.decided(Decision(triple(text), Verdict(verdict)) for text in texts)
