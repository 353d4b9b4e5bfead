"""Instances as people read them: with their parts in place, their pictures, and names for all."""
