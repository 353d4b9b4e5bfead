"""pySHACL, as it runs in a process of its own. No other process may call this module.

Shapes come from users, and hold queries and regular expressions. So that process has a limit on
its memory and its time, and is barred from the network and from starting programs.
"""

import logging
import sys
from collections.abc import Collection, Iterator, Sequence
from typing import Any

import pyshacl
import rdflib
from pyshacl.shapes_graph import ShapesGraph
from rdflib.namespace import SH
from rdflib.query import Processor

from narrower.dependents.shacl import Result, Validation
from narrower.errors import BadInput
from narrower.rdf.rdflib_graphs import from_rdflib_term, to_rdflib_graph
from narrower.rdf.terms import Triple

_BARRED = ("socket.", "urllib.", "subprocess.", "os.system", "os.exec", "os.posix_spawn", "os.fork")
_NOT_RUN = (SH.rule, SH.js)
_PARTS_OF_A_RESULT = (
    SH.focusNode,
    SH.sourceShape,
    SH.sourceConstraintComponent,
    SH.sourceConstraint,
    SH.resultPath,
    SH.value,
    SH.resultSeverity,
)
_ANY_RECORD = rdflib.URIRef("urn:narrower:any-record")


def validate(validations: Sequence[Validation], names: str) -> list[list[Result]]:
    """The results of each validation. `names` are those of the shapes' files, for messages."""
    _confine()
    try:
        _try_every_shape(validations[-1])
        return [list(_results(_shapes(each), each.data, each)) for each in validations]
    except MemoryError:
        raise
    except Exception as error:  # For a malformed shape pySHACL may raise anything.
        cause = str(getattr(error, "message", error)).strip().partition("\n")[0].rstrip(".")
        if hasattr(error, "loc"):
            cause = f"a shape's query is not SPARQL 1.1 ({cause})"
        raise BadInput(f"The shapes in {names} cannot be used: {cause[:400]}.") from None


def _confine() -> None:
    def refuse(event: str, _: tuple[Any, ...]) -> None:
        if event.startswith(_BARRED):
            raise BadInput("a shape may not make a request or start a program")

    logging.disable()
    rdflib.plugin.register("sparql", Processor, "narrower.dependents.sparql", "LocalProcessor")
    sys.addaudithook(refuse)


def _shapes(validation: Validation) -> rdflib.Graph:
    graph = to_rdflib_graph(validation.shapes, validation.prefixes)
    for predicate in _NOT_RUN:
        graph.remove((None, predicate, None))
    for node in list(graph.subjects(SH.jsFunctionName)):
        graph.remove((node, None, None)).remove((None, None, node))
    # pySHACL would not take a node for a shape by this target alone.
    for node in set(graph.subjects(SH.target)) - set(graph.subjects(SH.path)):
        graph.add((node, rdflib.RDF.type, SH.NodeShape))
    return graph


def _try_every_shape(validation: Validation) -> None:
    """pySHACL reads a shape's constraints only once it has a record to check, so each gets one."""
    graph = _shapes(validation)
    for shape in list(ShapesGraph(graph).shapes):
        graph.add((shape.node, SH.targetNode, _ANY_RECORD))
    list(_results(graph, (), validation))


def _results(
    shapes: rdflib.Graph, data: Collection[Triple], validation: Validation
) -> Iterator[Result]:
    _, report, _ = pyshacl.validate(
        to_rdflib_graph(data, validation.prefixes),
        shacl_graph=shapes,
        advanced=True,
        inplace=True,
        do_owl_imports=False,
        js=False,
    )
    if isinstance(report, Exception):
        raise report

    def term(result: rdflib.term.Node, predicate: rdflib.URIRef) -> str:
        value = report.value(result, predicate)
        return "" if value is None else from_rdflib_term(value)

    for result in report.objects(None, SH.result):
        message = min(map(str, report.objects(result, SH.resultMessage)), default="")
        yield Result._make([*(term(result, part) for part in _PARTS_OF_A_RESULT), message])
