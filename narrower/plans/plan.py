"""A migration plan: term by term, what happens to the data when the ontology changes."""

from collections.abc import Set
from dataclasses import dataclass
from functools import cached_property

from narrower.plans import checking
from narrower.plans.actions import ACTIONS, ARGUMENT_COLUMNS
from narrower.plans.rewrite import Rewrite
from narrower.plans.rewriting import carry_out
from narrower.plans.routes import Routes
from narrower.plans.steps import Step
from narrower.plans.versions import Versions
from narrower.rdf.dataset import Dataset
from narrower.rdf.indexed import IndexedData, whole
from narrower.rdf.terms import Term
from narrower.schema.ontology import Ontology
from narrower.schema.renames import TermMapping
from narrower.schema.schema import Schema
from narrower.serializing import Serializable

LEAVING_DATA_ALONE = ("keep", "ask", "open", "cardinality")


@dataclass(frozen=True)
class Plan(Serializable):
    """The steps by which the data follows a new version of its ontology.

    In its methods, `schema` is the current schema and `ontology` is the new version.
    """

    steps: tuple[Step, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "steps", tuple(self.steps))

    def check(self, schema: Schema, ontology: Ontology, data: IndexedData | None = None) -> None:
        """Raise `BadPlan` unless the plan can be carried out.

        The other methods assume that it can.
        """
        checking.check(self.steps, schema, ontology, data)

    @cached_property
    def routes(self) -> Routes:
        return Routes(self.steps)

    @property
    def mapping(self) -> TermMapping:
        return self.routes.mapping

    def changes_any(self, terms: Set[Term]) -> bool:
        """Whether the plan may change data that uses just these terms, in any position."""
        return any(
            # A pattern reaches subclasses and inferred instances, which its row does not name.
            step.old in terms or ACTIONS[step.action].is_pattern
            for step in self.steps
            if step.action not in LEAVING_DATA_ALONE
        )

    def rewrite(self, data: Dataset, schema: Schema, ontology: Ontology) -> Dataset:
        """The data as the plan leaves it, over the same term table."""
        result = self.carried_out(data, schema, ontology).result()
        return whole(result) if len(result.changed) else data

    def carried_out(self, data: IndexedData, schema: Schema, ontology: Ontology) -> Rewrite:
        """The rewritten statements, with an account of each step."""
        return carry_out(self.steps, data, Versions(schema, ontology, self.routes))

    def table(self) -> tuple[list[str], list[list[str]]]:
        """A header and rows, which `read_plan` reads back."""
        used = [column for column in ARGUMENT_COLUMNS if any(s[column] for s in self.steps)]
        rows = [
            [step.action, step.old, step.new, *(step[column] for column in used), step.evidence]
            for step in self.steps
        ]
        return ["action", "old", "new", *used, "evidence"], rows
