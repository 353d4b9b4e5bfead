"""Which shapes, queries and extensions name a term that an upgrade renames or retires."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cached_property

from narrower.checks.dependents import DependentKind, OutdatedName
from narrower.dependents.files import Dependent
from narrower.plans.routes import Routes
from narrower.plans.statuses import Status, Statuses
from narrower.rdf.terms import Term, Triple, is_blank, is_iri, is_literal
from narrower.rdf.vocabulary import RDF, is_built_in
from narrower.schema.ontology import Ontology


class Fates:
    """What becomes of each term.

    `former` has the names that earlier upgrades did away with, each with its present name if it
    has one. A saved file may still use them.
    """

    def __init__(
        self, old: Ontology, new: Ontology, routes: Routes, former: Mapping[Term, Term]
    ) -> None:
        self._versions, self._routes, self._former = (old, new), routes, former

    @cached_property
    def _statuses(self) -> Statuses:
        return Statuses(*self._versions)

    def of(self, term: Term) -> tuple[str, tuple[Term, ...]] | None:
        """Its fate and its successors, or None if it can go on being used."""
        routes, step = self._routes, self._routes.fates.get(term)
        if term in routes.moves:
            return "renamed" if routes.is_renamed(term) else "replaced", (routes.end(term),)
        if step and step.action == "invert":
            return "inverted", (routes.end(step.new),)
        status = Status.KEPT if is_built_in(term) else self._statuses[term]
        if status.is_retired:
            said = self._statuses.retirement(term)
            named = routes.mapping.asks.get(term) or self._statuses.successors(term)
            return status.value, tuple(named or said.alias_of)
        if status is Status.UNKNOWN and term in self._former:
            present = self._former[term]
            return ("renamed", (routes.end(present),)) if present else ("dropped", ())
        return None


def in_files(files: Iterable[Dependent], fates: Fates) -> Iterator[OutdatedName]:
    for file in files:
        for term, lines in sorted(file.terms.items(), key=lambda each: each[::-1]):
            if fate := fates.of(term):
                is_target = term in file.targets
                yield OutdatedName(file.kind, file.name, tuple(lines), term, *fate, is_target)


def in_extension(extension: Collection[Triple], fates: Fates) -> Iterator[OutdatedName]:
    """Yield the renamed or retired terms that the data's own terms build on.

    Labels and declarations do not count, since a copy of those does not build on the term.
    """
    links = [(s, o) for s, p, o in extension if p != RDF.type and not is_literal(o)]
    holders = {o: s for s, o in sorted(links) if is_blank(o)}
    pairs = {(named_holder(s, holders) or s, o) for s, o in links}
    for own, term in sorted(pairs | {pair[::-1] for pair in pairs}):
        if is_iri(own) and is_iri(term) and (fate := fates.of(term)) and not fates.of(own):
            yield OutdatedName(DependentKind.EXTENSION, own, (), term, *fate)


def named_holder(node: Term, holders: Mapping[Term, Term]) -> Term:
    """The node, or else the nearest one with an IRI that leads to it. Empty if there is none."""
    seen = set()
    while is_blank(node) and node not in seen:
        seen.add(node)
        node = holders.get(node, "")
    return node if is_iri(node) else ""
