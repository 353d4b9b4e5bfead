"""What a refresh does to the statements, the instances and the decisions."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass

from narrower.decisions.decision import Standing
from narrower.possibilities.claims import nodes_of
from narrower.possibilities.contents import Contents, is_resource
from narrower.possibilities.value_statements import values_among
from narrower.rdf.dataset import OBJECT
from narrower.rdf.indexed import EditedData
from narrower.rdf.terms import Term, Triple
from narrower.schema.axioms import Pairs
from narrower.schema.masks import union
from narrower.schema.schema import Vocabulary
from narrower.serializing import Serializable
from narrower.text import NameOf, counted, paragraphs, section

_EXAMPLES = 5
_MOST_EXTENDED = 20


@dataclass(frozen=True)
class Summary(Serializable):
    added: int
    removed: int
    new_instances: int
    gone_instances: int
    decisions_kept: int = 0
    decisions_unmatched: int = 0
    """Their instance, or one end of their link, is no longer there."""
    unmatched_examples: tuple[tuple[Term, ...], ...] = ()
    decisions_overruled: int = 0
    """Rejections of what the new data states or implies."""
    overruled_examples: tuple[tuple[Term, ...], ...] = ()
    unmatched_verdicts: tuple[str, ...] = ()
    """For each of the unmatched examples, "accepted" or "rejected"."""
    extended: tuple[Term, ...] = ()
    """Some of the terms in use below which the load puts others. It opens nothing by itself."""
    refinements_gained: int = 0
    refinements_lost: int = 0

    @property
    def unmatched_decisions(self) -> list[tuple[str, tuple[Term, ...]]]:
        """The examples of unmatched decisions, each after its verdict.

        The verdicts are empty in a summary that release 0.1.0 stored.
        """
        verdicts = self.unmatched_verdicts or [""] * len(self.unmatched_examples)
        return list(zip(verdicts, self.unmatched_examples, strict=True))

    def describe(self, name_of: NameOf = str) -> str:
        def triples(examples: Iterable[tuple[Term, ...]]) -> list[str]:
            return [" ".join(map(name_of, triple)) for triple in examples]

        lines = [
            f"Statements: {self.added:,} added, {self.removed:,} removed.",
            f"Instances: {self.new_instances:,} new, {self.gone_instances:,} gone.",
        ]
        if self.decisions_kept or self.decisions_unmatched or self.decisions_overruled:
            lines.append(
                f"Decisions: {self.decisions_kept:,} kept, "
                f"{self.decisions_unmatched:,} with no match."
            )
        if self.refinements_gained or self.refinements_lost:
            gained, lost = self.refinements_gained, self.refinements_lost
            lines.append(f"Refinements to decide: {gained:,} gained, {lost:,} lost.")
        unmatched = (
            " ".join(map(name_of, triple)) + (verdict and f" ({verdict})")
            for verdict, triple in self.unmatched_decisions
        )
        overruled = counted(self.decisions_overruled, "rejection")
        return paragraphs(
            "\n".join(lines),
            section("No match for decisions such as", unmatched),
            section(
                f"The new data overrules {overruled}, such as", triples(self.overruled_examples)
            ),
        )


def summarise(
    before: Contents,
    after: Contents,
    edit: EditedData,
    decided: Collection[Triple] = (),
    refinements: tuple[int, int] = (0, 0),
) -> Summary:
    """Count what a load does to the statements, the instances and the decisions.

    `decided` holds each triple that curators have accepted or rejected.

    `refinements` is how many are gained and how many are lost.
    """
    instances = Counter[tuple[bool, bool]]()
    for group in after.touched_groups():
        instances[is_resource(group.before), is_resource(group.after)] += group.size
    was, now = before.batch(decided), after.batch(decided)
    kept, unmatched, overruled = 0, [], []
    for triple in sorted(set(decided)):
        nodes = nodes_of(after.schema, triple)
        if not all(node in was.instances for node in nodes):
            continue  # An earlier refresh has reported it.
        certain = was.standing(triple) is Standing.CERTAIN, now.standing(triple) is Standing.CERTAIN
        if not all(node in now.instances for node in nodes) or certain == (True, False):
            unmatched.append(triple)
        elif certain == (False, True):
            overruled.append(triple)
        else:
            kept += 1
    return Summary(
        added=len(edit.added),
        removed=len(edit.removed),
        new_instances=instances[False, True],
        gone_instances=instances[True, False],
        refinements_gained=refinements[0],
        refinements_lost=refinements[1],
        decisions_kept=kept,
        decisions_unmatched=len(unmatched),
        unmatched_examples=tuple(unmatched[:_EXAMPLES]),
        decisions_overruled=len(overruled),
        overruled_examples=tuple(overruled[:_EXAMPLES]),
        unmatched_verdicts=tuple(
            "accepted" if was.standing(triple) is Standing.CERTAIN else "rejected"
            for triple in unmatched[:_EXAMPLES]
        ),
        extended=tuple(_extended(before, after)[:_MOST_EXTENDED]),
    )


def _extended(before: Contents, after: Contents) -> list[Term]:
    """The lowest terms that the data stated already, above those that have gained a parent."""
    was, now, found = before.schema.axioms, after.schema.axioms, set[Term]()
    if was is now:
        return []
    classes, properties = before.data.term_counts()
    if edges := now.subproperties - was.subproperties:
        found.update(_lowest_above(after.schema.properties, edges, properties.keys().__and__))
    if edges := (now.subclasses - was.subclasses) | (now.broader - was.broader):

        def in_use(terms: list[Term]) -> set[Term]:
            values = values_among(before.schema, before.data, terms)[:, OBJECT].tolist()
            return classes.keys() & terms | {before.data.terms.texts[n] for n in set(values)}

        vocabulary = after.schema.concepts if now.knows_concepts else after.schema.classes
        found.update(_lowest_above(vocabulary, edges, in_use))
    return sorted(found)


def _lowest_above(
    vocabulary: Vocabulary, edges: Pairs, in_use: Callable[[list[Term]], Iterable[Term]]
) -> list[Term]:
    parents = {vocabulary.number[parent] for _, parent in edges}
    used = vocabulary.mask(
        in_use(vocabulary.members(vocabulary.above(vocabulary.of_numbers(parents))))
    )
    nearest = union(vocabulary.lowest(vocabulary.up[parent] & used) for parent in parents)
    return vocabulary.members(nearest & vocabulary.candidates)
