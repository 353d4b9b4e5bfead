"""The triples that follow from the stated ones. They are computed when asked for, never stored."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import groupby
from operator import itemgetter

from narrower.possibilities.profiles import Profile, Sort
from narrower.rdf.terms import DEFAULT_GRAPH, Quad, Term
from narrower.rdf.vocabulary import RDF
from narrower.schema.masks import Mask
from narrower.schema.schema import Schema


def with_inferred(
    schema: Schema,
    subjects: Iterable[tuple[Term, Profile | None, list[Quad]]],
    propagated: Iterable[tuple[Term, Term, Mask]] = (),
) -> Iterator[Quad]:
    """Each subject's stated quads and, if it is an instance, all that RDFS infers of it.

    `propagated` has the properties that rules give to some subjects and objects.
    """
    given: dict[Term, list[tuple[Term, Mask]]] = defaultdict(list)
    for subject, object_, properties in propagated:
        given[subject].append((object_, properties))

    @cache
    def certain_classes(profile: Profile) -> list[Term]:
        return schema.classes.members(profile.basis.certain(schema))

    @cache
    def superproperties(predicate: Term) -> list[Term]:
        return schema.properties.members(schema.properties.above(schema.properties.bit(predicate)))

    for subject, profile, stated in subjects:
        if profile is None or profile.basis.sort is not Sort.RESOURCE:
            yield from stated
            continue
        home = stated[0][3] if stated else DEFAULT_GRAPH
        members = schema.properties.members
        inferred = {(p, o): home for o, mask in given.get(subject, ()) for p in members(mask)}
        inferred |= {(p, o): g for _, stated_p, o, g in stated for p in superproperties(stated_p)}
        inferred |= {(RDF.type, class_): home for class_ in certain_classes(profile)}
        for _, predicate, object_, _ in stated:
            inferred.pop((predicate, object_), None)
        yield from stated
        yield from ((subject, p, o, graph) for (p, o), graph in inferred.items())


def by_subject(quads: Iterable[Quad]) -> Iterator[tuple[Term, list[Quad]]]:
    for subject, group in groupby(quads, itemgetter(0)):
        yield subject, list(group)
