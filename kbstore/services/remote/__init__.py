"""Connecting a knowledge base to a SPARQL store, pulling from it and pushing to it."""
