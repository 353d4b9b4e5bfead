"""What admins do with the ontology: reviews, upgrades, imports and rules."""
