"""Changes to a dataset as files that bring another store up to date."""

from narrower.rdf.patches.rdf_patches import rdf_patch, read_rdf_patch
from narrower.rdf.patches.sparql import sparql_patch

__all__ = ["rdf_patch", "read_rdf_patch", "sparql_patch"]
