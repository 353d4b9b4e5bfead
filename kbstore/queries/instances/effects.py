"""What a correction did, read from its moves while its transaction is still open."""

from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from kbstore.models import Instance
from kbstore.models.history import NO_PROFILE
from kbstore.queries.names import Name, Namer
from kbstore.storage.link_source import LinkSource
from kbstore.storage.propagation import pairs_of
from kbstore.storage.reading import Reading
from kbstore.storage.writing import Writing
from narrower.corrections.effects import Effects, Scene
from narrower.corrections.statements import Edit
from narrower.propagation.differences import Difference, difference
from narrower.propagation.links import Ends
from narrower.rdf.terms import Term
from narrower.schema.masks import Mask

_SHOWN = 50
_NEW_CLASHES = "New clashes between disjoint classes"
_ENDED_CLASHES = "Clashes resolved"


class Section(NamedTuple):
    title: str
    tone: str
    size: int
    rows: list[tuple[Name, ...]]
    """The first few."""

    @property
    def left_out(self) -> int:
        return self.size - len(self.rows)

    @property
    def is_clash(self) -> bool:
        return self.title in (_NEW_CLASHES, _ENDED_CLASHES)


def effects_of(earlier: Reading, store: Writing, edit: Edit) -> Effects:
    """`earlier` must have been read before the change, so that it has the schema of that time."""
    instance_moves, link_moves = (moves.tolist() for moves in store.moves())
    instances = {node: was for node, was, _ in instance_moves}
    links = {(subject, object_): was for subject, object_, was, _ in link_moves}
    was, now = _propagated(earlier, store, link_moves)
    pairs = {*links, *was, *now}
    texts = store.lexicon.texts({*instances, *(node for ends in pairs for node in ends)})
    present = dict(Instance.objects.filter(term__among=texts).values_list("term", "profile"))

    def scene(
        view: Reading,
        moved: Mapping[int, int],
        relinked: Mapping[Ends, int],
        given: dict[Ends, Mask],
    ) -> Scene:
        pointers = {node: id_ for node, id_ in {**present, **moved}.items() if id_ != NO_PROFILE}
        profiles = view.profiles.get(pointers.values())
        there = [ends for ends in pairs if ends[0] in pointers and ends[1] in pointers]
        return Scene(
            view.schema,
            {texts[node]: profiles[pointers[node]] for node in instances if node in pointers},
            {
                (texts[s], texts[o]): pair
                for (s, o), pair in pairs_of(view, there, moved, relinked).items()
            },
            {(texts[s], texts[o]): properties for (s, o), properties in given.items()},
        )

    before, after = scene(earlier, instances, links, was), scene(store, {}, {}, now)
    return Effects.between(before, after, {quad[:3] for quad in edit.removed}, set(edit.added))


def _propagated(earlier: Reading, store: Reading, moves: list[list[int]]) -> Difference:
    if not store.kb.rules:
        return Difference({}, {})
    old, new = earlier.schema.properties, store.schema.properties
    before = earlier.link_profiles.get(was for _, _, was, _ in moves)
    after = store.link_profiles.get(now for _, _, _, now in moves)
    restated = {
        (subject, object_): (
            new.mask(old.members(before[was].stated)) if was in before else 0,
            after[now].stated if now in after else 0,
        )
        for subject, object_, was, now in moves
    }
    lost, given = difference(store.rulebook, LinkSource(store.link_profiles), restated)
    return Difference({ends: old.mask(new.members(mask)) for ends, mask in lost.items()}, given)


def sections(store: Reading, effects: Effects) -> list[Section]:
    """For people: each part that is not empty, with labels."""

    def alone(terms: Iterable[Term]) -> list[tuple[Term, ...]]:
        return [(term,) for term in terms]

    parts: list[tuple[str, str, Collection[tuple[Term, ...]]]] = [
        ("Statements removed", "bad", effects.removed),
        ("Statements added", "good", effects.added),
        (_NEW_CLASHES, "warn", effects.new_clashes),
        ("Terms that the ontology does not have", "warn", alone(effects.new_terms)),
        ("New instances", "warn", alone(effects.new_instances)),
        ("Instances with no statement left", "warn", alone(effects.gone_instances)),
        ("No longer inferred or propagated", "bad", effects.lost),
        ("Newly inferred or propagated", "good", effects.gained),
        ("Refinements dropped", "", effects.dropped),
        ("Refinements now offered", "", effects.offered),
        (_ENDED_CLASHES, "good", effects.ended_clashes),
    ]
    shown = [(title, tone, len(rows), list(rows)[:_SHOWN]) for title, tone, rows in parts if rows]
    name = Namer(store).load(term for *_, rows in shown for row in rows for term in row).name
    return [
        Section(title, tone, size, [tuple(map(name, row)) for row in rows])
        for title, tone, size, rows in shown
    ]
