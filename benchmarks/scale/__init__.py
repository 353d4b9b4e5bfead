"""Narrower beside its peers, at a million triples and more. See docs/performance.md."""
