"""Bringing data in: a new knowledge base, a load, or a patch."""
