"""Taking a certain statement back: the provenance paper's disassociation and contraction."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from narrower.corrections.broader_values import broader_values
from narrower.corrections.implying import Implying
from narrower.corrections.statements import Edit, Statements
from narrower.errors import Conflict
from narrower.possibilities.census import NodeFacts
from narrower.possibilities.dimensions import is_value
from narrower.possibilities.profiles import Basis, Sort
from narrower.propagation.closure import Closure, Fact
from narrower.propagation.links import Ends, overlaid
from narrower.propagation.rulebook import Spelling
from narrower.rdf.dataset import encode
from narrower.rdf.indexed import EditedData, nodes_in
from narrower.rdf.terms import Quad, Triple, is_literal
from narrower.rdf.vocabulary import RDF
from narrower.schema.hierarchy import Hierarchy
from narrower.schema.masks import Mask


def retraction(
    statements: Statements,
    triple: Triple,
    *,
    keep_consequences: bool = False,
    instead: Triple | None = None,
) -> Edit:
    """Remove all that implies the triple, and state what is to stay or to hold `instead`."""
    before = Closure(statements.rulebook, statements.links)
    implying = Implying(statements, before, triple)
    if not implying.stated:
        raise Conflict(f"{' '.join(triple)} does not hold, so it cannot be retracted.")
    added = {instead} if instead else set()
    if is_value(statements.rulebook.schema, triple):
        keep = keep_consequences
        added |= {
            *broader_values(statements, triple, implying.stated, added, keep_consequences=keep)
        }
    if keep_consequences:
        added |= set(_Contraction(statements, before, implying, added).kept_links())
        added |= set(_kept_classes(statements, implying, added))
    return Edit(frozenset(implying.stated), frozenset(added))


class _Contraction:
    """Finds few statements from which all that does not imply the retracted one follows again."""

    def __init__(
        self, statements: Statements, before: Closure, implying: Implying, added: set[Triple]
    ) -> None:
        self._statements = statements
        self._rulebook = statements.rulebook
        self._properties = statements.rulebook.schema.properties
        self._before = before
        self._implying = implying
        self._removed = self._masks(quad[:3] for quad in implying.stated)

        # What follows from a fact that stays needs no statement of its own.
        links = [(*ends, mask) for ends, mask in self._removed.items()]
        self._facts = before.consequences(links, further=self._implies)
        gained = self._masks(added)
        pairs = {*self._removed, *gained}
        pairs.update(ends for _, a, b in self._facts for ends in ((a, b), (b, a)))
        nodes = {node for ends in pairs for node in ends}
        self._terms = terms = statements.terms(nodes)
        there: list[Quad] = statements.between({(terms[s], terms[o]) for s, o in pairs})
        self._stated = self._masks([*(q[:3] for q in there if q not in implying.stated), *added])

        changed = {ends: self._stated[ends] for ends in (*self._removed, *gained)}
        self._after = Closure(self._rulebook, overlaid(statements.links, changed))
        self._after.prepare(nodes)
        before.prepare({fact.holder for fact in self._facts})

    def kept_links(self) -> Iterator[Triple]:
        above = self._properties.above
        for ends, removed in sorted(self._removed.items()):
            yield from self._keep(ends, above(removed) & ~above(self._stated[ends]))
        for fact in sorted(self._facts, key=self._wholes_first):
            rule, holder, value = fact
            forward, backward = self._rulebook.passings[rule].gives
            spellings = [((holder, value), forward), ((value, holder), backward)]
            # One direction says it all. It is the one in which the data said it.
            if self._before.source(fact)[0] == value:
                spellings.reverse()
            for ends, given in spellings:
                said = Spelling(self._stated[ends], self._stated[ends[1], ends[0]])
                yield from self._keep(ends, given & ~self._rulebook.implied(said).forward)

    def _keep(self, ends: Ends, lost: Mask) -> Iterator[Triple]:
        subject, object_ = self._terms[ends[0]], self._terms[ends[1]]
        lost &= ~self._implying.properties(ends) & ~self._after.properties(ends)
        for number in _generating(self._properties, 0 if is_literal(subject) else lost):
            self._stated[ends] |= self._properties.only(number)
            self._after.state((*ends, self._properties.only(number)))
            yield subject, self._properties.terms[number], object_

    def _implies(self, fact: Fact) -> bool:
        rule, holder, value = fact
        properties = self._implying.properties
        implying = Spelling(properties((holder, value)), properties((value, holder)))
        return self._rulebook.passings[rule].gives.meets(implying)

    def _wholes_first(self, fact: Fact) -> tuple[int, Fact]:
        """A sort key that puts wholes before their parts, which have more causes."""
        return len(self._before.causes_of({fact})), fact

    def _masks(self, triples: Iterable[Triple]) -> dict[Ends, Mask]:
        linking = [triple for triple in triples if triple[1] in self._properties]
        nodes = self._statements.nodes(end for s, _, o in linking for end in (s, o))
        masks: dict[Ends, Mask] = defaultdict(int)
        for subject, predicate, object_ in linking:
            if subject in nodes and object_ in nodes:
                masks[nodes[subject], nodes[object_]] |= self._properties.bit(predicate)
        return masks


def _kept_classes(
    statements: Statements, implying: Implying, added: set[Triple]
) -> Iterator[Triple]:
    schema, terms = statements.rulebook.schema, statements.data.terms
    data = EditedData.of(statements.data, encode(implying.stated, terms), encode(added, terms))
    nodes = nodes_in(data.changed, terms)
    after = NodeFacts.about(data, nodes).bases(schema, terms, ())
    for instance, profile in statements.profiles(terms.texts[n] for n in nodes.tolist()).items():
        basis = after.get(terms[instance])
        if profile.basis.sort is Sort.RESOURCE:
            staying = basis if basis and basis.sort is Sort.RESOURCE else Basis()
            lost = profile.basis.certain(schema) & ~staying.certain(schema)
            lost &= schema.classes.candidates & ~implying.classes(instance)
            for number in _generating(schema.classes, lost):
                yield instance, RDF.type, schema.classes.terms[number]


def _generating(hierarchy: Hierarchy, terms: Mask) -> Iterator[int]:
    """The fewest of these that imply them all: the lowest, and only one of any equivalents."""
    while terms:
        number = hierarchy.in_order(terms)[-1]
        yield number
        terms &= ~hierarchy.up[number]
