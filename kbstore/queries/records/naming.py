"""Names for the nodes that have no label.

A node is named by the first of these that it has.

1. A title or a name, which may be a node with a text of its own: "Hamilton".
2. If it is a blank node, its own text: "New York, NY · Atlantic Recording Corporation".
3. The record that it is a part of, with what it links to: "contribution (Miranda) of Hamilton".
"""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from enum import Enum, auto
from typing import NamedTuple
from urllib.parse import unquote
from weakref import WeakKeyDictionary

from kbstore.db.prepared import Prepared
from kbstore.models import Statement
from kbstore.queries.records.neighbours import first_statements
from kbstore.storage.labels import labels_of
from kbstore.storage.revisions import CompiledRevision
from kbstore.storage.snapshot import Snapshot
from narrower.ranking.names import name_of
from narrower.ranking.words import words_of
from narrower.rdf.terms import Term, is_blank, is_iri, is_literal, language_of, local_name, value_of
from narrower.rdf.vocabulary import FOAF, RDF
from narrower.schema.glossary import INSTANCE_LABELS, language_rank, plain_name, preferred_text
from narrower.schema.masks import Mask

_MOST_OWNERS = 3
"""As in "note of extent of Hamilton", which has two."""
_MOST_TEXTS, _MOST_LINKED = 3, 2
_STATEMENTS_READ = 24
_LONGEST_PART = 100
_BLANK_DIGITS = 6

_NAMING_NOUNS = frozenset({"title", "name", "label", "appellation"})
_AROUND_THE_NOUN = frozenset({"has", "main", "full", "pref", "preferred", "proper"})
_PREPOSITIONS = frozenset({"at", "by", "for", "from", "in", "of", "on", "to", "with"})
_PROPERTY_CODE = re.compile(r"^[A-Z]{1,3}\d+[a-z]?[_ ]")
_WORD = re.compile(r"[^\W\d_]{2}")

_by_revision: WeakKeyDictionary[CompiledRevision, list[Term]] = WeakKeyDictionary()
_values = Prepared(
    lambda subjects, predicates: Statement.objects.filter(
        subject__among=subjects, predicate__among=predicates
    ).values_list("subject", "predicate", "object")
)


class NameSource(Enum):
    LABEL = auto()
    TEXT = auto()
    """Its title, or its own text."""
    OWNER = auto()
    NONE = auto()
    """It is called by its IRI or its class."""


class NodeName(NamedTuple):
    text: str
    source: NameSource


def is_part(node: Term, owner: Term) -> bool:
    """Whether a node that `owner` links to has no life of its own.

    That is so of a blank node, and of one whose IRI goes on from its owner's.

    >>> is_part("<http://x.example/object/7/production>", "<http://x.example/object/7>")
    True
    """
    return is_blank(node) or (is_iri(node) and _parent(node) == owner)


def names_of(
    store: Snapshot, nodes: Mapping[int, Term], owners: int = _MOST_OWNERS
) -> dict[int, NodeName]:
    """By id, a name for each of these IRIs and blank nodes: its label, if it has one."""
    names: dict[int, NodeName] = {}
    left = dict(nodes)

    def take(texts: Mapping[int, str], source: NameSource) -> None:
        for id_, text in texts.items():
            if text:
                names[id_] = NodeName(text, source)
                del left[id_]

    def blank() -> list[int]:
        return [id_ for id_, term in left.items() if is_blank(term)]

    glossary = store.glossary
    take(labels_of(store, left, store.languages) if left else {}, NameSource.LABEL)
    take({id_: glossary[term].label for id_, term in left.items()}, NameSource.LABEL)
    take(_titles(store, left), NameSource.TEXT)
    take(_own_texts(store, blank()), NameSource.TEXT)
    take(_by_owner(store, left, owners) if owners and left else {}, NameSource.OWNER)
    classes = _class_labels(store, blank())
    return names | {
        id_: NodeName(bare_name(term, classes.get(id_, "")), NameSource.NONE)
        for id_, term in left.items()
    }


def bare_name(term: Term, class_label: str = "") -> str:
    """What to call a term of which nothing is said."""
    if is_blank(term):
        return f"unnamed {class_label or term[2:][:_BLANK_DIGITS]}"
    # The end of an IRI such as …/artist/2595 says little without the word before it.
    ending = name_of(term) if is_iri(term) else ""
    # `name_of` writes a hash as 0.
    return ending if ending and ending in unquote(value_of(term)) else plain_name(term)


def _titles(store: Snapshot, ids: Collection[int], *, deep: bool = True) -> dict[int, str]:
    properties = naming_properties(store) if ids else []
    if not properties:
        return {}
    places = {store.term_id(term): place for place, term in enumerate(properties)}
    rows = sorted(_values(ids, places), key=lambda row: (places[row[1]], row[2]))
    texts = store.terms.texts(row[2] for row in rows)
    about: dict[int, dict[Term, list[Term]]] = defaultdict(dict)
    for node, predicate, other in rows:
        about[node].setdefault(properties[places[predicate]], []).append(texts[other])
    found = {node: preferred_text(its, properties, store.languages) for node, its in about.items()}
    found = {node: text for node, text in found.items() if text}
    through = [row for row in rows if row[0] not in found and not is_literal(texts[row[2]])]
    if deep and through:
        titles = _texts_of_titles(store, {row[2] for row in through})
        # Where there are several, the one that is of no special kind is the title proper.
        above = store.schema.classes.above
        kinds = {id_: above(its).bit_count() for id_, its in _stated_classes(store, titles).items()}
        for node, _, title in sorted(through, key=lambda r: (places[r[1]], kinds.get(r[2], 0))):
            if title in titles:
                found.setdefault(node, titles[title])
    return found


def _texts_of_titles(store: Snapshot, ids: set[int]) -> dict[int, str]:
    texts = labels_of(store, ids, store.languages)
    texts |= _titles(store, ids - texts.keys(), deep=False)
    return texts | _own_texts(store, ids - texts.keys(), any_text=True)


def _own_texts(store: Snapshot, ids: Collection[int], *, any_text: bool = False) -> dict[int, str]:
    """Names made of the nodes' own literals, by id.

    Dates, numbers and addresses alone make no name, unless `any_text`.
    """
    statements = first_statements(store, ids, _STATEMENTS_READ)
    terms = store.terms.texts(other for rows in statements.values() for _, other in rows)
    names = {}
    for node, rows in statements.items():
        literals = [terms[other] for _, other in sorted(rows, key=lambda row: row[1])]
        literals = [term for term in literals if is_literal(term)]
        tags = filter(None, map(language_of, literals))
        language = min(tags, key=lambda tag: language_rank(tag, store.languages), default="")
        texts = [
            _shortened(value_of(term))
            for term in literals
            if language_of(term) in ("", language) and (any_text or _is_prose(term))
        ]
        if name := " · ".join([*dict.fromkeys(filter(None, texts))][:_MOST_TEXTS]):
            names[node] = name
    return names


def _by_owner(store: Snapshot, nodes: Mapping[int, Term], owners: int) -> dict[int, str]:
    parents = store.terms.ids({_parent(term) for term in nodes.values() if is_iri(term)})
    parts = [id_ for id_, term in nodes.items() if is_blank(term) or _parent(term) in parents]
    statements = first_statements(store, parts, _STATEMENTS_READ, incoming=True)
    terms = store.terms.texts(id_ for rows in statements.values() for row in rows for id_ in row)
    owned = {}
    for node, rows in statements.items():
        links = [(s, p) for p, s in rows if s != node and is_part(nodes[node], terms[s])]
        if links:
            owned[node] = min(links, key=lambda link: (is_blank(terms[link[0]]), link))
    names = names_of(store, {owner: terms[owner] for owner, _ in owned.values()}, owners - 1)
    blank = {node: owner for node, (owner, _) in owned.items() if is_blank(nodes[node])}
    classes, linked = _class_labels(store, blank), _linked_labels(store, blank)

    def role(node: int, predicate: Term) -> str:
        if is_iri(nodes[node]):
            return plain_name(nodes[node])
        # "was produced by" is no noun, so the node's class says what it is.
        if _PREPOSITIONS.intersection(_words(predicate)):
            return classes.get(node, "part")
        return _PROPERTY_CODE.sub("", store.glossary.label(predicate)).removeprefix("has ")

    return {
        node: f"{role(node, terms[predicate])}{linked.get(node, '')} of "
        + _shortened(names[owner].text)
        for node, (owner, predicate) in owned.items()
    }


def _linked_labels(store: Snapshot, owners: Mapping[int, int]) -> dict[int, str]:
    """For each of these parts, the labels of what it links to besides its owner, in brackets.

    They tell the parts of one record apart, such as the contributions to a work.
    """
    statements = first_statements(store, owners, _STATEMENTS_READ)
    ends = {other for rows in statements.values() for _, other in rows}
    labels = labels_of(store, ends, store.languages) if ends else {}
    found = {}
    for node, rows in statements.items():
        texts = dict.fromkeys(labels.get(other) for _, other in rows if other != owners[node])
        if text := " · ".join([*filter(None, texts)][:_MOST_LINKED]):
            found[node] = f" ({_shortened(text)})"
    return found


def naming_properties(store: Snapshot) -> list[Term]:
    """The properties that give a title or a name, best first."""
    compiled = store.compiled
    if compiled not in _by_revision:
        properties = compiled.schema.properties
        labelling = properties.members(properties.below(properties.mask(INSTANCE_LABELS)))
        nouns = {term: set(_words(term)) - _AROUND_THE_NOUN for term in sorted(properties.terms)}
        called = [term for term, words in nouns.items() if words and words <= _NAMING_NOUNS]
        # FOAF's title is Mr or Dr.
        found = dict.fromkeys((*called, *labelling)).keys() - {FOAF.title}
        _by_revision[compiled] = sorted(found, key=lambda t: (t not in called, t))
    return _by_revision[compiled]


def _stated_classes(store: Snapshot, ids: Collection[int]) -> dict[int, Mask]:
    """The stated classes of these nodes, by id.

    They are read from the statements, since the history names nodes under schemas of the past.
    """
    rows = _values(ids, [store.term_id(RDF.type)]) if ids else []
    terms, stated = store.terms.texts(row[2] for row in rows), defaultdict(list)
    for node, _, class_ in rows:
        stated[node].append(terms[class_])
    return {node: store.schema.classes.mask(its) for node, its in stated.items()}


def _class_labels(store: Snapshot, ids: Collection[int]) -> dict[int, str]:
    classes = store.schema.classes
    return {
        node: store.glossary.label(term)
        for node, stated in _stated_classes(store, ids).items()
        for term in classes.members(classes.lowest(stated) & classes.candidates)
    }


def _parent(term: Term) -> Term:
    """The IRI without its last segment. A site's own address is the parent of nothing."""
    head = term[: max(term.rfind("/"), term.rfind("#"))]
    return f"{head}>" if head.count("/") > 2 else "<>"


def _words(predicate: Term) -> tuple[str, ...]:
    return words_of(_PROPERTY_CODE.sub("", local_name(predicate)))


def _is_prose(literal: Term) -> bool:
    text = value_of(literal)
    return not literal.endswith(">") and "://" not in text[:10] and bool(_WORD.search(text))


def _shortened(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= _LONGEST_PART else f"{text[: _LONGEST_PART - 1]}…"
