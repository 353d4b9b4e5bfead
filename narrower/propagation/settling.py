"""What propagated statements mean for possibilities: profiles stay, but nobody is asked."""

from collections.abc import Callable, Iterable, Mapping

from narrower.decisions.batch import Propagate
from narrower.possibilities.profiles import LinkProfile, Pair
from narrower.propagation.closure import Closure
from narrower.propagation.links import Ends, Links, Node, overlaid
from narrower.propagation.rulebook import Rulebook
from narrower.rdf.terms import Term, Triple
from narrower.schema.masks import Mask
from narrower.schema.schema import Schema


def without_propagated(schema: Schema, pair: Pair, propagated: Mask) -> Pair:
    """The pair as listings see it."""
    if not pair.undecided & propagated:
        return pair
    link = pair.linked(schema, pair.link.stated, pair.possible & ~propagated)
    return pair._replace(link=link._replace(conditional=link.conditional & ~propagated))


def propagator(
    rulebook: Rulebook,
    links: Links,
    pairs: Mapping[Ends, tuple[Term, Term]],
    terms_of: Callable[[Iterable[Node]], Mapping[Node, Term]],
) -> Propagate:
    """The function by which a `DecisionBatch` that holds these pairs asks what rules give them."""
    properties = rulebook.schema.properties

    def propagate(in_batch: Mapping[tuple[Term, Term], LinkProfile]) -> dict[Triple, Triple]:
        stated = {ends: in_batch[pair].stated for ends, pair in pairs.items() if pair in in_batch}
        closure = Closure(rulebook, overlaid(links, stated))
        sources = {
            (pairs[ends][0], term, pairs[ends][1]): closure.explain(
                ends, properties.bit(term)
            ).source
            for ends, given in closure.between(pairs).items()
            for term in properties.members(given)
        }
        terms = terms_of({node for s, o, _ in sources.values() for node in (s, o)})
        return {
            triple: (terms[s], properties.members(stated)[-1], terms[o])
            for triple, (s, o, stated) in sources.items()
        }

    return propagate
