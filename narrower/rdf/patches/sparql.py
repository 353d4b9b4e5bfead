"""A change as SPARQL Update.

SPARQL cannot name a blank node that a store already holds. The update therefore first marks each
one, finding it by a pattern while the data is still as it was; then makes its changes; and last
takes the marks off. Finding nodes along the way would let one change spoil the next one's pattern.

No pattern tells two identical nodes apart. Those are deleted, with the blank nodes that are
connected to them, and inserted again as the change leaves them.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import chain, count, islice
from typing import NamedTuple

from narrower.errors import Refusal
from narrower.rdf.dataset import Dataset
from narrower.rdf.patches.neighbourhoods import Hop, Neighbourhoods
from narrower.rdf.patches.patterns import Condition, HasFact, Pattern, single_out
from narrower.rdf.terms import DEFAULT_GRAPH, Quad, Term, is_blank, literal
from narrower.rdf.validity import is_valid
from narrower.rdf.writing.chunks import in_chunks

_MARK = "<urn:narrower:patch:blank-node>"
_REWRITTEN = "rewritten"
_AROUND_A_NODE = (
    "?node ?p1 ?o1 .",
    "?s2 ?p2 ?node .",
    "GRAPH ?g3 { ?node ?p3 ?o3 }",
    "GRAPH ?g4 { ?s4 ?p4 ?node }",
)
_EXAMPLES = 5
_BACKSLASH_BEFORE_U = re.compile(r"(?<!\\)((?:\\\\)+)([uU])")


def sparql_patch(
    removed: Iterable[Quad], added: Iterable[Quad], before: Dataset
) -> Iterator[bytes]:
    """An update for a store that holds `before`. Any Refusal comes at once, not in the stream."""
    removed, added = list(removed), list(added)
    patterns, groups = _patterns([*removed, *added], before)
    if groups.nodes:
        going = set(removed)
        staying = (q for q in before if not groups.nodes.isdisjoint(q) and q not in going)
        removed, added = [q for q in removed if groups.nodes.isdisjoint(q)], [*staying, *added]
    changed = [*removed, *added]
    can_mention = cache(is_valid)
    if invalid := [quad for quad in changed if not all(map(can_mention, quad))]:
        raise _refusal("SPARQL allows no invalid IRI or language tag", invalid)
    if unnamed := [quad for quad in changed if is_blank(quad[3])]:
        raise _refusal("SPARQL cannot address a graph that is named by a blank node", unnamed)
    return in_chunks(_operations(removed, added, patterns, groups.patterns))


class _Groups(NamedTuple):
    """Connected blank nodes that are deleted whole and written anew, as they have twins."""

    nodes: set[Term]
    patterns: list[list[Condition]]
    """Together these find all of the nodes, and no others."""


def _patterns(
    changed: Sequence[Quad], before: Dataset
) -> tuple[dict[Term, list[Condition]], _Groups]:
    """For each blank node that the change mentions and the store holds, how to find it."""
    nodes = dict.fromkeys(term for quad in changed for term in quad if is_blank(term))
    groups = _Groups(set(), [])
    if not nodes:
        return {}, groups
    around = Neighbourhoods(before)

    @cache
    def pattern_of(node: Term) -> Pattern:
        if pattern := single_out(node, around):
            return pattern
        stuck = [quad for quad in changed if node in quad] or [q for q in before if node in q]
        raise _refusal("no pattern can mention what is said of a blank node", stuck)

    held = list(filter(around.nodes.__contains__, nodes))
    waiting = [node for node in held if pattern_of(node).twins]
    while waiting:
        if (node := waiting.pop()) not in groups.nodes:
            conditions, twins = pattern_of(node)
            groups.patterns.append(conditions)
            groups.nodes.update([node, *twins])
            for each in (node, *sorted(twins)):
                waiting += chain.from_iterable(around.blanks[each].values())
    return {n: pattern_of(n).conditions for n in held if n not in groups.nodes}, groups


def _operations(
    removed: Sequence[Quad],
    added: Sequence[Quad],
    patterns: Mapping[Term, Sequence[Condition]],
    rewritten: Sequence[Sequence[Condition]],
) -> Iterator[str]:
    # The quads to delete and to insert, by the blank nodes that must be looked up for them.
    groups: dict[tuple[Term, ...], tuple[list[Quad], list[Quad]]] = {(): ([], [])}
    for side, quads in enumerate((removed, added)):
        for quad in quads:
            has_held_node = any(term in patterns for term in quad)
            nodes = tuple(sorted(set(filter(is_blank, quad)))) if has_held_node else ()
            groups.setdefault(nodes, ([], []))[side].append(quad)
    new_nodes = {node for nodes in groups for node in nodes if node not in patterns}

    for node, conditions in (*patterns.items(), *((_REWRITTEN, each) for each in rewritten)):
        yield from _block("INSERT", [_line(_mark("?node", node))], end="\n")
        yield from _block("WHERE", _pattern("?node", conditions, count(1)))
    if rewritten:
        yield from _block("DELETE", _AROUND_A_NODE, end="\n")
        either = " UNION ".join(f"{{ {line} }}" for line in _AROUND_A_NODE)
        yield from _block("WHERE", [_line(_mark("?node", _REWRITTEN)), either])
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
