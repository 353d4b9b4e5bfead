"""Accepting, rejecting and reopening triples, alone or by votes."""
