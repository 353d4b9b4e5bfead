"""The one rule that carries possibilities from one state to the next.

It is what Algorithms 1 and 2 of the specificity paper come down to. A term is possible when

1. it is in the new schema, is not certain, and fits; and
2. every term at or above it that existed before is certain now or was possible before.

A conditional property counts as possible before, and so do those above it.
"""

from functools import cache

from narrower.caching import cached
from narrower.possibilities.conditions import may_wait
from narrower.possibilities.new_terms import NewTerms
from narrower.possibilities.profiles import Assumption, Basis, LinkProfile, Pair, Profile, Sort
from narrower.schema.hierarchy import Hierarchy
from narrower.schema.masks import Mask, image
from narrower.schema.renames import TermMapping
from narrower.schema.schema import Schema


class HierarchyTransition:
    """The rule for one hierarchy."""

    def __init__(
        self, old: Hierarchy, new: Hierarchy, mapping: TermMapping, new_terms_open: bool
    ) -> None:
        self._new = new
        renames = mapping.renames
        self._translated = old.translation(new, lambda term: renames.get(term, term))
        self._unmoved = old.terms == new.terms and not renames
        self._asks = {new.number[t]: new.mask(to) for t, to in mapping.asks.items() if t in new}
        self._asking = new.of_numbers(self._asks)
        inherited = self._carried(old.everything)
        # A renamed term that the new version still has is no news.
        self._existed = inherited | new.mask(old.terms) if new_terms_open else new.everything
        if mapping.settled:
            self._existed |= new.mask(mapping.settled)
        if mapping.opened:
            self._existed &= ~new.mask(mapping.opened)
        self._without_past = self._existed & ~inherited
        self._new_terms = NewTerms(new, self._existed)
        self.carried = cached(self._carried)
        self.possible = cache(self.possible_once)

    def _carried(self, old: Mask) -> Mask:
        """A set of the old hierarchy's terms, in the new one."""
        return old if self._unmoved else self._translated(old)

    def possible_once(self, certain: Mask, before: Mask | None) -> Mask:
        """The terms that are possible once these are certain, whether or not they fit.

        `before` is what was possible. With None, nothing was false.

        All above a certain term must be certain too. This looks only at the terms that were not
        false and at those above them, since for any one instance nearly all terms are false.
        """
        if before is None:
            return self._new.everything & ~certain
        allowed = self.carried(before) if before else 0
        above = self._new.above(allowed)
        # A term that nobody could have rejected must not take its descendants down with it.
        allowed |= above & self._without_past
        if false := above & self._existed & ~allowed & ~certain:
            allowed &= ~self._new.below(false)
        return (allowed | self._new_terms.below_only(certain | allowed)) & ~certain

    def asked(self, stated: Mask, allowed: Mask) -> Mask:
        """The allowed successors that the plan asks about, with their ancestors (Lemma 1)."""
        asking = stated & self._asking
        return self._new.above(image(asking, self._asks) & allowed) if asking else 0


class Transition:
    """From profiles under one schema to profiles under the next, which may be the same one.

    `new_terms_open` is true of an upgrade, and false of a change to the data alone. `assume` is
    how new instances and new links start; without it a new link keeps what its pair had.
    Without `conditional`, a property that does not fit is false, as in the paper.
    """

    def __init__(
        self,
        old: Schema,
        new: Schema,
        *,
        new_terms_open: bool,
        mapping: TermMapping | None = None,
        assume: Assumption | None = None,
        conditional: bool = False,
    ) -> None:
        mapping = mapping or TermMapping()
        self.old, self.new, self.conditional = old, new, conditional
        self.new_terms_open, self.mapping, self.assume = new_terms_open, mapping, assume
        self._classes = HierarchyTransition(old.classes, new.classes, mapping, new_terms_open)
        self._properties = HierarchyTransition(
            old.properties, new.properties, mapping, new_terms_open
        )
        self._possible = cache(self._possible_sets)

    def profile(self, before: Profile | None, basis: Basis) -> Profile:
        """The profile of an instance that now has this basis. None stands for a new instance."""
        were = before[1:] if before else (self._start(),) * 3
        certain = basis.certain(self.new)
        return Profile(basis, *self._possible(basis.sort, basis.types, certain, were))

    def _possible_sets(
        self, sort: Sort, types: Mask, certain: Mask, before: tuple[Mask | None, ...]
    ) -> tuple[Mask, Mask, Mask]:
        """The next possible classes, properties as subject, and properties as object.

        Many profiles differ only in their stated properties, and share these.
        """
        classes, as_subject, as_object = before
        return (
            self._possible_classes(types, certain, classes) if sort is Sort.RESOURCE else 0,
            self._properties.possible(0, as_subject) & sort.fits_as_subject(self.new, certain),
            self._properties.possible(0, as_object) & sort.fits_as_object(self.new, certain),
        )

    def _possible_classes(self, types: Mask, certain: Mask, before: Mask | None) -> Mask:
        allowed = ~self.new.ruled_out_by(certain)
        asked = self._classes.asked(types, allowed)
        return self._classes.possible(certain, before) & allowed | asked & ~certain

    def link(self, before: Pair | None, is_new: bool, ends: Pair, stated: Mask) -> LinkProfile:
        """The profile of a link between `ends` that now states these properties.

        `before` is None if either end is new, and `is_new` says that the pair was no link.
        """
        unknown = before is None or (is_new and self.assume is not None)
        was_possible = self._start()
        if before is not None and not unknown:
            was_possible = before.possible | self._waiting(before.link)
        certain = self.new.properties.above(stated)
        fits = ends.fits(self.new)
        allowed = self._properties.possible(certain, was_possible)
        waiting = may_wait(self.new, ends, certain) if self.conditional else 0
        allowed |= self._properties.asked(stated, fits | waiting) & ~certain
        link = ends.linked(self.new, stated, allowed & fits)
        return link._replace(conditional=allowed & waiting) if waiting else link

    def _waiting(self, link: LinkProfile) -> Mask:
        """The conditional properties, with all above them that were not certain."""
        above = self.old.properties.above
        return above(link.conditional) & ~above(link.stated) if link.conditional else 0

    def _start(self) -> Mask | None:
        return None if self.assume is Assumption.OPEN else 0

    def carried_basis(self, basis: Basis) -> Basis:
        """The same statements, in the terms of the new schema."""
        sort, types, subject_of, object_of = basis
        carried = self._properties.carried
        return Basis(sort, self._classes.carried(types), carried(subject_of), carried(object_of))

    def carried_profile(self, profile: Profile) -> Profile:
        """The same statements and possibilities, in the terms of the new schema."""
        basis, classes, *ends = profile
        carried = map(self._properties.carried, ends)
        return Profile(self.carried_basis(basis), self._classes.carried(classes), *carried)

    def carried_properties(self, properties: Mask) -> Mask:
        return self._properties.carried(properties)

    def kept_link_for_any_ends(self, link: LinkProfile, widest: Mask) -> LinkProfile | None:
        """The link's next profile if its ends cannot matter, or None if they may.

        `widest` holds every property that is in the default of any pair. The rule is monotone,
        so what it does not make possible from there, it makes possible for no pair.
        """
        passage, old, new = self._properties, self.old.properties, self.new.properties
        stated = passage.carried(link.stated)
        certain = new.above(stated)
        default = widest & ~(old.refining(old.above(link.stated)) & ~link.removed)
        own = link.added | self._waiting(link)
        reachable = passage.possible(0, default)
        reachable |= passage.possible(certain, default & ~link.removed | own)
        departing = new.refining(certain) | new.below(passage.carried(own | link.removed))
        if reachable & departing or passage.asked(stated, new.everything):
            return None
        return LinkProfile(stated)
