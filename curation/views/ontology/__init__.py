"""The Ontology tab: terms and versions, and the review of a new version."""
