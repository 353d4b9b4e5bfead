"""Running a translated expression on evoXML, with lxml.

Nothing can interrupt libxml2, so `evaluate` runs it in a child process that it can end. That
process is given one document and one expression, and has no database.
"""

import time
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import partial
from math import inf
from typing import Any

from lxml import etree

from narrower.evolution import evoxml
from narrower.evolution.evoxml import ID, NAMESPACE, NOW, REF, TE, TS, TT, Element, TooCostly
from narrower.evolution.translation import END_OF_TIME, Translation
from narrower.progress import Progress
from narrower.rdf.reading.isolation import run_isolated
from narrower.rdf.reading.limits import Limits

SECONDS = 5.0
_MEMORY_BYTES = 1 << 30
_EVALUATING = "Evaluating"
_SUMMARISED = 12
_EVO = f"{{{NAMESPACE}}}"
_LINKS = (evoxml.PREVIOUS, evoxml.BEFORE, evoxml.AFTER)

Node = dict[str, Any]
"""One node of an answer, as JSON values."""


def evaluate(translation: Translation, xml: bytes) -> list[Node]:
    """The nodes that it selects, oldest first. Raises `TooCostly` if it has to be stopped."""
    deadline = inf

    def watch(stage: str, done: float) -> None:
        nonlocal deadline
        if stage == _EVALUATING:
            deadline = min(deadline, time.monotonic() + SECONDS)
        if time.monotonic() > deadline:
            raise _stopped(f"after {SECONDS:g} seconds")

    limits = Limits(memory_bytes=_MEMORY_BYTES)
    return run_isolated(partial(_selected, translation, xml), "this history", limits, watch)


def _selected(translation: Translation, xml: bytes, progress: Progress) -> list[Node]:
    document = Document(xml)
    progress(_EVALUATING, 0)
    try:
        return document.select(translation)
    except (MemoryError, etree.XPathError):
        # A translation is well formed, so it can only have met one of libxml2's own limits.
        raise _stopped("because it needs too much memory") from None


def _stopped(when: str) -> TooCostly:
    return TooCostly(
        f"The expression is too costly, and was stopped {when}. Use names in place of *, fewer // "
        "inside predicates, or ask about a narrower term."
    )


class Document:
    """evoXML made ready for XPath: each reference has the attributes and value of its original."""

    def __init__(self, xml: bytes) -> None:
        parser = etree.XMLParser(huge_tree=True, resolve_entities=False)
        self._root = etree.fromstring(xml, parser)
        elements = list(self._root.iterdescendants())
        self._originals = {each.attrib[ID]: each for each in elements if ID in each.attrib}
        self._parents: dict[str, list[Element]] = defaultdict(list)
        for original in self._originals.values():
            if end := original.get(TE):
                original.set(f"{_EVO}end", str(END_OF_TIME) if end == NOW else end)
        for parent in self._originals.values():
            for child in parent:
                if ref := child.get(REF):
                    child.attrib.update(self._originals[ref].attrib)
                    child.text = self._originals[ref].text
                self._parents[child.attrib[ID]].append(parent)

    def select(self, translation: Translation) -> list[Node]:
        sets: list[set[str | None]] = []
        functions: dict[str, Callable[..., object]] = {
            # Only nodes with children, as libxml2 takes quadratic time to receive a list.
            "complex": lambda _, nodes, deep: list(filter(len, self._from(nodes, deep))),
            "parent": lambda _, nodes: self._distinct(p for n in nodes for p in self._above(n)),
            "ancestor": lambda _, nodes: self._reached(nodes, self._above),
            "descendant": lambda _, nodes: self._reached(nodes, iter),
            "descendant-or-self": lambda _, nodes: self._from(nodes, deep=True),
            "among": lambda _, id_, number: id_ in sets[int(number)],
            "order": lambda _, first, second: (first > second) - (first < second) + 0.0,
        }
        extensions = {(NAMESPACE, name): function for name, function in functions.items()}
        data, change = self._root

        def found(xpath: str) -> list[Element]:
            compiled = etree.XPath(
                xpath, namespaces={"evo": NAMESPACE}, extensions=extensions, regexp=False
            )
            return self._distinct(
                compiled(self._root, data=data, change=change, **translation.variables)
            )

        for xpath, names in translation.lookups:
            sets.append({node.get(_EVO + name) for node in found(xpath) for name in names})
        nodes = (node for node in found(translation.xpath) if node not in (data, change))
        return sorted(map(self._described, nodes), key=lambda node: node["id"])

    def _distinct(self, nodes: Iterable[Element]) -> list[Element]:
        return list(dict.fromkeys(self._originals[node.attrib[ID]] for node in nodes))

    def _from(self, nodes: list[Element], deep: bool) -> list[Element]:
        """The originals of these nodes, and if `deep` of all below them."""
        return self._distinct([*nodes, *self._reached(nodes, iter)] if deep else nodes)

    def _above(self, node: Element) -> list[Element]:
        return self._parents[node.attrib[ID]]

    def _reached(
        self, nodes: list[Element], step: Callable[[Element], Iterable[Element]]
    ) -> list[Element]:
        found: dict[Element, None] = {}
        newest = self._distinct(nodes)
        while newest:
            ends = self._distinct(end for node in newest for end in step(node))
            newest = [node for node in ends if node not in found]
            found |= dict.fromkeys(newest)
        return list(found)

    def _described(self, element: Element) -> Node:
        given = element.attrib
        kind = "change" if TT in given else "data"
        node: Node = {"kind": kind, "label": element.tag, "id": int(given[ID])}
        for name in (TS, TE, TT, *_LINKS):
            if name in given:
                node[name.removeprefix(_EVO)] = NOW if given[name] == NOW else int(given[name])
        own = {name: text for name, text in given.items() if not name.startswith(_EVO)}
        if kind == "change":
            return node | {"summary": own.pop("summary", ""), "attributes": own}
        if element.text is not None:
            node["value"] = element.text
        if owner := next((a.get("iri") for a in element.iterancestors() if a.get("iri")), None):
            node["of"] = owner
        return node | {"summary": _summary(element), "attributes": own}


def _summary(version: Element) -> str:
    """Its value, or its children as they were when it began."""

    def value(node: Element) -> str:
        return node.get("title") or node.text or ""

    start = int(version.attrib[TS])
    children = [
        f"child: {child.tag!s}"
        if child.get("iri") and not child.get("property")
        else f"{child.tag!s}: {value(child)[:100] or '…'}"
        for child in version
        if int(child.attrib[TS]) <= start <= int(child.attrib[f"{_EVO}end"])
    ]
    if len(children) > _SUMMARISED + 1:
        children[_SUMMARISED:] = [f"and {len(children) - _SUMMARISED:,} more"]
    return "; ".join(children) or value(version)
