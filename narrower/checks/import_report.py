"""What a person should know about data that has just been read, before anyone works on it."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from narrower.changes import Matcher, match_terms
from narrower.checks.clashes import Clash, clashes
from narrower.checks.term_uses import described_terms, use_counts, value_uses, vocabulary_uses
from narrower.possibilities.contents import Contents
from narrower.rdf.dataset import Dataset
from narrower.rdf.graph import Graph
from narrower.rdf.prefixes import disagreements
from narrower.rdf.terms import Term, other_scheme, split_iri
from narrower.rdf.vocabulary import RDF, RDFS, is_built_in
from narrower.schema.axioms import Axioms
from narrower.schema.schema import Schema
from narrower.serializing import Serializable
from narrower.text import NameOf, counted, largest_first, paragraphs, section

MOST_UNDEFINED_VALUES = 1_000


@dataclass(frozen=True)
class NearNamespace(Serializable):
    """The data writes the ontology's terms under another spelling of its namespace."""

    used: str
    defined: str
    statements: int
    mapping: Mapping[Term, Term]

    def describe(self) -> str:
        size = f"{counted(len(self.mapping), 'term')}, {counted(self.statements, 'statement')}"
        return f"the data has {self.used} where the ontology has {self.defined}: {size}"


@dataclass(frozen=True)
class ImportReport(Serializable):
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
    classifying: Mapping[Term, int] = field(default_factory=dict)
    """The properties whose objects are concepts, with the number of those values."""
    undefined_values: Mapping[Term, int] = field(default_factory=dict)
    """Their commonest other objects that nothing defines or describes, with their statements."""
    more_undefined_values: int = 0

    @property
    def unmatched(self) -> dict[Term, int]:
        """The unknown terms that mapping a namespace would not settle.

        A classifying property gets its suggestions whether or not the ontology knows it.
        """
        mapped = {*self.classifying, *(t for near in self.near_namespaces for t in near.mapping)}
        return {term: uses for term, uses in self.unknown.items() if term not in mapped}

    def describe(self, name_of: NameOf = str) -> str:
        return paragraphs(
            f"{counted(self.triples, 'statement')} about {counted(self.instances, 'instance')}, "
            f"using {counted(self.classes, 'class')} and {counted(self.properties, 'property')}.",
            section(
                "Properties whose values are refined (`narrower kb values` changes that)",
                largest_first(self.classifying, "value", name_of),
            ),
            section(
                "Namespaces that nearly match (`narrower kb map` maps them)",
                (near.describe() for near in self.near_namespaces),
            ),
            section(
                "Terms that the ontology does not know",
                largest_first(self.unmatched, "statement", name_of),
            ),
            section(
                "Values that the ontology does not define, which are kept but not refined",
                largest_first(self.undefined_values, "statement", name_of),
            ),
            f"So are {self.more_undefined_values:,} rarer ones." * bool(self.more_undefined_values),
            section(
                "Deprecated terms in use", largest_first(self.deprecated, "statement", name_of)
            ),
            section("Disjointness clashes", (clash.describe(name_of) for clash in self.clashes)),
            section("Imports that are missing", self.missing_imports),
            section("Warnings", self.warnings),
        )


def import_report(contents: Contents, loaded: Dataset | None = None) -> ImportReport:
    """The report on a knowledge base's data.

    `loaded` is what has just been loaded, if that is not all the data.

    Only its values are looked at, since there are no counts by concept to tell of the others'.
    """
    schema, ontology, data = contents.schema, contents.ontology, contents.data
    uses, unknown = vocabulary_uses(data), _unknown_terms(contents)
    ambiguous = disagreements(ontology.prefixes, (data if loaded is None else loaded).prefixes)
    values = value_uses(data if loaded is None else loaded, contents.classifying)
    in_hand = (data if loaded is None else loaded).terms.texts
    strays = _stray_concepts(contents, in_hand)
    undefined = _undefined_values(contents, {t: n for t, n in values.items() if t not in strays})
    deprecated = schema.axioms.deprecated
    return ImportReport(
        triples=len(data),
        instances=contents.tally().instances,
        classes=sum(term in schema.classes for term in uses),
        properties=sum(term in schema.properties for term in uses),
        unknown=unknown | strays,
        near_namespaces=_near_namespaces(unknown, strays, ontology.axioms),
        deprecated={term: n for term, n in (uses + values).items() if term in deprecated},
        clashes=clashes(schema, contents.groups()) if schema.axioms.disjoint else (),
        missing_imports=tuple(ontology.missing_imports),
        warnings=(*ontology.dataset.warnings, *data.warnings, *ambiguous.values()),
        classifying=dict(contents.classifying),
        undefined_values=dict(undefined.most_common(MOST_UNDEFINED_VALUES)),
        more_undefined_values=max(0, len(undefined) - MOST_UNDEFINED_VALUES),
    )


def near_namespaces(contents: Contents) -> tuple[NearNamespace, ...]:
    """The namespaces in the data that nearly match the ontology's, without the whole report."""
    strays = _stray_concepts(contents, map(other_scheme, contents.schema.axioms.concepts))
    return _near_namespaces(_unknown_terms(contents), strays, contents.ontology.axioms)


def _stray_concepts(contents: Contents, among: Iterable[Term]) -> dict[Term, int]:
    """Values that have https where their thesaurus has http, or the reverse, with their uses."""
    schema, concepts = contents.schema, contents.ontology.axioms.concepts
    strays = (t for t in among if other_scheme(t) in concepts and not is_defined_value(schema, t))
    return dict(sorted(use_counts(contents.data, strays).items())) if concepts else {}


def _unknown_terms(contents: Contents) -> dict[Term, int]:
    axioms, uses = contents.ontology.axioms, vocabulary_uses(contents.data)
    defined = axioms.classes | axioms.properties
    if axioms.concepts and not defined:
        return {}  # A thesaurus alone is not expected to know the data's classes and properties.
    foreign = sorted(term for term in uses if term not in defined and not is_built_in(term))
    own = described_terms(contents.data, foreign)
    return {term: uses[term] for term in foreign if term not in own}


def _undefined_values(contents: Contents, values: Mapping[Term, int]) -> Counter[Term]:
    """The values that neither the ontology nor the data describes, with their uses.

    A subject may well be a person whom the data describes, and that is no finding.
    """
    foreign = sorted(term for term in values if not is_defined_value(contents.schema, term))
    own = described_terms(contents.data, foreign)
    return Counter({term: values[term] for term in foreign if term not in own})


def is_defined_value(schema: Schema, term: Term) -> bool:
    if term in schema.axioms.dropped:
        return False
    return schema.defines(term) or term in schema.individuals or is_built_in(term)


def _near_namespaces(
    unknown: Mapping[Term, int], strays: Mapping[Term, int], axioms: Axioms
) -> tuple[NearNamespace, ...]:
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
    matches = match_terms(namesakes, namesakes, also_old=unknown, matchers=[Matcher.NAMESPACE])
    pairs = [(match.old[0], match.new[0]) for match in matches]
    for old, new in (*pairs, *((stray, other_scheme(stray)) for stray in strays)):
        namespaces = split_iri(old)[0], split_iri(new)[0]
        mappings.setdefault(namespaces, {})[old] = new
        statements[namespaces] += unknown.get(old) or strays[old]
    return tuple(NearNamespace(*pair, n, mappings[pair]) for pair, n in statements.most_common())
