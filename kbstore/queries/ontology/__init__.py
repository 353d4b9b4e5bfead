"""The ontology's versions and terms."""
