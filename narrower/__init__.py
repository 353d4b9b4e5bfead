"""Keep RDF data as specific as its ontology."""
