"""RDF terms and datasets, and reading and writing them."""
