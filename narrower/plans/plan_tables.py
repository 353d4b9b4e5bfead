"""Reading a plan from a table: one in Narrower's own columns, or a mapping table."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from narrower.changes.mappings import MappingTable, table_file
from narrower.plans.actions import ACTIONS, ARGUMENT_COLUMNS, Takes
from narrower.plans.checking import action_of
from narrower.plans.mapped import applicable, steps_for
from narrower.plans.plan import Plan
from narrower.plans.steps import Step
from narrower.rdf.indexed import IndexedData
from narrower.rdf.names import parse_term
from narrower.rdf.reading import File
from narrower.schema.ontology import Ontology
from narrower.schema.schema import Schema
from narrower.tables import Row, read_table

_SPELLINGS = {"generalise": "generalize"}


class TablePlan(NamedTuple):
    plan: Plan
    notes: list[str]
    """A sentence for each reason for which rows were skipped."""


def read_plan(source: File, prefixes: Mapping[str, str]) -> Plan:
    """Read a plan from a table, or raise `BadInput` with the row.

    Whether its terms exist is for `Plan.check` to say.
    """
    found = _read(source, prefixes)
    return found if isinstance(found, Plan) else Plan(steps_for(found.strongest(found.pairs)))


def plan_from_table(
    source: File, prefixes: Mapping[str, str], schema: Schema, ontology: Ontology, data: IndexedData
) -> TablePlan:
    """The checked plan for one upgrade. A mapping table's rows about other things are skipped."""
    found = _read(source, prefixes)
    plan = found if isinstance(found, Plan) else Plan(applicable(found, schema, ontology, data))
    plan.check(schema, ontology, data)
    return TablePlan(plan, [] if isinstance(found, Plan) else found.notes())


def _read(source: File, prefixes: Mapping[str, str]) -> Plan | MappingTable:
    with table_file(source) as file:
        # With a misspelt header, a plan must not be taken for a table of renames.
        names_actions = any(cell.casefold() in ACTIONS for row in file.cells for cell in row)
        is_plan = not file.is_sssom and (names_actions or file.has_columns("action"))
        if not is_plan and (table := file.mappings(prefixes)):
            return table
        optional = ("new", *ARGUMENT_COLUMNS, "evidence")
        rows = read_table(file.copy, required=("action", "old"), optional=optional).rows
    return Plan(tuple(_step(row, prefixes) for row in rows))


def _step(row: Row, prefixes: Mapping[str, str]) -> Step:
    def term(column: str) -> str:
        with row.blamed(column):
            return row[column] and parse_term(row[column], prefixes)

    name = re.sub(r"[\s-]+", "_", row["action"].casefold())
    step = Step(_SPELLINGS.get(name, name), term("old"), evidence=row["evidence"], place=row.place)
    # Whoever changes a row's action tends to leave the other cells, so unused ones are ignored.
    cells = {
        argument.column: row[column] if argument.takes is Takes.NUMBER else term(column)
        for argument in action_of(step).arguments
        if row[column := argument.column]
    }
    return replace(step, new=cells.pop("new", ""), arguments=cells)
