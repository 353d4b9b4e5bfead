"""What a person should know about data that has just been read, before anyone works on it."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from narrower.changes import Matcher, match_terms
from narrower.changes.phrases import NameOf
from narrower.clashes import Clash, clashing, summarised
from narrower.plain import Plain
from narrower.possibilities.profiles import Sort
from narrower.possibilities.state import State
from narrower.rdf.graph import Graph
from narrower.rdf.terms import Term, split_iri
from narrower.rdf.vocabulary import RDF, RDFS, is_built_in
from narrower.report_text import largest_first, paragraphs, section
from narrower.schema.axioms import Axioms
from narrower.term_uses import described_terms, vocabulary_uses
from narrower.wording import counted


@dataclass(frozen=True)
class NearNamespace(Plain):
    """The data writes the ontology's terms under another spelling of its namespace."""

    used: str
    defined: str
    statements: int
    mapping: Mapping[Term, Term]

    def describe(self) -> str:
        size = f"{counted(len(self.mapping), 'term')}, {counted(self.statements, 'statement')}"
        return f"the data has {self.used} where the ontology has {self.defined}: {size}"


@dataclass(frozen=True)
class ImportReport(Plain):
    triples: int
    instances: int
    classes: int
    """Those that the data uses, as with `properties`."""
    properties: int
    unknown: Mapping[Term, int]
    """Terms that neither the ontology nor the data defines, with their statements."""
    near_namespaces: tuple[NearNamespace, ...]
    deprecated: Mapping[Term, int]
    clashes: tuple[Clash, ...]
    missing_imports: tuple[Term, ...]
    warnings: tuple[str, ...]

    @property
    def unmatched(self) -> dict[Term, int]:
        """The unknown terms that mapping a namespace would not settle."""
        mapped = {term for near in self.near_namespaces for term in near.mapping}
        return {term: uses for term, uses in self.unknown.items() if term not in mapped}

    def describe(self, name_of: NameOf = str) -> str:
        return paragraphs(
            f"{counted(self.triples, 'statement')} about {counted(self.instances, 'instance')}, "
            f"using {counted(self.classes, 'class')} and {counted(self.properties, 'property')}.",
            section(
                "Namespaces that nearly match (`narrower kb map` maps them)",
                (near.describe() for near in self.near_namespaces),
            ),
            section(
                "Terms that the ontology does not know",
                largest_first(self.unmatched, "statement", name_of),
            ),
            section(
                "Deprecated terms in use", largest_first(self.deprecated, "statement", name_of)
            ),
            section("Disjointness clashes", (clash.describe(name_of) for clash in self.clashes)),
            section("Imports that are missing", self.missing_imports),
            section("Warnings", self.warnings),
        )


def import_report(state: State) -> ImportReport:
    schema, axioms, population = state.schema, state.ontology.axioms, state.population
    uses = vocabulary_uses(state.data)
    defined = axioms.classes | axioms.properties
    foreign = [term for term in uses if term not in defined and not is_built_in(term)]
    own = described_terms(state.data, foreign)
    unknown = {term: uses[term] for term in foreign if term not in own}
    sizes = population.instances.sizes()
    return ImportReport(
        triples=len(state.data),
        instances=sum(n for profile, n in sizes.items() if profile.basis.sort is Sort.RESOURCE),
        classes=sum(term in schema.classes for term in uses),
        properties=sum(term in schema.properties for term in uses),
        unknown=unknown,
        near_namespaces=_near_namespaces(unknown, axioms),
        deprecated={term: n for term, n in uses.items() if term in schema.axioms.deprecated},
        clashes=summarised(clashing(population), population),
        missing_imports=tuple(state.ontology.missing_imports),
        warnings=(*state.ontology.dataset.warnings, *state.data.warnings),
    )


def _near_namespaces(unknown: Mapping[Term, int], axioms: Axioms) -> tuple[NearNamespace, ...]:
    # The matcher that proposes the plan, but shown only the namesakes: this runs on every import.
    names = {split_iri(term)[1] for term in unknown}
    namesakes = Graph(
        (term, RDF.type, kind)
        for terms, kind in ((axioms.classes, RDFS.Class), (axioms.properties, RDF.Property))
        for term in terms
        if names and split_iri(term)[1] in names
    )
    mappings: dict[tuple[str, str], dict[Term, Term]] = {}
    statements = Counter[tuple[str, str]]()
    for match in match_terms(namesakes, namesakes, also_old=unknown, matchers=[Matcher.NAMESPACE]):
        (old,), (new,) = match.old, match.new
        namespaces = split_iri(old)[0], split_iri(new)[0]
        mappings.setdefault(namespaces, {})[old] = new
        statements[namespaces] += unknown[old]
    return tuple(NearNamespace(*pair, n, mappings[pair]) for pair, n in statements.most_common())
