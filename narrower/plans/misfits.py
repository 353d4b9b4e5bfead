"""The statements that an upgrade makes wrong: they fitted the current version, and not the next.

Only the statements of terms about which the versions differ are read.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from heapq import nsmallest
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from narrower.arrays import Numbers
from narrower.changes.phrases import listed, phrase
from narrower.plans.actions import MOVES, TermRole
from narrower.plans.fitting import Demand, Fitting, Reason
from narrower.plans.rewrite import Rewrite
from narrower.plans.routes import Routes
from narrower.plans.versions import Roles
from narrower.possibilities.contents import Contents
from narrower.rdf.dataset import PREDICATE, SUBJECT, Dataset, Ids, among, without_repeats
from narrower.rdf.indexed import IndexedData, holds
from narrower.rdf.terms import Term
from narrower.rdf.vocabulary import RDF
from narrower.schema.masks import Mask
from narrower.serializing import Serializable
from narrower.text import NameOf, counted

_EXAMPLES = 20
_SENTENCES = {
    Reason.NEEDS_RESOURCE: "{term} now takes a resource, and these have a literal",
    Reason.NEEDS_LITERAL: "{term} now takes a literal, and these have a resource",
    Reason.DATATYPE: "{term} now takes {any}, and these have another datatype",
    Reason.DOMAIN: "{term} is now said of {any}, and these subjects have unrelated classes",
    Reason.RANGE: "{term} now points to {any}, and these objects have unrelated classes",
    Reason.TOO_MANY: "{term} now takes at most {most}, and these instances have more",
    Reason.NO_CLASS: "{term} is no longer a class, and these use it as one",
    Reason.NO_PROPERTY: "{term} is no longer a property, and these use it as one",
    Reason.MOVED_CLASS: "{term} has moved, so these become instances of {all}",
}


class Cause(NamedTuple):
    """What some statements do not fit, in the names of the new version."""

    term: Term
    demand: Demand

    def describe(self, name_of: NameOf) -> str:
        names = [name_of(term) for term in self.demand.terms]
        choices = names if len(names) <= 4 else [*names[:3], f"{len(names) - 3:,} others"]
        return _SENTENCES[self.demand.reason].format(
            term=name_of(self.term),
            any=" or ".join(choices),
            all=listed(names),
            most=counted(self.demand.most, "value"),
        )

    def renamed(self, name: NameOf) -> "Cause":
        terms = tuple(map(name, self.demand.terms))
        return Cause(name(self.term), self.demand._replace(terms=terms))


Misfits = Mapping[Cause, Ids]


@dataclass(frozen=True)
class Misfit(Serializable):
    """The statements with one cause, as a preview shows them."""

    term: Term
    reason: Reason
    wanted: tuple[Term, ...]
    most: int
    statements: int
    examples: tuple[tuple[Term, ...], ...]

    @property
    def cause(self) -> Cause:
        return Cause(self.term, Demand(self.reason, self.wanted, self.most))

    def describe(self, name_of: NameOf = str) -> str:
        example = " ".join(phrase(term, name_of) for term in self.examples[0])
        size = counted(self.statements, "statement")
        return f"{self.cause.describe(name_of)}: {size}, such as {example}"


def summarised(data: IndexedData, found: Misfits) -> tuple[Misfit, ...]:
    """One `Misfit` with a count and examples for each cause, the largest first."""
    misfits = []
    for (term, demand), quads in sorted(found.items(), key=lambda f: (-len(f[1]), f[0])):
        examples = nsmallest(_EXAMPLES, Dataset(data.terms, quads).triples())
        misfits.append(Misfit(term, *demand, len(quads), tuple(examples)))
    return tuple(misfits)


def made_wrong(
    before: Contents,
    after: Contents,
    routes: Routes,
    rewrite: Rewrite,
    waiting: Misfits = MappingProxyType({}),
) -> Misfits:
    """The statements that fitted before the upgrade and do not fit after it, by cause.

    `waiting` holds what earlier upgrades made wrong. It stays listed unless it fits again.
    """
    upgrade = _Upgrade(before, after, routes, rewrite)
    carried = {cause: upgrade.followed(quads) for cause, quads in waiting.items()}
    found: dict[Cause, list[Ids]] = defaultdict(list)
    for cause, quads in (*upgrade.of_properties(), *upgrade.of_terms(), *upgrade.still(carried)):
        if len(quads):
            found[cause].append(quads)
    return {cause: without_repeats(np.concatenate(parts)) for cause, parts in found.items()}


class _Upgrade:
    def __init__(self, before: Contents, after: Contents, routes: Routes, rewrite: Rewrite) -> None:
        self._old, self._new = Fitting(before), Fitting(after)
        self._routes, self._rewrite = routes, rewrite
        self._roles = Roles(before.ontology.axioms), Roles(after.ontology.axioms)
        self._counts = before.data.term_counts(), after.data.term_counts()
        steps = (effect.step for effect in rewrite.effects())
        self._only_moves = all(step.action in MOVES for step in steps)

    def followed(self, quads: Ids) -> Ids:
        """What the plan makes of these statements."""
        moved = without_repeats(np.concatenate([quads, self._rewrite.descendants(quads)]))
        return moved[holds(self._new.data, moved)]

    def of_properties(self) -> Iterator[tuple[Cause, Ids]]:
        old, new = self._old, self._new
        sources = defaultdict(list)
        for term in self._counts[0].properties:
            sources[self._routes.end(term)].append(term)
        for term in sorted(self._counts[1].properties):
            doubtful = [d for d in new.demands(term) if not self._was_asked(d, sources[term])]
            quads = new.data.match(predicates=new.data.numbers([term])) if doubtful else None
            for demand in doubtful:
                assert quads is not None
                if len(wrong := new.breaking(demand, quads)):
                    earlier = self._wrong_before(old, demand.reason, sources[term])
                    yield Cause(term, demand), wrong[~among(wrong, earlier)]

    def of_terms(self) -> Iterator[tuple[Cause, Ids]]:
        data, (before, after) = self._new.data, self._roles
        old_names, typing = self._routes.mapping.old_names, data.numbers([RDF.type])

        def has_lost(term: Term, role: TermRole) -> bool:
            had = any(role in before[name] for name in (term, *old_names.get(term, ())))
            return had and bool(after[term]) and role not in after[term]

        for term in sorted(self._counts[1].properties):
            if has_lost(term, TermRole.PROPERTY):
                yield (
                    Cause(term, Demand(Reason.NO_PROPERTY)),
                    data.match(None, data.numbers([term])),
                )
        for term in sorted(self._counts[1].classes):
            if has_lost(term, TermRole.CLASS):
                typed = data.match(None, typing, data.numbers([term]))
                yield Cause(term, Demand(Reason.NO_CLASS)), typed
            elif gained := self._surprising_ancestors(term):
                typed = data.match(None, typing, data.numbers([term]))
                wanted = tuple(self._new.schema.classes.members(gained))
                had = self._had_all(typed, wanted)
                yield Cause(term, Demand(Reason.MOVED_CLASS, wanted)), typed[~had]

    def still(self, carried: Misfits) -> Iterator[tuple[Cause, Ids]]:
        new, after = self._new, self._roles[1]
        for earlier, quads in carried.items():
            cause = earlier.renamed(self._routes.end)
            term, (reason, wanted, _) = cause
            if reason is Reason.MOVED_CLASS:
                classes = new.schema.classes
                if classes.above(classes.bit(term)) & classes.mask(wanted):
                    yield cause, quads
            elif reason in (Reason.NO_CLASS, Reason.NO_PROPERTY):
                role = TermRole.CLASS if reason is Reason.NO_CLASS else TermRole.PROPERTY
                if role not in after[term]:
                    yield cause, quads
            else:
                stated = new.data.match(
                    np.unique(quads[:, SUBJECT]), np.unique(quads[:, PREDICATE])
                )
                for demand in (d for d in new.demands(term) if d.reason is reason):
                    wrong = new.breaking(demand, stated)
                    yield Cause(term, demand), wrong[among(wrong, quads)]

    def _was_asked(self, demand: Demand, sources: list[Term]) -> bool:
        """Whether all that met the current version's demands must meet this one too."""
        if not self._only_moves or len(sources) != 1:
            return False
        end = self._routes.end
        earlier = [d for d in self._old.demands(sources[0]) if d.reason is demand.reason]
        if demand.reason not in (Reason.DOMAIN, Reason.RANGE):
            return any(
                set(map(end, d.terms)) == set(demand.terms) and d.most <= demand.most
                for d in earlier
            )
        old, new = self._old, self._new
        failing = new.telling & ~new.related(demand.terms)
        if not failing:
            return True
        used = old.schema.classes.mask(self._counts[0].classes)
        for types in set(old.schema.individuals.values()):
            used |= types
        for each in earlier:
            passed = old.schema.classes.members(used & (old.related(each.terms) | ~old.telling))
            names = new.schema.classes.mask(map(end, passed))
            # A class that only meets it by saying nothing would leave the node to its others.
            if not names & failing and not self._fall_silent(passed):
                return True
        return False

    def _fall_silent(self, classes: list[Term]) -> bool:
        old, new = self._old, self._new
        telling = (term for term in classes if old.schema.classes.bit(term) & old.telling)
        return bool(new.schema.classes.mask(map(self._routes.end, telling)) & ~new.telling)

    def _wrong_before(self, old: Fitting, reason: Reason, sources: list[Term]) -> Ids:
        found = [np.zeros((0, 4), np.int32)]
        for term in sources:
            if demands := [demand for demand in old.demands(term) if demand.reason is reason]:
                quads = old.data.match(predicates=old.data.numbers([term]))
                found += [old.breaking(demand, quads) for demand in demands]
        return self.followed(without_repeats(np.concatenate(found)))

    def _surprising_ancestors(self, term: Term) -> Mask:
        """The old classes above a class that has left others, which the new version still has."""
        old, new, name = self._old.schema.classes, self._new.schema.classes, self._routes.end
        old_names = self._routes.mapping.old_names
        was = next((each for each in (term, *old_names.get(term, ())) if each in old), "")
        had = new.mask(map(name, old.members(old.above(old.bit(was)))))
        has = new.above(new.bit(term))
        if not had & ~has & self._new.telling:
            return 0
        news = new.members(has & ~had & self._new.telling & ~new.equivalents[new.number[term]])
        known = (t for t in news if any(each in old for each in (t, *old_names.get(t, ()))))
        return new.highest(new.mask(known))

    def _had_all(self, typed: Ids, classes: tuple[Term, ...]) -> Numbers:
        """For each row, whether its subject's stated classes gave it all of these before."""
        old, old_names = self._old.schema.classes, self._routes.mapping.old_names
        wanted = old.mask(each for term in classes for each in (term, *old_names.get(term, ())))
        types = self._old.types_of(np.unique(typed[:, SUBJECT]).tolist())
        having = [node for node, stated in types.items() if not wanted & ~old.above(stated)]
        found: Numbers = np.isin(typed[:, SUBJECT], having)
        return found
