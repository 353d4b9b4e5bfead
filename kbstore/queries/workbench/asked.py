"""What instances, links and values are asked, read from the profiles that they point to."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from operator import attrgetter
from typing import Any, NamedTuple

from django.db import models
from django.db.models import BigIntegerField, F, Model, QuerySet

from kbstore.db import bulk
from kbstore.models import Instance, InstanceMove, Link, LinkMove, Value, ValueMove
from kbstore.queries import propagated
from kbstore.storage.profiles import ProfileTable
from kbstore.storage.snapshot import Snapshot
from narrower.arrays import Numbers
from narrower.possibilities.dimensions import Dimension
from narrower.possibilities.overlap import covered
from narrower.possibilities.profiles import LinkProfile, Profile
from narrower.possibilities.questions import Asked, asked_of_instance, asked_of_link, asked_of_part
from narrower.possibilities.values import ValuePart
from narrower.propagation.links import Ends
from narrower.ranking.best_scores import Row
from narrower.schema.masks import Mask


class Source(NamedTuple):
    """A table whose rows point to profiles, with the log of their moves."""

    model: type[Model]
    log: type[Model]
    subject: str
    other: str | None
    """The columns, in both tables, of the instance and of a pair's other end."""
    profiles: Callable[[Snapshot], ProfileTable[Any]]
    asked: Callable[[Snapshot, Any], list[Asked]]

    def rows(self, store: Snapshot) -> QuerySet[Any]:
        """The table's rows, with their ends' ids as `s` and `o`.

        Without another end, `o` is the knowledge base's base.
        """
        other = F(self.other) if self.other else models.Value(store.kb.base, BigIntegerField())
        return self.model._default_manager.annotate(s=F(self.subject), o=other)


def _of_instance(store: Snapshot, profile: Profile) -> list[Asked]:
    return asked_of_instance(store.schema, profile)


def _of_link(store: Snapshot, link: LinkProfile) -> list[Asked]:
    return asked_of_link(store.schema, link)


def _of_part(store: Snapshot, part: ValuePart) -> list[Asked]:
    is_off = part.predicate in store.value_settings.ignored
    return [] if is_off else asked_of_part(store.schema, part)


INSTANCES = Source(Instance, InstanceMove, "term", None, attrgetter("profiles"), _of_instance)
LINKS = Source(Link, LinkMove, "subject", "object", attrgetter("link_profiles"), _of_link)
VALUES = Source(Value, ValueMove, "subject", None, attrgetter("value_profiles"), _of_part)
SOURCES = (INSTANCES, LINKS, VALUES)


def source_of(dimension: Dimension) -> Source:
    return LINKS if dimension.of_pairs else VALUES if dimension.of_values else INSTANCES


def asked_by_profile(store: Snapshot, source: Source, ids: Iterable[int]) -> dict[int, list[Asked]]:
    profiles = source.profiles(store).get(ids)
    return {id_: source.asked(store, profile) for id_, profile in profiles.items()}


def left_to_ask(store: Snapshot) -> dict[Ends, Mask]:
    """For each link of which a rule or a value settles some refinements, its other ones."""
    left, schema = propagated.left_to_ask(store), store.schema
    terms = store.may_overlap and schema.properties.mask(+store.tally().covered_refinements)
    if not terms:
        return left
    profiles = store.link_profiles.where(lambda link: link.refinements(schema) & terms)
    rows = bulk.fetch(Link.objects.filter(profile__among=profiles), "subject", "object", "profile")
    held = store.held(rows[:, 0].tolist())
    for subject, object_, profile in rows.tolist():
        concept, link = (
            store.compiled.terms.get(object_ - store.kb.base, ""),
            store.link_profiles[profile],
        )
        if subject in held and schema.is_concept(concept):
            asked = left.get((subject, object_), link.refinements(schema))
            if taken := asked & covered(schema, held[subject], concept, link):
                left[subject, object_] = asked & ~taken
    return left


def asked_of_settled(store: Snapshot, link_profile: int, left: Mask) -> list[Asked]:
    """What a link is still asked when all its refinements but these are settled."""
    return asked_of_link(store.schema, store.link_profiles[link_profile]._replace(added=left))


def asked_of(
    store: Snapshot, subjects: Numbers, left: Mapping[Ends, Mask]
) -> dict[Row, list[Asked]]:
    """What the instances of these ids and their links are asked.

    `left` is what `left_to_ask` gives.
    """
    found, base = defaultdict[Row, list[Asked]](list), store.kb.base
    for source in SOURCES:
        rows = bulk.fetch_among(source.rows(store), "s", subjects, "s", "o", "profile")
        by_profile = asked_by_profile(store, source, rows[:, 2].tolist())
        for subject, other, profile in rows.tolist():
            its = by_profile[profile]
            if its and (subject, other) in left:
                its = asked_of_settled(store, profile, left[subject, other])
            for each in its:
                found[Row(subject - base, other - base, each.dimension)].append(each)
    return found
