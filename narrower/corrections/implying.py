"""What implies one statement, and so must go, and must not come back, if it is retracted."""

from collections import defaultdict

from narrower.corrections.statements import Statements
from narrower.errors import Conflict
from narrower.possibilities.dimensions import CLASSES, dimension_of, is_value
from narrower.possibilities.profiles import Sort
from narrower.propagation.closure import Closure
from narrower.propagation.links import Ends, Node
from narrower.propagation.rulebook import Spelling
from narrower.rdf.paths import Step
from narrower.rdf.terms import Quad, Term, Triple
from narrower.rdf.vocabulary import RDF
from narrower.schema.masks import Mask, union


class Implying:
    """Finds the stated statements that imply a triple.

    A rule has two premises, such as "she carried out the whole" and "the whole has this part".
    Only the first counts here, so a retraction leaves the part in its whole.
    """

    def __init__(self, statements: Statements, closure: Closure, triple: Triple) -> None:
        self._statements = statements
        self._schema = statements.rulebook.schema
        self._subject = subject = triple[0]
        self._nodes = statements.nodes([subject, triple[2]])
        self._classes: Mask = 0
        self._outgoing: Mask = 0
        self._incoming: Mask = 0
        self._pairs: dict[Ends, Mask] = defaultdict(int)
        self.stated = {q for q in statements.between([(subject, triple[2])]) if q[:3] == triple}
        """The statements among them."""
        if dimension_of(self._schema, triple) == CLASSES:
            self.stated |= self._of_class(triple[2])
        elif subject in self._nodes and triple[2] in self._nodes:
            self.stated |= self._of_property(closure, triple)
        if is_value(self._schema, triple) and triple[1] in statements.classifying:
            self.stated |= self._of_value(triple)

    def classes(self, instance: Term) -> Mask:
        return self._classes if instance == self._subject else 0

    def properties(self, ends: Ends) -> Mask:
        subject = self._nodes.get(self._subject)
        return (
            self._pairs.get(ends, 0)
            | (self._outgoing if ends[0] == subject else 0)
            | (self._incoming if ends[1] == subject else 0)
        )

    def _of_class(self, class_: Term) -> set[Quad]:
        statements, schema, subject = self._statements, self._schema, self._subject
        profile, bit = statements.profiles([subject]).get(subject), schema.classes.bit(class_)
        if profile is None or not profile.basis.certain(schema) & bit:
            return set()
        if profile.basis.sort is not Sort.RESOURCE:
            raise Conflict(f"{subject} belongs to the ontology, and is not curated.")
        if bit & schema.universal:
            raise Conflict(f"The ontology says that everything has the class {class_}.")
        each = [*map(schema.properties.only, range(len(schema.properties)))]
        self._classes = schema.classes.below(bit)
        self._outgoing = union(p for p in each if schema.domains.implied(p) & bit)
        self._incoming = union(p for p in each if schema.ranges.implied(p) & bit)

        types = statements.at(subject, [RDF.type], outgoing=True)
        found = {quad for quad in types if schema.classes.bit(quad[2]) & self._classes}
        for outgoing, used in (
            (True, self._outgoing & profile.basis.subject_of),
            (False, self._incoming & profile.basis.object_of),
        ):
            if predicates := schema.properties.members(used):
                found.update(statements.at(subject, predicates, outgoing=outgoing))
        return found

    def _of_value(self, triple: Triple) -> set[Quad]:
        """The narrower values, under the property or one of its subproperties."""
        (subject, predicate, concept), statements = triple, self._statements
        properties, concepts = self._schema.properties, self._schema.concepts
        if subject not in statements.profiles([subject]):
            return set()
        below = properties.members(properties.below(properties.bit(predicate)))
        narrower = concepts.below(concepts.bit(concept)) & concepts.candidates
        stated = statements.at(subject, [*filter(self._schema.may_classify, below)], outgoing=True)
        found = {quad for quad in stated if concepts.bit(quad[2]) & narrower}
        for node in statements.nodes(quad[2] for quad in found).values():
            self._pairs[self._nodes[subject], node] |= properties.mask(below)
        return found

    def _of_property(self, closure: Closure, triple: Triple) -> set[Quad]:
        statements, properties = self._statements, self._schema.properties
        rulebook, bit = statements.rulebook, properties.bit(triple[1])
        ends = self._nodes[triple[0]], self._nodes[triple[2]]
        if bit & rulebook.gives:
            self._add(*ends, rulebook.saying(Step(triple[1])))
            for rule, holder, value in closure.causes(ends, bit):
                self._add(holder, value, rulebook.passings[rule].value)
        else:
            self._pairs[ends] = properties.below(bit)
        terms = statements.terms({node for pair in self._pairs for node in pair})
        masks = {(terms[s], terms[o]): mask for (s, o), mask in self._pairs.items() if mask}
        return {q for q in statements.between(masks) if properties.bit(q[1]) & masks[q[0], q[2]]}

    def _add(self, first: Node, second: Node, spelling: Spelling) -> None:
        self._pairs[first, second] |= spelling.forward
        self._pairs[second, first] |= spelling.backward
