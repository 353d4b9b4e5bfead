"""What the terms of one version of the ontology are called in another."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from narrower.rdf.terms import Term


@dataclass(frozen=True)
class TermMapping:
    """What a plan means for possibilities, apart from the triples that it rewrites."""

    renames: Mapping[Term, Term] = field(default_factory=dict)
    """Old name to new name. Possibilities and rejections follow."""
    asks: Mapping[Term, tuple[Term, ...]] = field(default_factory=dict)
    """Wherever the key is stated, its successors become possible."""

    def then(self, later: "TermMapping") -> "TermMapping":
        """The effect of this one followed by a later one."""

        def name(term: Term) -> Term:
            return later.renames.get(term, term)

        asks = {name(old): tuple(map(name, new)) for old, new in self.asks.items()}
        for old, new in later.asks.items():
            asks[old] = tuple(dict.fromkeys(asks.get(old, ()) + new))
        renames = {**later.renames, **{old: name(new) for old, new in self.renames.items()}}
        return TermMapping({old: new for old, new in renames.items() if old != new}, asks)
