"""A change as SPARQL Update.

SPARQL cannot name a blank node that a store already holds. The update therefore first marks each
one, finding it by a pattern while the data is still as it was; then makes its changes; and last
takes the marks off. Finding nodes along the way would let one change spoil the next one's pattern.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import count, islice

from narrower.errors import Refusal
from narrower.rdf.dataset import Dataset
from narrower.rdf.patches.neighbourhoods import Hop, Neighbourhoods
from narrower.rdf.patches.patterns import Condition, HasFact, single_out
from narrower.rdf.terms import DEFAULT_GRAPH, Quad, Term, is_blank, literal
from narrower.rdf.validity import is_valid
from narrower.rdf.writing.chunks import in_chunks

_MARK = "<urn:narrower:patch:blank-node>"
_EXAMPLES = 5
_BACKSLASH_BEFORE_U = re.compile(r"(?<!\\)((?:\\\\)+)([uU])")


def sparql_patch(
    removed: Iterable[Quad], added: Iterable[Quad], before: Dataset
) -> Iterator[bytes]:
    """An update for a store that holds `before`. Any Refusal comes at once, not in the stream."""
    removed, added = list(removed), list(added)
    changed = [*removed, *added]
    can_mention = cache(is_valid)
    if invalid := [quad for quad in changed if not all(map(can_mention, quad))]:
        raise _refusal("SPARQL allows no invalid IRI or language tag", invalid)
    if unnamed := [quad for quad in changed if is_blank(quad[3])]:
        raise _refusal("SPARQL cannot address a graph that is named by a blank node", unnamed)
    return in_chunks(_operations(removed, added, _patterns(changed, before)))


def _patterns(changed: Sequence[Quad], before: Dataset) -> dict[Term, list[Condition]]:
    """For each blank node that the change mentions and the store holds, how to find it."""
    nodes = dict.fromkeys(term for quad in changed for term in quad if is_blank(term))
    if not nodes:
        return {}
    around = Neighbourhoods(before)
    patterns = {}
    ambiguous = set()
    for node in filter(around.nodes.__contains__, nodes):
        if conditions := single_out(node, around):
            patterns[node] = conditions
        else:
            ambiguous.add(node)
            if len(ambiguous) > _EXAMPLES:
                break
    if ambiguous:
        stuck = [quad for quad in changed if not ambiguous.isdisjoint(quad)]
        raise _refusal("no pattern tells a blank node from others like it", stuck)
    return patterns


def _operations(
    removed: Sequence[Quad], added: Sequence[Quad], patterns: Mapping[Term, Sequence[Condition]]
) -> Iterator[str]:
    # The quads to delete and to insert, by the blank nodes that must be looked up for them.
    groups: dict[tuple[Term, ...], tuple[list[Quad], list[Quad]]] = {(): ([], [])}
    for side, quads in enumerate((removed, added)):
        for quad in quads:
            has_held_node = any(term in patterns for term in quad)
            nodes = tuple(sorted(set(filter(is_blank, quad)))) if has_held_node else ()
            groups.setdefault(nodes, ([], []))[side].append(quad)
    new_nodes = {node for nodes in groups for node in nodes if node not in patterns}

    for node, conditions in patterns.items():
        yield from _block("INSERT", [_line(_mark("?node", node))], end="\n")
        yield from _block("WHERE", _pattern("?node", conditions, count(1)))
    deletions, insertions = groups.pop(())
    insertions += (_mark(node, node) for node in sorted(new_nodes))
    if deletions:
        yield from _block("DELETE DATA", map(_line, deletions))
    if insertions:
        yield from _block("INSERT DATA", map(_line, insertions))
    for nodes, (deletions, insertions) in groups.items():
        variables = {node: f"?node{number}" for number, node in enumerate(nodes, start=1)}
        for keyword, quads in ("DELETE", deletions), ("INSERT", insertions):
            if quads:
                lines = (_line([variables.get(term, term) for term in quad]) for quad in quads)
                yield from _block(keyword, lines, end="\n")
        yield from _block("WHERE", (_line(_mark(variables[node], node)) for node in nodes))
    if patterns:
        yield from _block("DELETE WHERE", [f"?node {_MARK} ?label ."])


def _pattern(variable: str, conditions: Iterable[Condition], numbers: Iterator[int]) -> list[str]:
    lines = []
    for condition in conditions:
        if isinstance(condition, HasFact):
            inner = [_step(variable, condition.fact[0], condition.written)]
        else:
            neighbour = f"?near{next(numbers)}"
            inner = [_step(variable, condition.step, neighbour)]
            inner += _pattern(neighbour, condition.conditions, numbers)
        lines += inner if condition.wanted else [f"FILTER NOT EXISTS {{ {' '.join(inner)} }}"]
    return [*lines, f"FILTER isBlank({variable})"]


def _step(start: str, step: Hop, end: str) -> str:
    subject, object_ = (start, end) if step.forwards else (end, start)
    return _line((subject, step.predicate, object_, step.graph))


def _mark(subject: str, node: Term) -> Quad:
    return subject, _MARK, literal(node), DEFAULT_GRAPH


def _line(quad: Sequence[str]) -> str:
    *triple, graph = quad
    # SPARQL 1.1 undoes \u escapes before it parses, even where the backslash is itself escaped.
    text = _BACKSLASH_BEFORE_U.sub(lambda m: f"{m[1]}\\u{ord(m[2]):04X}", " ".join(triple))
    return f"GRAPH {graph} {{ {text} }}" if graph else f"{text} ."


def _block(keyword: str, lines: Iterable[str], end: str = " ;\n\n") -> Iterator[str]:
    yield f"{keyword} {{\n"
    yield from (f"  {line}\n" for line in lines)
    yield f"}}{end}"


def _refusal(reason: str, quads: Sequence[Quad]) -> Refusal:
    examples = "; ".join(" ".join(quad).rstrip()[:400] for quad in islice(quads, _EXAMPLES))
    more = "; and more" * (len(quads) > _EXAMPLES)
    return Refusal(
        f"This change cannot be written as SPARQL, because {reason}: {examples}{more}. "
        "Use --format rdf-patch."
    )
