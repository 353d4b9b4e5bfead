"""A recipe, how it is stored, and what it means in the current version of the ontology."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from kbstore.models import RecipeRow
from kbstore.queries.numbers import number_of_term, term_numbered
from kbstore.queries.workbench.selections import Selection
from kbstore.storage.snapshot import Snapshot
from narrower.decisions.decision import Verdict
from narrower.errors import BadInput, Conflict, Refusal
from narrower.possibilities.dimensions import dimension_with
from narrower.possibilities.kinds import Kind
from narrower.possibilities.reach import Reach
from narrower.rdf.filters import Filter, Test
from narrower.rdf.names import shorten
from narrower.rdf.terms import Term, is_blank
from narrower.rdf.vocabulary import RDF

_KEPT = ("filters", "text", "other", "other_text")
"""The filters of a selection that mean the same for other data."""


class Recipe(NamedTuple):
    """A selection of rows, with the verdict to give them."""

    selection: Selection
    verdict: Verdict

    @property
    def terms(self) -> list[Term]:
        """The terms that `readable` names, except for the other end."""
        selection = self.selection
        asked = [selection.term, selection.stated, selection.dimension.predicate or ""]
        return [*filter(None, asked), *(term for each in selection.filters for term in each.terms)]

    @property
    def in_order(self) -> "Recipe":
        """The recipe with its filters sorted, so that their order plays no part in comparing."""
        filters = tuple(sorted({*self.selection.filters}))
        return Recipe(replace(self.selection, filters=filters), self.verdict)

    def _conditions(self, store: Snapshot, label: Callable[[Term], str]) -> list[str]:
        selection = self.selection
        said = [each.readable(label) for each in selection.filters]
        if selection.text:
            said.append(f"name has “{selection.text}”")
        if selection.other:
            said.append(f"other end: {label(term_numbered(store, selection.other))}")
        if selection.other_text:
            said.append(f"other end has “{selection.other_text}”")
        return said

    def conclusion(self, label: Callable[[Term], str]) -> str:
        dimension = self.selection.dimension
        under = f"{label(str(dimension.predicate))}: " if dimension.of_values else ""
        return f"{'not ' * (self.verdict is Verdict.REJECT)}{under}{label(self.selection.term)}"

    def readable(self, store: Snapshot, label: Callable[[Term], str]) -> str:
        """The recipe in words, such as: medium contains “etching” → Etching."""
        stated = self.selection.stated
        whom = (
            ", and ".join(self._conditions(store, label))
            or f"every {label(stated) if stated else 'one'}"
        )
        return f"{whom} → {self.conclusion(label)}"


class Saved(NamedTuple):
    row: RecipeRow
    recipe: Recipe | None
    """Under today's names. None if it cannot be followed any more."""
    problem: str = ""
    """Why not."""


def why_no_recipe(store: Snapshot, selection: Selection) -> str:
    """Why this selection cannot be saved as a recipe, or nothing if it can."""
    if not selection.term:
        return "A recipe needs a term to accept or to reject."
    if selection.lacks_other_end:
        return "A recipe about an unrelated property needs its other end."
    if selection != replace(selection.whole, **{name: getattr(selection, name) for name in _KEPT}):
        return "A recipe holds filters, and no rows that were picked or grouped."
    values = [each.operand for each in selection.filters if each.test is Test.VALUE]
    other = term_numbered(store, selection.other)
    if selection.other and not other:
        return "A recipe's other end must be in the knowledge base."
    if any(map(is_blank, [*values, other])):
        return "A recipe cannot name a blank node, since that is another after a fresh export."
    return ""


def definition_of(store: Snapshot, recipe: Recipe) -> dict[str, Any]:
    """The form in which it is stored and archived. It names terms, and no numbers."""
    selection = recipe.selection
    if reason := why_no_recipe(store, selection):
        raise BadInput(reason)
    return {
        "decision": recipe.verdict.value,
        "predicate": selection.dimension.predicate,
        "term": selection.term,
        "kind": selection.kind.value,
        "stated": selection.stated,
        "reach": selection.reach and selection.reach.value,
        "filters": [each.to_json() for each in selection.filters],
        "text": selection.text,
        "other": term_numbered(store, selection.other),
        "other_text": selection.other_text,
    }


def saved_recipes(store: Snapshot, ids: Collection[int] | None = None) -> list[Saved]:
    """The saved recipes, or those with these ids, the oldest first."""
    rows = RecipeRow.objects.filter(kb=store.kb.pk).order_by("id")
    return [_saved(store, row) for row in (rows if ids is None else rows.filter(id__among=ids))]


def _saved(store: Snapshot, row: RecipeRow) -> Saved:
    try:
        return Saved(row, _read(store, row.definition, row.version_id))
    except Refusal as refusal:
        return Saved(row, None, str(refusal))
    except (LookupError, TypeError, ValueError, AttributeError):
        return Saved(row, None, "Its definition is damaged.")


def _read(store: Snapshot, stored: Mapping[str, Any], version: int) -> Recipe:
    schema = store.schema

    def short(term: Term) -> str:
        return shorten(term, store.kb.prefixes)

    def today(term: Term) -> Term:
        name = term and store.compiled.renames.name(term, version)
        if name is None:
            raise Conflict(f"{short(term)} is another term here than when the recipe was saved.")
        return name

    dimension = dimension_with(stored["predicate"] and today(stored["predicate"]))
    term, stated, other = (today(stored[name]) for name in ("term", "stated", "other"))
    filters = tuple(Filter.from_json(each).renamed(today) for each in stored["filters"])
    vocabulary, kind = dimension.vocabulary(schema), Kind(stored["kind"])
    needed = [(each, vocabulary) for each in (term, stated) if each]
    needed += [(each.operand, schema.classes) for each in filters if each.test is Test.CLASS]
    needed += [(p, schema.properties) for f in filters for p, _ in f.path.steps if p != RDF.type]
    needed += [(str(dimension.predicate), schema.properties)] * dimension.of_values
    for name, known in needed:
        if name not in known:
            raise Conflict(f"Neither the ontology nor the data has {short(name)} now.")
    if not vocabulary.bit(term) & (
        vocabulary.candidates if kind is Kind.DEPRECATED else vocabulary.live
    ):
        raise Conflict(f"The ontology has retired {short(term)}.")
    named = [other, *(each.operand for each in filters if each.test is Test.VALUE)]
    if unknown := {*filter(None, named)} - store.terms.ids(named).keys():
        raise Conflict(f"Neither the ontology nor the data has {short(min(unknown))} now.")
    selection = Selection(
        term,
        dimension,
        kind,
        stated,
        stored["reach"] and Reach(stored["reach"]),
        filters=filters,
        text=stored["text"],
        other=number_of_term(store, other) or 0,
        other_text=stored["other_text"],
    )
    return Recipe(
        selection, {"accept": Verdict.ACCEPT, "reject": Verdict.REJECT}[stored["decision"]]
    )
