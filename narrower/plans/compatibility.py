"""Whether all that followed from the current version follows from the new one too.

That is Definition 6 of the specificity paper, with a thesaurus's concepts counted as terms.
"""

from collections.abc import Callable

from narrower.changes.phrases import listed
from narrower.plans.routes import Routes
from narrower.rdf.terms import Term
from narrower.rdf.vocabulary import is_built_in
from narrower.schema.axioms import Axioms, Pairs
from narrower.schema.hierarchy import Hierarchy
from narrower.schema.schema import End, Schema
from narrower.text import counted


def compatibility(old: Axioms, new: Axioms, schema: Schema, routes: Routes) -> str:
    """One sentence that says whether the new version is backward compatible, and what it loses.

    `schema` is the new version compiled. A renamed term does not count as lost.
    """
    name = routes.mapping.name
    present = new.classes | new.properties | new.concepts

    def gone(terms: frozenset[Term], kept: frozenset[Term]) -> int:
        return sum(name(term) not in kept and not is_built_in(term) for term in terms)

    def broken(before: Pairs, after: Pairs, follows: Callable[[Term, Term], object]) -> int:
        # What was said of a lost term is counted with that term.
        pairs = ((name(first), name(second)) for first, second in before - after)
        doubtful = (pair for pair in pairs if pair not in after and present.issuperset(pair))
        return sum(not follows(*pair) for pair in doubtful)

    def is_below(hierarchy: Callable[[], Hierarchy]) -> Callable[[Term, Term], object]:
        return lambda low, high: hierarchy().above(hierarchy().bit(low)) & hierarchy().bit(high)

    def implies(end: End) -> Callable[[Term, Term], object]:
        return lambda p, class_: end.implied(schema.properties.bit(p)) & schema.classes.bit(class_)

    lost = {
        "class": gone(old.classes, new.classes),
        "property": gone(old.properties, new.properties),
        "concept": gone(old.concepts, new.concepts | new.classes),
        "subclass link": broken(old.subclasses, new.subclasses, is_below(lambda: schema.classes)),
        "subproperty link": broken(
            old.subproperties, new.subproperties, is_below(lambda: schema.properties)
        ),
        "broader link": broken(old.broader, new.broader, is_below(lambda: schema.concepts)),
        "domain": broken(old.domains, new.domains, implies(schema.domains)),
        "range": broken(old.ranges, new.ranges, implies(schema.ranges)),
    }
    defined = old.classes | old.properties | old.concepts
    renamed = len(defined & routes.mapping.renames.keys() - present)
    proviso = f" apart from {counted(renamed, 'renamed term')}" if renamed else ""
    if not any(lost.values()):
        return f"The new version is backward compatible{proviso}."
    losses = listed([counted(size, noun) for noun, size in lost.items() if size])
    return f"The new version is not backward compatible: it loses {losses}."
