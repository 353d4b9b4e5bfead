"""Classes that OWL defines: a record that meets the definition is one."""

from collections.abc import Iterator

import numpy as np

from narrower.arrays import Numbers
from narrower.possibilities.dimensions import CLASSES
from narrower.ranking.grounds import Ground, GroundKind, Reason
from narrower.ranking.options import Options
from narrower.ranking.records import Record, Steps, Trait
from narrower.ranking.signals.signal import Signal
from narrower.rdf.paths import MOST_STEPS, Step
from narrower.rdf.terms import Term, datatype_of, is_literal
from narrower.schema.class_expressions import Condition, Expression
from narrower.schema.masks import Mask, has

_MOST_SHOWN = 3


class Definitions(Signal):
    def measure(self) -> dict[str, Numbers]:
        options, records = self.batch.options, self.batch.records
        self._proofs: dict[tuple[int, int], tuple[bool, list[Trait]]] = {}
        conditions = options.kept(_conditions)
        for row, record in enumerate(records if conditions else ()):
            if record.surroundings is None:
                continue
            used = record.bases[0].subject_of | record.bases[0].object_of
            for needed, each in conditions.items():
                if needed is None or options.terms.schema.properties.above(used) & needed:
                    for column, (is_enough, expression) in each:
                        proof = self._proof(record, expression, record.nodes[0], ())
                        if proof is not None and (is_enough or proof):
                            found = self._proofs.get((row, column), (False, []))
                            self._proofs[row, column] = max(found, (is_enough, proof))
        if not self._proofs:
            return {}
        defined, conforms = np.zeros((2, len(records), len(options)), np.float32)
        for cell, (is_enough, _) in self._proofs.items():
            (defined if is_enough else conforms)[cell] = 1
        return {"defined": defined, "conforms": conforms}

    def support(self) -> Numbers:
        return sum(self.measures.values(), np.zeros(1)) > 0

    def reasons(self, row: int, column: int) -> Iterator[Reason]:
        if (row, column) in self._proofs:
            is_enough, proof = self._proofs[row, column]
            label = self.batch.records[row].label_of(self.batch.options.terms.glossary)
            shown = ", ".join(trait.ground.readable(label) for trait in proof[:_MOST_SHOWN])
            if is_enough:
                text = f"meets the definition ({shown})" if shown else "meets the definition"
                yield Reason(Ground(GroundKind.DEFINITION), text)
            else:
                yield Reason(proof[0].ground, f"{shown}, which is expected of it")

    def _proof(
        self, record: Record, expression: Expression, node: Term, steps: Steps
    ) -> list[Trait] | None:
        """The traits by which the node at the end of the steps meets the expression, or None."""
        form, *parts = expression
        if form == "class":
            is_one = self._is_a(record, node, parts[0])
            return [Trait(GroundKind.CLASS, steps, parts[0])] * bool(steps) if is_one else None
        if form in ("and", "or"):
            proofs = [self._proof(record, part, node, steps) for part in parts]
            found = [proof for proof in proofs if proof is not None]
            if form == "or":
                return found[0] if found else None
            return [t for proof in found for t in proof] if len(found) == len(parts) else None
        if form in ("value", "some") and len(steps) < MOST_STEPS:
            for step, end in self._along(record, node, Step(*parts[:2])):
                path = (*steps, step)
                if form == "value" and end == parts[2]:
                    return [Trait(GroundKind.VALUE, path, end)]
                proof = self._proof(record, parts[2], end, path) if form == "some" else None
                if proof is not None:
                    return proof or [Trait(GroundKind.PRESENT, path)]
        return None

    def _is_a(self, record: Record, node: Term, class_: Term) -> bool:
        if is_literal(node):
            return datatype_of(node) == class_
        schema, around = self.batch.options.terms.schema, record.surroundings
        basis, number = around and around.bases.get(node), schema.classes.number.get(class_)
        return bool(basis and number is not None and has(basis.certain(schema), number))

    def _along(self, record: Record, node: Term, step: Step) -> Iterator[tuple[Step, Term]]:
        """Yield the steps and ends of a node's statements with this property or one below it."""
        properties, around = self.batch.options.terms.schema.properties, record.surroundings
        assert around is not None
        wanted = properties.bit(step.predicate)
        for predicate, end in (around.incoming if step.inverse else around.outgoing).get(node, ()):
            if predicate == step.predicate or properties.above(properties.bit(predicate)) & wanted:
                yield Step(predicate, step.inverse), end


def _conditions(options: Options) -> dict[Mask | None, list[tuple[int, Condition]]]:
    """The options' conditions, by the properties of which a record needs one to meet them."""
    found: dict[Mask | None, list[tuple[int, Condition]]] = {}
    glossary, properties = options.terms.glossary, options.terms.schema.properties
    for number, column in options.column.items() if options.dimension == CLASSES else ():
        for condition in glossary[options.vocabulary.terms[number]].conditions:
            needed = properties.mask(_needed(condition[1])) or None
            found.setdefault(needed, []).append((column, condition))
    return found


def _needed(expression: Expression) -> Iterator[Term]:
    if expression[0] in ("some", "value"):
        yield expression[1]
    elif expression[0] == "and":
        for part in expression[1:]:
            yield from _needed(part)
