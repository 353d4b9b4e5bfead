"""Choosing among the instances, or the pairs, for which one term is possible."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import reduce
from operator import or_
from typing import Any, Self

import numpy as np
from django.db.models import BigIntegerField, F, Q, QuerySet, Value

from kbstore.db import bulk
from kbstore.models import Instance
from kbstore.queries.propagated import is_among
from kbstore.queries.remembering import once_for_a_reader
from kbstore.queries.word_search import named_with
from kbstore.queries.workbench import possible_rows
from kbstore.queries.workbench.group_members import members_of
from kbstore.queries.workbench.path_filters import passing
from kbstore.queries.workbench.review import all_flags
from kbstore.storage.snapshot import Snapshot
from narrower.arrays import Numbers
from narrower.errors import BadInput, Conflict
from narrower.possibilities.dimensions import Dimension, dimension_with
from narrower.possibilities.kinds import Kind
from narrower.possibilities.reach import Reach
from narrower.rdf.filters import Filter
from narrower.rdf.terms import Term
from narrower.schema.masks import Mask
from narrower.schema.schema import Schema

Row = tuple[int, int]
"""The term numbers of a subject and of the other end, which is 0 where there is none."""


@dataclass(frozen=True)
class Selection:
    """The rows for which a term is possible, narrowed by filters that must all hold.

    The fields up to `reach` say what is asked, and the others are filters. Numbers are those of
    terms.
    """

    term: Term
    """Empty for any refinement. Such rows can be counted and searched, but not decided."""
    dimension: Dimension
    kind: Kind = Kind.REFINEMENT
    stated: Term = ""
    """Keeps one question's rows: this is a most specific certain term, and `term` lies below it."""
    reach: Reach | None = None
    filters: tuple[Filter, ...] = ()
    text: str = ""
    alike: tuple[int, ...] = ()
    """Instances, one of which it must be named like."""
    among: int = 0
    """Another class that must be a refinement of it too."""
    other: int = 0
    """The other end of a property."""
    other_alike: int = 0
    """An instance that a link's other end must be named like."""
    other_text: str = ""
    evidence: str = ""
    """Names one group of a question. Its members follow the stored scores, and so can change."""
    only: tuple[Row, ...] | None = None
    without: tuple[Row, ...] = ()

    def __post_init__(self) -> None:
        if self.kind is Kind.CONDITIONAL:
            raise BadInput(
                "Conditional possibilities are decided one by one. In bulk, decide the classes "
                "that they wait for: each then becomes a refinement, or false."
            )
        if self.kind is not Kind.REFINEMENT and (self.stated or self.reach or not self.term):
            raise BadInput("Only refinements have a question and a reach.")
        if any(each.of_other for each in self.filters) and not self.of_links:
            raise BadInput("Only refinements of a property have another end to filter by.")

    @property
    def of_links(self) -> bool:
        return self.dimension.of_pairs and self.kind is Kind.REFINEMENT

    @property
    def whole(self) -> "Selection":
        """Its question without the filters. An unrelated property's other end is no filter."""
        other = self.other * (not self.of_links)
        return Selection(self.term, self.dimension, self.kind, self.stated, self.reach, other=other)

    @property
    def unit(self) -> str:
        """What its rows are called."""
        if not self.dimension.of_pairs or self.lacks_other_end:
            return "instance"
        return "link" if self.kind is Kind.REFINEMENT else "pair"

    @property
    def lacks_other_end(self) -> bool:
        """An unrelated property fits too many pairs to list, so its rows are subjects alone."""
        return self.dimension.of_pairs and not self.of_links and not self.other

    def narrowed(self, *filters: Filter) -> Self:
        """This selection with these filters too. Each takes the place of its opposite."""
        kept = (each for each in self.filters if each.opposite not in filters)
        return replace(self, filters=tuple(dict.fromkeys((*kept, *filters))))

    def to_json(self) -> dict[str, Any]:
        filters = [each.to_json() for each in self.filters]
        return vars(self) | {"dimension": self.dimension.predicate, "filters": filters}

    @classmethod
    def from_json(cls, schema: Schema, stored: Mapping[str, Any]) -> Self:
        dimension = dimension_with(stored["dimension"])
        if dimension.of_values and dimension.predicate not in schema.properties:
            raise Conflict(f"The values of {stored['dimension']} are no longer refined.")
        fields = {name: _with_tuples(value) for name, value in stored.items()}
        fields["filters"] = tuple(map(Filter.from_json, stored["filters"]))
        fields["reach"] = stored["reach"] and Reach(stored["reach"])
        fields.update(dimension=dimension, kind=Kind(stored["kind"]))
        return cls(**fields)


def term_bit(store: Snapshot, selection: Selection) -> Mask:
    vocabulary = selection.dimension.vocabulary(store.schema)
    if bit := vocabulary.bit(selection.term) & vocabulary.candidates:
        return bit
    what = selection.dimension.noun
    if not selection.term:
        raise BadInput(f"Choose the {what} to decide.")
    raise Conflict(f"{selection.term} is not a {what} of the current ontology that can be decided.")


def matching(store: Snapshot, selection: Selection) -> QuerySet[Any]:
    """Rows with the ids `s` and `o`. Without another end, `o` is the knowledge base's base."""
    rows = _possible(store, selection.whole)
    if selection.among:
        among = store.compiled.terms.get(selection.among, "")
        rows = rows.filter(possible_rows.has_refinement(store, among))
    return filtered(store, selection, rows)


def filtered(store: Snapshot, selection: Selection, rows: QuerySet[Any]) -> QuerySet[Any]:
    """The links or instances that pass the filters, whether or not the term is possible."""
    base = store.kb.base
    if selection.of_links:
        if selection.other:
            rows = rows.filter(object=base + selection.other)
        rows = rows.annotate(s=F("subject"), o=F("object")).filter(
            named_with(store, selection.text, "subject"),
            named_with(store, selection.other_text, "object"),
        )
        if selection.other_alike:
            rows = rows.filter(_named_like([base + selection.other_alike], "object", "object__"))
    else:
        other = selection.other if selection.dimension.of_pairs else 0
        rows = rows.annotate(s=F("term"), o=Value(base + other, BigIntegerField()))
        rows = rows.filter(named_with(store, selection.text, "term"))
    node, instance = ("subject", "subject__") if selection.of_links else ("term", "")
    for each in selection.filters:
        rows = rows.filter(passing(store, each, "object" if each.of_other else node))
    if selection.alike:
        rows = rows.filter(_named_like([base + n for n in selection.alike], node, instance))
    if selection.evidence:
        members = members_of(store, selection.dimension, selection.term, selection.evidence) + base
        rows = rows.filter(s__among=members[:, 0])
        if selection.of_links:
            rows = rows.filter(is_among(store, members.tolist()))
    if selection.only is not None:
        rows = rows.filter(_any_of(selection.only, base, selection.of_links))
    if selection.without:
        rows = rows.exclude(_any_of(selection.without, base, selection.of_links))
    return rows


def decidable(store: Snapshot, selection: Selection) -> QuerySet[Any]:
    """The rows that a bulk decision takes: all that match, but for instances with a flag."""
    return matching(store, selection).exclude(s__in=all_flags(store).values("term"))


def flagged(store: Snapshot, selection: Selection) -> QuerySet[Any]:
    """The rows that match and are left out of a bulk decision, since they wait for a reviewer."""
    return matching(store, selection).filter(s__in=all_flags(store).values("term"))


@once_for_a_reader
def row_ids(store: Snapshot, selection: Selection) -> Numbers:
    """The ids of subject and other end of all rows that match, in order.

    Working the filters out is what takes time, so a page's count, rows and offer all come from it.
    """
    rows = bulk.fetch_ends(matching(store, selection), store.kb.base)
    rows.flags.writeable = False
    return rows


def decidable_ids(store: Snapshot, selection: Selection) -> Numbers:
    """Those of `row_ids` that are `decidable`."""
    rows = row_ids(store, selection)
    return rows.compress(~np.isin(rows[:, 0], bulk.fetch(all_flags(store), "term")), axis=0)


def size_of(store: Snapshot, selection: Selection) -> int:
    """How many rows match. For a question without filters, the tally knows."""
    if selection != selection.whole:
        return len(row_ids(store, selection))
    plain = selection == Selection(selection.term, selection.dimension)
    if not selection.term or not plain or selection.dimension.of_values:
        return matching(store, selection).count()
    return store.tally().refinements(selection.dimension)[selection.term]


@once_for_a_reader
def _possible(store: Snapshot, selection: Selection) -> QuerySet[Any]:
    bit = term_bit(store, selection) if selection.term else 0
    asked = selection.term, selection.stated, selection.reach
    if selection.of_links:
        return possible_rows.with_property_refinement(store, *asked)
    if selection.dimension.of_pairs:
        return possible_rows.possible_subjects(store, bit, selection.other)
    if selection.dimension.of_values:
        if selection.kind is not Kind.REFINEMENT:
            raise BadInput("Of values, only refinements are listed.")
        return possible_rows.with_value_refinement(
            store, str(selection.dimension.predicate), *asked
        )
    if selection.kind is Kind.REFINEMENT:
        return possible_rows.with_class_refinement(store, *asked)
    return possible_rows.with_possible_class(store, bit, selection.kind)


def _named_like(examples: list[int], node: str, instance: str) -> Q:
    keys = Instance.objects.filter(term__among=examples, likeness__gt=0).values("likeness")
    return Q(**{f"{instance}likeness__in": keys}) | Q(**{f"{node}__among": examples})


def _any_of(rows: tuple[Row, ...], base: int, of_links: bool) -> Q:
    if not of_links or not rows:
        return Q(s__among=[base + subject for subject, _ in rows])
    objects: dict[int, list[int]] = {}
    for subject, object_ in rows:
        objects.setdefault(base + subject, []).append(base + object_)
    return reduce(or_, (Q(subject=s, object__among=others) for s, others in objects.items()))


def _with_tuples(stored: Any) -> Any:
    """JSON has only lists, and a selection is compared and hashed."""
    return tuple(map(_with_tuples, stored)) if isinstance(stored, list) else stored
