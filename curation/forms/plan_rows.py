"""One row of a plan. Its fields follow from its action."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from django import forms

from narrower.errors import BadInput
from narrower.plans import ACTIONS, Step, Takes, TermRole
from narrower.plans.review.term_index import IndexedTerm, TermIndex

_CHOICES = [
    (title, [(name, a.label) for name, a in ACTIONS.items() if a.is_pattern == patterns])
    for title, patterns in (("For one term", False), ("Evolution patterns", True))
]


class RowForm(forms.Form):
    old = forms.CharField(label="Term")
    action = forms.ChoiceField(choices=_CHOICES)

    def __init__(self, index: TermIndex, cells: Mapping[str, Any], *, bound: bool = False) -> None:
        super().__init__(cells if bound else None, initial=dict(cells.items()), auto_id="row-%s")
        self._index, self._cells = index, cells
        self.chosen = ACTIONS.get(cells.get("action", ""), ACTIONS["rename"])
        self._takes = {argument.column: argument.takes for argument in self.chosen.arguments}
        for argument in self.chosen.arguments:
            self.fields[argument.column] = (
                forms.IntegerField(label=argument.label, required=argument.required, min_value=0)
                if argument.takes is Takes.NUMBER
                else forms.CharField(label=argument.label, required=argument.required)
            )
        self.fields["evidence"] = forms.CharField(label="Note", required=False, max_length=1000)
        self.pickers = ["old", *(c for c, takes in self._takes.items() if takes != Takes.NUMBER)]
        for column in self.pickers:
            self.fields[column].widget.attrs |= {
                "list": f"row-{column}-options",
                "autocomplete": "off",
                "placeholder": "Search by label",
            }

    @classmethod
    def of(cls, index: TermIndex, step: Step) -> "RowForm":
        cells = {"action": step.action, "old": index[step.old].spelled, "evidence": step.evidence}
        for argument in ACTIONS[step.action].arguments:
            if cell := step[argument.column]:
                is_term = argument.takes is not Takes.NUMBER
                cells[argument.column] = index[cell].spelled if is_term else cell
        return cls(index, cells)

    def arguments(self) -> Iterator[forms.BoundField]:
        return (self[column] for column in self._takes)

    def choices(self, column: str) -> list[list[IndexedTerm]]:
        """The terms that may stand in a column: the likely ones, and then the others."""
        if column == "old":
            return [self._index.having(roles, new=False) for roles in self._roles_of_old()]
        takes = self._takes[column]
        roles = self._like_old() if takes is Takes.LIKE_OLD else (TermRole(takes),)
        leaving = [each for each in self._index.having(roles, new=False) if not each.after]
        return [self._index.having(roles, new=True), leaving]

    def clean(self) -> None:
        for column in self.pickers:
            if text := self.cleaned_data.get(column):
                try:
                    self.cleaned_data[column] = self._index.meant_by(text, *self.choices(column))
                except BadInput as error:
                    self.add_error(column, str(error))

    def step(self) -> Step:
        given = self.cleaned_data
        cells = {c: str(given[c]) for c in self._takes if given[c] not in ("", None)}
        return Step(given["action"], given["old"], cells.pop("new", ""), cells, given["evidence"])

    def _roles_of_old(self) -> tuple[tuple[TermRole, ...], ...]:
        fitting = self.chosen.applies_to
        return fitting, tuple(role for role in TermRole if role not in fitting)

    def _like_old(self) -> tuple[TermRole, ...]:
        with suppress(BadInput):
            old = self._index.meant_by(self._cells.get("old", "").strip(), *self.choices("old"))
            return self._index[old].before or self._index[old].after or self.chosen.applies_to
        return self.chosen.applies_to
