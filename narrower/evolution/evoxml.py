"""An evo-graph as evoXML: every version of a tree's nodes, and the changes between them.

A node gets a new version when its own content or its set of children changes, or when a change
applies to it. Each version is written once, and any other parent of it has an `evo:ref`.
"""

import re
from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import count
from typing import NamedTuple

from lxml import etree

from narrower.errors import BadInput

NAMESPACE = "http://web.imis.athena-innovation.gr/projects/c2d"
ID, REF, PREVIOUS, TS, TE, TT, BEFORE, AFTER = (
    f"{{{NAMESPACE}}}{name}"
    for name in ("id", "ref", "previous", "ts", "te", "tt", "before", "after")
)
NOW = "now"

_NAME_START = (
    "A-Z_a-z\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u0370-\u037d\u037f-\u1fff\u2070-\u218f\u2c00-\u2fef"
    "\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd\U00010000-\U000effff"
)
_NAME_REST = f"{_NAME_START}0-9.\xb7\u0300-\u036f-"
NAME = re.compile(f"[{_NAME_START}][{_NAME_REST}]*")
"""What XML allows as the name of an element."""
UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
"""The characters that XML cannot hold."""
_DEEPEST = 2000
"""libxml2 reads no document that is over 2,048 elements deep."""

Element = etree._Element
Key = Hashable
"""Stands for a node through all its versions."""
TOP: Key = 0
"""The key of the node that a tree begins with."""


class TooCostly(BadInput):
    """A history that is too large to query, or an expression that takes too much."""


class DataNode(NamedTuple):
    label: str
    attributes: Mapping[str, str]
    value: str | None = None
    children: Sequence[Key] = ()


Tree = Mapping[Key, DataNode]
"""The data at one time. It is empty, or all its nodes lie below `TOP`, perhaps in several ways."""


class ChangeNode(NamedTuple):
    label: str
    attributes: Mapping[str, str]
    on: Key
    """The data node that it applies to."""
    parts: Sequence["ChangeNode"] = ()

    def with_all_parts(self) -> Iterator["ChangeNode"]:
        yield self
        for part in self.parts:
            yield from part.with_all_parts()


class EvoGraph:
    def __init__(self) -> None:
        self.root = etree.Element(f"{{{NAMESPACE}}}evoXML", nsmap={"evo": NAMESPACE})
        self._data = etree.SubElement(self.root, f"{{{NAMESPACE}}}DataRoot", {ID: "dataroot"})
        self._changes = etree.SubElement(
            self.root, f"{{{NAMESPACE}}}ChangeRoot", {ID: "changeroot"}
        )
        self.size = 0
        """The number of elements below the two roots."""
        self._ids = map(str, count(1))
        self._tree: Tree = {}
        self._newest: dict[Key, Element] = {}
        self._depths = {self._data: 0}

    def record(self, time: int, tree: Tree, change: ChangeNode | None = None) -> None:
        """The data is this tree from this time on, which is later than any so far."""
        earlier = self._tree
        before = {key: self._newest[key] for key in earlier}
        evolving = {each.on for each in change.with_all_parts()} if change else set()
        renewed = {key for key in tree if key in evolving or tree[key] != earlier.get(key)}
        for key, version in before.items():
            if key in renewed or key not in tree:
                version.set(TE, str(time - 1))
        self._place(time, tree, renewed)
        self._tree = tree
        if change:
            self._add_change(self._changes, change, time, before)

    def xml(self, *, indented: bool = False) -> bytes:
        return etree.tostring(
            self.root, encoding="UTF-8", xml_declaration=True, pretty_print=indented
        )

    def _place(self, time: int, tree: Tree, renewed: set[Key]) -> None:
        """Write the new versions, and make each version the child of its parents' versions."""
        edges: list[tuple[Element, bool, Key]] = [(self._data, False, TOP)] if tree else []
        seen = set()
        for parent, parent_is_new, key in edges:
            node, is_new = tree[key], key in renewed
            if is_new and key not in seen:
                self._add_version(parent, key, node, time)
            elif is_new or parent_is_new:
                self._element(parent, node.label, {REF: self._newest[key].attrib[ID]})
            if key not in seen:
                seen.add(key)
                edges += ((self._newest[key], is_new, child) for child in node.children)

    def _add_version(self, parent: Element, key: Key, node: DataNode, time: int) -> None:
        own = {ID: next(self._ids), TS: str(time), TE: NOW}
        if key in self._newest:
            own[PREVIOUS] = self._newest[key].attrib[ID]
        version = self._newest[key] = self._element(parent, node.label, {**own, **node.attributes})
        if node.value is not None:
            version.text = _writable(node.value)
        self._depths[version] = self._depths[parent] + 1
        if self._depths[version] > _DEEPEST:
            raise TooCostly(f"This is nested over {_DEEPEST:,} deep, which is too deep for XML.")

    def _add_change(
        self, parent: Element, change: ChangeNode, time: int, before: Mapping[Key, Element]
    ) -> None:
        own = {ID: next(self._ids), TT: str(time)}
        if change.on in before:
            own[BEFORE] = before[change.on].attrib[ID]
        if change.on in self._tree:
            own[AFTER] = self._newest[change.on].attrib[ID]
        element = self._element(parent, change.label, {**own, **change.attributes})
        for part in change.parts:
            self._add_change(element, part, time, before)

    def _element(self, parent: Element, label: str, attributes: Mapping[str, str]) -> Element:
        self.size += 1
        given = {name: _writable(value) for name, value in attributes.items() if value}
        return etree.SubElement(parent, _element_name(label), given)


def _element_name(label: str) -> str:
    """The label, with `_` for each character that XML does not allow and before a first digit."""
    if NAME.fullmatch(label):
        return label
    name = re.sub(f"[^{_NAME_REST}]", "_", label)
    return name if NAME.fullmatch(name) else f"_{name}"


def _writable(text: str) -> str:
    return UNWRITABLE.sub(lambda found: f"\\u{ord(found[0]):04X}", text)
