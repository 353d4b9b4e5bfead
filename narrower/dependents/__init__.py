"""Shapes, queries and extensions: what depends on an ontology's terms, and breaks when they change.

    shapes = [read_dependent(DependentKind.SHAPES, FileContent.of("shapes.ttl"))]
    preview = with_dependents(preview, before, after, plan.routes, extension, shapes)

rdflib and pySHACL are imported only where there is a query or a shape to read.
"""

from narrower.checks.dependents import DependentKind
from narrower.dependents.files import Dependent, read_dependent
from narrower.dependents.previewing import with_dependents
from narrower.dependents.shacl import verify

__all__ = ["Dependent", "DependentKind", "read_dependent", "verify", "with_dependents"]
