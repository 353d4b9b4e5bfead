"""Rules as people write them, and the ready-made ones."""

from collections.abc import Iterable, Mapping
from itertools import chain, count
from typing import Any, NamedTuple

from narrower.errors import BadInput
from narrower.rdf.paths import Step
from narrower.rdf.terms import Term, local_name, split_iri
from narrower.schema.renames import RenameHistory, VersionKey
from narrower.schema.schema import Schema

PRESETS = {
    "cidoc-provenance": (
        ("R1", "P14_carried_out_by", "P9_consists_of"),
        ("R2", "P16i_was_used_for", "P46_is_composed_of"),
        ("R3", "P12i_was_present_at", "P128_carries"),
        ("P9 transitive", "^P9_consists_of", "P9_consists_of"),
        ("P46 transitive", "^P46_is_composed_of", "P46_is_composed_of"),
    )
}
"""Each rule's name, with the local names of what passes and of what it passes along.

`^` turns a property round. One that passes backwards along itself is transitive.
"""


class Rule(NamedTuple):
    """A propagation rule: if `x passes z` and `x along y`, then `y passes z`."""

    passes: Step
    along: Step
    name: str = ""
    displaced: tuple[Term, ...] = ()
    """Its properties whose names mean something else in this version, as after an undo."""

    def renamed(self, names: Mapping[Term, Term]) -> "Rule":
        return self._replace(passes=self.passes.renamed(names), along=self.along.renamed(names))

    def written_in(self, version: VersionKey, history: RenameHistory) -> "Rule":
        """A rule of that version, under the names that its properties have in the current one."""
        names = {term: history.name(term, version) for term in self.properties}
        displaced = tuple(term for term, name in names.items() if name is None)
        found = {term: name for term, name in names.items() if name}
        return self.renamed(found)._replace(displaced=displaced)

    @property
    def properties(self) -> tuple[Term, Term]:
        return self.passes.predicate, self.along.predicate

    @property
    def is_transitive(self) -> bool:
        """Whether it says just that one property is transitive."""
        return self.passes == Step(self.along.predicate, not self.along.inverse)

    def says_the_same_as(self, other: "Rule") -> bool:
        return self._replace(name="") == other._replace(name="")

    def named_apart_from(self, others: Iterable["Rule"]) -> "Rule":
        """This rule with a name that no other has: its own, or else that with a number."""
        taken, stem = {"", *(other.name for other in others)}, self.name or "Rule"
        names = chain([self.name], (f"{stem} {number}" for number in count(1 + bool(self.name))))
        return self._replace(name=next(name for name in names if name not in taken))

    def missing_from(self, schema: Schema) -> list[Term]:
        """The rule's properties that the schema lacks.

        While there are any, the rule does nothing.
        """
        return [t for t in self.properties if t not in schema.properties or t in self.displaced]

    def check(self, schema: Schema) -> None:
        if missing := self.missing_from(schema):
            raise BadInput(f"{missing[0]} is not a property of the current ontology.")

    def to_json(self) -> dict[str, Any]:
        passes, along = ({"property": p, "backwards": way} for p, way in (self.passes, self.along))
        return {"name": self.name, "passes": passes, "along": along}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Rule":
        passes, along = (
            Step(step["property"], step["backwards"])
            for step in (stored["passes"], stored["along"])
        )
        return cls(passes, along, stored["name"])


def preset(name: str, schema: Schema, renamed: Mapping[Term, Term]) -> list[Rule]:
    """A preset's rules whose properties the schema has, in any namespace or under later names."""
    if name not in PRESETS:
        raise BadInput(f"There is no preset named {name!r}. There is: {', '.join(PRESETS)}.")
    known = sorted({*schema.properties.terms, *renamed})

    def found(wanted: str) -> dict[str, Step]:
        terms = (term for term in known if local_name(term) == wanted.removeprefix("^"))
        backwards = wanted.startswith("^")
        steps = {split_iri(t)[0]: Step(t, backwards).renamed(renamed) for t in terms}
        return {space: step for space, step in steps.items() if step.predicate in schema.properties}

    rules = []
    for label, passing, leading in PRESETS[name]:
        passes, along = found(passing), found(leading)
        rules += [Rule(passes[space], along[space], label) for space in passes if space in along]
    if not rules:
        _, passing, leading = PRESETS[name][0]
        raise BadInput(
            f"The preset {name} does not fit this ontology: it needs properties such as "
            f"{passing} and {leading}."
        )
    return list(dict.fromkeys(rules))
