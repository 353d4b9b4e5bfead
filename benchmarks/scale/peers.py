"""What someone without Narrower would run. It imports nothing else, so that it starts quickly."""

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


def parse(data: str) -> int:
    return sum(1 for _ in ox.parse(path=data))


def class_candidates(old: str, new: str, data: str) -> int:
    """From stated types alone, which is enough for the generated data."""
    store = ox.Store()
    store.bulk_load(path=data)
    store.load(path=old, to_graph=ox.NamedNode("urn:old"))
    store.load(path=new, to_graph=ox.NamedNode("urn:new"))
    solutions = store.query(_CLASS_CANDIDATES)
    assert isinstance(solutions, ox.QuerySolutions)
    return sum(1 for _ in solutions)


if __name__ == "__main__":
    print(globals()[sys.argv[1]](*sys.argv[2:]))
