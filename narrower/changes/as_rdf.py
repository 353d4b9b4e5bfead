"""Changes as RDF, in the vocabulary of section 3.5.2 of Galani's thesis.

Each change is an instance of the class that has its name, with a property for each parameter:

    [] a ch:Add_Superclass ; ch:Add_Superclass_p1 :Etching ; ch:Add_Superclass_p2 :Print .
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain

from narrower.changes.catalogue import CATALOGUE
from narrower.changes.change import Change, Containing, members
from narrower.rdf.terms import DEFAULT_GRAPH, Term, Triple, iri, is_blank, literal
from narrower.rdf.vocabulary import RDF, RDFS, Namespace
from narrower.rdf.writing import write

CH = Namespace("http://dblab.ece.ntua.gr/change#")
DEFINED = Namespace("urn:narrower:complex-change:")
"""For the complex changes that a team defines, which may hide a simple change of their name."""

_AnyChange = Change | Containing


def turtle(changes: Sequence[_AnyChange], prefixes: Mapping[str, str]) -> str:
    """The changes, those that they contain, and the part of the vocabulary that they use."""
    nodes: dict[_AnyChange, Term] = {}
    waiting = list(changes)
    for change in waiting:
        if change not in nodes:
            nodes[change] = f"_:change{len(nodes) + 1}"
            waiting += () if isinstance(change, Change) else change.contains
    examples = {_class_of(change): change for change in nodes}
    triples = chain(
        _common_vocabulary(),
        *map(_vocabulary, examples.values()),
        chain.from_iterable(_described(change, nodes) for change in nodes),
    )
    used = {**prefixes, "ch": str(CH), "complex": str(DEFINED)}
    return b"".join(write(((*t, DEFAULT_GRAPH) for t in triples), "ttl", used)).decode()


def _class_of(change: _AnyChange, suffix: str = "") -> Term:
    return iri(f"{CH if isinstance(change, Change) else DEFINED}{change.name}{suffix}")


def _common_vocabulary() -> Iterator[Triple]:
    yield CH.Change, RDF.type, RDFS.Class
    for class_ in (CH.Simple_Change, CH.Complex_Change):
        yield from ((class_, RDF.type, RDFS.Class), (class_, RDFS.subClassOf, CH.Change))
    yield CH.contains, RDF.type, RDF.Property
    yield CH.contains, RDFS.domain, CH.Complex_Change
    yield CH.contains, RDFS.range, CH.Change


def _vocabulary(change: _AnyChange) -> Iterator[Triple]:
    if isinstance(change, Change):
        parent, parameters = CH.Simple_Change, CATALOGUE[change.name].parameters
    else:
        parent, parameters = CH.Complex_Change, change.parameters
    class_ = _class_of(change)
    yield from ((class_, RDF.type, RDFS.Class), (class_, RDFS.subClassOf, parent))
    for place, parameter in enumerate(parameters, 1):
        property_ = _class_of(change, f"_p{place}")
        yield property_, RDF.type, RDF.Property
        yield property_, RDFS.label, literal(parameter)
        yield property_, RDFS.domain, class_


def _described(change: _AnyChange, nodes: Mapping[_AnyChange, Term]) -> Iterator[Triple]:
    node = nodes[change]
    yield node, RDF.type, _class_of(change)
    for place, argument in enumerate(change.arguments, 1):
        for term in filter(None, members(argument)):
            # A blank node of the data must not be taken for a change.
            value = f"_:data-{term[2:]}" if is_blank(term) else term
            yield node, _class_of(change, f"_p{place}"), value
    if not isinstance(change, Change):
        yield from ((node, CH.contains, nodes[part]) for part in change.contains)
    elif change.evidence:
        yield node, RDFS.comment, literal(change.evidence)
