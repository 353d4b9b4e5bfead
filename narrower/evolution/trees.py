"""RDF as the trees of an evo-graph: a record or some terms at one time, and what changed them."""

from collections.abc import Iterator, Mapping, Sequence, Set

from narrower.changes import Change, Diff
from narrower.changes.complex import ComplexChange
from narrower.changes.phrases import phrase
from narrower.evolution.evoxml import TOP, ChangeNode, DataNode, Key
from narrower.rdf.terms import (
    Term,
    Triple,
    datatype_of,
    is_blank,
    is_literal,
    language_of,
    local_name,
    value_of,
)
from narrower.rdf.vocabulary import RDFS, SKOS
from narrower.text import NameOf

Keys = Mapping[Term, Key]
"""The node that stands for each record, blank node or term of a tree."""

_UPWARDS = (RDFS.subClassOf, RDFS.subPropertyOf, SKOS.broader)


def value_node(label: str, term: Term, name_of: NameOf, property_: Term = "") -> DataNode:
    """An atomic node. An IRI also has its local name and its label, by which people ask for it."""
    attributes = {"property": value_of(property_)}
    if not is_literal(term):
        attributes |= {"name": local_name(term), "title": name_of(term)}
    elif language := language_of(term):
        attributes["lang"] = language
    elif term.endswith(">"):
        attributes["datatype"] = value_of(datatype_of(term))
    return DataNode(label, attributes, value_of(term))


def record_tree(
    record: Term, facts: Mapping[Term, Set[tuple[Term, Term]]], name_of: NameOf
) -> tuple[dict[Key, DataNode], Keys]:
    """Each statement is a child of its subject, and one with a blank node has that node's own.

    `facts` has the predicates and objects of each subject.
    """
    tree: dict[Key, DataNode] = {}
    keys: dict[Term, Key] = {}
    waiting = [(TOP, record, DataNode(local_name(record), {"iri": value_of(record)}))]
    for key, subject, node in waiting:
        if key in tree:
            continue
        keys.setdefault(subject, key)
        children: list[Key] = []
        for predicate, object_ in sorted(facts.get(subject, ())):
            label = local_name(predicate)
            if is_blank(object_):
                children.append((predicate, object_))
                attributes = {"property": value_of(predicate), "iri": object_}
                waiting.append((children[-1], object_, DataNode(label, attributes)))
            else:
                children.append((key, predicate, object_))
                tree[children[-1]] = value_node(label, object_, name_of, predicate)
        tree[key] = node._replace(children=children)
    return tree, keys


def change_nodes(
    diff: Diff, complex_changes: Sequence[ComplexChange], keys: Keys, name_of: NameOf
) -> list[ChangeNode]:
    """The changes that concern these nodes, from the complex ones down to single statements."""

    def node_of(change: Change | ComplexChange) -> ChangeNode | None:
        if isinstance(change, Change):
            parts = list(_statement_changes(change, keys, name_of))
        else:
            parts = list(filter(None, map(node_of, change.contains)))
        if not parts:
            return None
        on = next((keys[term] for term in change.terms if term in keys), parts[0].on)
        return ChangeNode(change.name, {"summary": change.describe(name_of)}, on, parts)

    contained = {part for change in complex_changes for part in change.contains}
    changes: list[Change | ComplexChange] = [*complex_changes, *diff.changes]
    return list(filter(None, (node_of(each) for each in changes if each not in contained)))


def _statement_changes(change: Change, keys: Keys, name_of: NameOf) -> Iterator[ChangeNode]:
    main = next(iter(change.terms), "")
    for label, triples in (("remove", change.deleted), ("create", change.added)):
        for triple in triples:
            if (on := _applies_to(triple, main, keys)) is not None:
                subject, predicate, object_ = triple
                value = value_node(label, object_, name_of, predicate)
                words = [] if is_blank(subject) else [name_of(subject)]
                words += (local_name(predicate), phrase(object_, name_of))
                own = {"subject": value_of(subject), "value": value_of(object_)}
                yield ChangeNode(
                    label, {**own, **value.attributes, "summary": " · ".join(words)}, on
                )


def _applies_to(triple: Triple, main: Term, keys: Keys) -> Key | None:
    """The node that gains or loses a child by it. A term's restrictions count as its own."""
    subject, predicate, object_ = triple
    if predicate in _UPWARDS and subject in keys and object_ in keys:
        return keys[object_]
    if subject in keys:
        return keys[subject]
    return keys.get(main) if is_blank(subject) or object_ == main else None
