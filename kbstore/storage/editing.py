"""Removing and adding a few statements, and deriving again only the profiles that they touch."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping

import numpy as np
from django.db.models import Q

from kbstore.models import KnowledgeBase, Link
from kbstore.models.history import NO_PROFILE
from kbstore.storage.documents import ontology_of
from kbstore.storage.images import Image
from kbstore.storage.labels import refresh_likeness
from kbstore.storage.link_source import link_ids
from kbstore.storage.saving import save_difference
from kbstore.storage.statements import StoredStatements
from kbstore.storage.writing import Writing
from narrower.corrections.bases import bases_after
from narrower.possibilities.census import sort_of
from narrower.possibilities.desk import nodes_of, term_of, vocabulary_of
from narrower.possibilities.groups import Numbers
from narrower.possibilities.profiles import Basis, LinkProfile, Pair, Profile, Sort
from narrower.possibilities.transition import Transition
from narrower.propagation.links import Ends
from narrower.rdf.dataset import encode
from narrower.rdf.terms import DEFAULT_GRAPH, Quad, Term
from narrower.rdf.vocabulary import RDF
from narrower.schema.glossary import INSTANCE_LABELS
from narrower.schema.masks import Mask
from narrower.schema.ontology import declares
from narrower.schema.schema import Schema

_FEW = 1_000
_TRIPLES_PER_STATEMENT = 100
"""Editing one statement locally costs about as much as loading this many."""


def apply_edit(store: Writing, removed: Mapping[Quad, bool], added: Collection[Quad]) -> None:
    """`removed` says of each whether a curator stated it. None of `added` may be stated yet."""
    few = max(_FEW, store.kb.counts["triples"] // _TRIPLES_PER_STATEMENT)
    if len(removed) + len(added) > few or not edit_locally(store, removed, added):
        edit_whole(store, removed, added)


def edit_whole(store: Writing, removed: Collection[Quad], added: Collection[Quad]) -> None:
    """The general way, which loads the whole knowledge base."""
    image = Image.load(store)
    data = image.state.data.edited(removed, sorted(added))
    save_difference(store, image, image.state.with_data(data), encode(added, data.terms))


def edit_locally(store: Writing, removed: Mapping[Quad, bool], added: Collection[Quad]) -> bool:
    """False, with nothing done, if the schema might change."""
    statements, changed = StoredStatements(store), [*removed, *added]
    before = statements.profiles(node for quad in changed for node in nodes_of(quad[:3]))
    if not _among_instances(store, statements, changed, before):
        return False
    bases = bases_after(statements, removed, [quad[:3] for quad in added])
    if _drops_a_term(store, before, bases):
        return False

    schema = store.schema
    transition = Transition(schema, schema, new_terms_open=False)
    ids = store.lexicon.intern(term for quad in sorted(changed) for term in quad)
    pairs = {(s, o) for s, p, o, _ in changed if p != RDF.type}
    stated: dict[tuple[int, int], Mask] = dict.fromkeys(((ids[s], ids[o]) for s, o in pairs), 0)
    for s, p, o, _ in {*statements.between(pairs), *added} - removed.keys():
        if p != RDF.type:
            stated[ids[s], ids[o]] |= schema.properties.bit(p)
    after = {
        ids[node]: basis and transition.profile(before.get(node), basis)
        for node, basis in bases.items()
    }
    pointers = store.profile_ids(after)
    _relink(store, transition, stated, {ids[node]: was for node, was in before.items()}, after)
    store.move_instances(*_moves(store, pointers, after).T)

    curated = np.array(list(removed.values()), bool)
    store.remove_statements(_rows(([ids[t] for t in quad] for quad in removed), 4), curated)
    store.add_statements(_rows(([ids[t] for t in quad] for quad in added), 4), curated=True)
    named = {ids[s] for s, p, _, _ in changed if p in INSTANCE_LABELS}
    refresh_likeness(store, np.array([*(named | after.keys() - pointers.keys())], np.int64))
    if any(quad[3] != DEFAULT_GRAPH for quad in added):
        store.kb.has_graphs = True
        KnowledgeBase.objects.filter(pk=store.kb.pk).update(has_graphs=True)
    return True


def _among_instances(
    store: Writing, statements: StoredStatements, quads: list[Quad], known: Mapping[Term, Profile]
) -> bool:
    """Whether each says a term of the schema about instances, old or new."""
    schema = store.schema
    triples = [quad[:3] for quad in quads]
    if any(declares(*t[1:]) or term_of(t) not in vocabulary_of(schema, t) for t in triples):
        return False
    new = {node for triple in triples for node in nodes_of(triple)} - known.keys()
    if any(sort_of(node, schema, described=True) is None for node in new):
        return False
    if new and statements.outsiders.intersection(statements.nodes(new).values()):
        return False
    return not any(_extends_schema(schema, profile.basis) for profile in known.values())


def _extends_schema(schema: Schema, basis: Basis) -> bool:
    """All that the data says of the subject of a schema triple is read as schema."""
    return any(declares(RDF.type, class_) for class_ in schema.classes.members(basis.types)) or any(
        declares(property_, "") for property_ in schema.properties.members(basis.subject_of)
    )


def _drops_a_term(
    store: Writing, before: Mapping[Term, Profile], after: Mapping[Term, Basis | None]
) -> bool:
    """A term that only the data uses leaves the schema with its last statement."""
    schema = store.schema
    for column, vocabulary in (("types", schema.classes), ("subject_of", schema.properties)):
        users = Counter[Term]()
        for node, basis in after.items():
            users.update(vocabulary.members(_used(basis, column)))
            if node in before:
                users.subtract(vocabulary.members(_used(before[node].basis, column)))
        for term, change in users.items():
            bit = vocabulary.bit(term)
            if change >= 0 or vocabulary.above(bit) | vocabulary.below(bit) != bit:
                continue
            using = store.profiles.rows.filter(
                Q(**{f"{column}__contains": f" {store.compiled.numbers[term]} "}),
                size__gt=0,
                sort=Sort.RESOURCE,
            )
            if sum(using.values_list("size", flat=True)[: 1 - change]) + change <= 0:
                axioms = ontology_of(store.version).axioms
                if term not in (axioms.classes if column == "types" else axioms.properties):
                    return True
    return False


def _used(basis: Basis | None, column: str) -> Mask:
    mask: Mask = getattr(basis, column) if basis and basis.sort is Sort.RESOURCE else 0
    return mask


def _relink(
    store: Writing,
    transition: Transition,
    stated: Mapping[Ends, Mask],
    before: Mapping[int, Profile],
    after: Mapping[int, Profile | None],
) -> None:
    """Move the links whose statements change, and those whose ends vanish or fit less."""
    old = link_ids(stated) | _links_to_refit(store, before, after)
    others = store.profile_ids({node for ends in old for node in ends} - after.keys())
    profiles, links = store.profiles.get(others.values()), store.link_profiles.get(old.values())
    bystanders = {node: profiles[id_] for node, id_ in others.items()}
    was, now = {**bystanders, **before}, {**bystanders, **after}

    moved: dict[Ends, LinkProfile | None] = {}
    for ends in sorted({*stated, *old}):
        link = links[old[ends]] if ends in old else LinkProfile()
        (s, o), result = ends, None
        if (subject := now[s]) and (object_ := now[o]):
            pair = Pair(was[s], was[o], link) if s in was and o in was else None
            properties = stated.get(ends, link.stated)
            result = transition.link(pair, ends not in old, Pair(subject, object_), properties)
        if ends in stated or result != link:
            moved[ends] = result
    ids = store.link_profiles.intern(link for link in moved.values() if link)

    def id_after(ends: Ends, link: LinkProfile | None) -> int:
        if link is None:
            return NO_PROFILE
        return old[ends] if ends in old and links[old[ends]] == link else ids[link]

    rows = _rows(((*e, old.get(e, NO_PROFILE), id_after(e, link)) for e, link in moved.items()), 4)
    store.move_links(rows[:, :2], rows[:, 2], rows[:, 3])


def _links_to_refit(
    store: Writing, before: Mapping[int, Profile], after: Mapping[int, Profile | None]
) -> dict[Ends, int]:
    schema = store.schema
    gone = {node for node in before if after[node] is None}
    found: dict[Ends, int] = {}
    for end, fits in (("subject", Basis.fits_as_subject), ("object", Basis.fits_as_object)):
        narrowed = {
            node
            for node, was in before.items()
            if (now := after[node]) and fits(was.basis, schema) & ~fits(now.basis, schema)
        }
        # A link that does not depart from its ends' default follows them by itself.
        departing = narrowed and set(store.link_profiles.where(lambda v: v.added | v.removed))
        if nodes := gone | (narrowed if departing else set()):
            rows = Link.objects.filter(**{f"{end}__among": nodes})
            found |= {
                (s, o): id_
                for s, o, id_ in rows.values_list("subject", "object", "profile")
                if id_ in departing or s in gone or o in gone
            }
    return found


def _moves(
    store: Writing, pointers: Mapping[int, int], after: Mapping[int, Profile | None]
) -> Numbers:
    """A row for each end, also where its profile stays: undo must know that it was touched."""
    old = store.profiles.get(pointers.values())
    same = {node for node, id_ in pointers.items() if old[id_] == after[node]}
    ids = store.profiles.intern(p for node, p in after.items() if p and node not in same)

    def id_after(node: int, profile: Profile | None) -> int:
        return pointers[node] if node in same else ids[profile] if profile else NO_PROFILE

    return _rows(((n, pointers.get(n, NO_PROFILE), id_after(n, p)) for n, p in after.items()), 3)


def _rows(rows: Iterable[Iterable[int]], width: int) -> Numbers:
    return np.array([list(row) for row in rows], np.int64).reshape(-1, width)
