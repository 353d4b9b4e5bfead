"""What someone without Narrower would run. It imports nothing else, so that it starts quickly."""

import gzip
import sys

import pyoxigraph as ox

# The two ontologies are in graphs of their own. The types above each stated type, domain and range
# are found once for the schema, and only then joined with the data.
_CLASS_CANDIDATES = """
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
SELECT DISTINCT ?instance ?class WHERE {
  { SELECT DISTINCT ?class ?stated WHERE {
      GRAPH <urn:new> { ?class rdfs:subClassOf ?parent }
      FILTER NOT EXISTS { GRAPH <urn:old> { ?class a rdfs:Class } }
      GRAPH <urn:new> { ?stated rdfs:subClassOf* ?parent }
  } }
  ?instance a ?stated
}"""
_VALUE_CANDIDATES = """
PREFIX skos: <http://www.w3.org/2004/02/skos/core#>
SELECT (COUNT(*) AS ?size) WHERE { SELECT DISTINCT ?record ?concept WHERE {
  { SELECT DISTINCT ?concept ?stated WHERE {
      GRAPH <urn:new> { ?concept skos:broader ?parent }
      FILTER NOT EXISTS { GRAPH <urn:old> { ?concept a skos:Concept } }
      GRAPH <urn:new> { ?stated skos:broader* ?parent }
  } }
  ?record <http://purl.org/dc/terms/subject> ?stated
} }"""


def parse(data: str) -> int:
    return sum(1 for _ in ox.parse(path=data))


def class_candidates(old: str, new: str, data: str) -> int:
    """From stated types alone, which is enough for the generated data."""
    store = ox.Store()
    store.bulk_load(path=data)
    return sum(1 for _ in _solutions(store, old, new, _CLASS_CANDIDATES))


def value_candidates(old: str, new: str, data: str) -> int:
    """New concepts directly below a certain one, which is enough for Tate's subjects."""
    store = ox.Store()
    with gzip.open(data) as file:
        store.bulk_load(file.read(), ox.RdfFormat.TURTLE)
    return int(next(_solutions(store, old, new, _VALUE_CANDIDATES))[0].value)


def _solutions(store: ox.Store, old: str, new: str, query: str) -> ox.QuerySolutions:
    store.load(path=old, to_graph=ox.NamedNode("urn:old"))
    store.load(path=new, to_graph=ox.NamedNode("urn:new"))
    solutions = store.query(query)
    assert isinstance(solutions, ox.QuerySolutions)
    return solutions


if __name__ == "__main__":
    print(globals()[sys.argv[1]](*sys.argv[2:]))
