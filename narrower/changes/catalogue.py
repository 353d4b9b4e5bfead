"""The language of changes: every name, with its arguments, its reverse and its sentence.

Names and argument orders are those of Papavassiliou et al., "Formalizing High-Level Change
Detection for RDF/S KBs", and for the heuristic changes those of Galani's thesis.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import StrEnum
from itertools import permutations

from narrower.changes.version import TermSort


class Category(StrEnum):
    """Coarse groups of changes, those that matter most to data first."""

    RENAMED = "renamed"
    REMOVED = "removed"
    RETIRED = "retired"
    MOVED = "moved"
    DOMAIN_AND_RANGE = "domain and range"
    ADDED = "added"
    RETYPED = "reclassified"
    AXIOMS = "axioms"
    STATEMENTS = "statements"
    WORDING = "wording"
    OTHER = "other"


@dataclass(frozen=True, slots=True)
class ChangeType:
    name: str
    parameters: tuple[str, ...]
    """A parameter that starts with a capital holds a set."""
    category: Category
    noun: str
    verb: str
    """With the noun, how a summary counts it: 3 labels removed."""
    sentence: str
    """A template over the parameters. A part in square brackets goes if a set in it is empty."""
    about: tuple[str, ...]
    reverse: str

    @property
    def structural(self) -> bool:
        return self.category not in (Category.WORDING, Category.OTHER)


PLURALS = {
    TermSort.CLASS: "Classes",
    TermSort.PROPERTY: "Properties",
    TermSort.CONCEPT: "Concepts",
    TermSort.INDIVIDUAL: "Individuals",
    TermSort.METACLASS: "Metaclasses",
    TermSort.METAPROPERTY: "Metaproperties",
}
PARENT = {
    TermSort.CLASS: "Superclass",
    TermSort.PROPERTY: "Superproperty",
    TermSort.CONCEPT: "Broader",
    TermSort.METACLASS: "SuperMetaclass",
    TermSort.METAPROPERTY: "SuperMetaproperty",
}
CHANGE_OF_PARENTS = {
    TermSort.CLASS: "Change_Superclasses",
    TermSort.PROPERTY: "Change_Superproperties",
    TermSort.CONCEPT: "Change_Broader",
    TermSort.METACLASS: "Change_SuperMetaclass",
    TermSort.METAPROPERTY: "Change_SuperMetaproperties",
}
GROUPED = {sort: PLURALS[sort] for sort in PARENT} | {TermSort.PROPERTY: "Properties_Under"}


def _type(
    signature: str, category: Category, tally: str, sentence: str, reverse: str | None = None
) -> ChangeType:
    """A type of change from its signature, such as `Add_Label(*term, label)`.

    Stars mark the parameters that it is about.
    """
    name, _, rest = signature.partition("(")
    marked = rest.removesuffix(")").split(", ")
    noun, _, verb = tally.partition(": ")
    return ChangeType(
        name,
        tuple(parameter.lstrip("*") for parameter in marked),
        category,
        noun,
        verb,
        sentence,
        tuple(parameter[1:] for parameter in marked if parameter.startswith("*")),
        reverse or name,
    )


def _added_and_deleted(
    signature: str, category: Category, noun: str, sentence: str
) -> Iterator[ChangeType]:
    """An addition and the deletion that mirrors it. The sentence follows "Added" or "Removed"."""
    addition = _type(f"Add_{signature}", category, f"{noun}: added", f"Added {sentence}")
    deletion = f"Delete_{addition.name.removeprefix('Add_')}".replace("_To_", "_From_")
    yield replace(addition, reverse=deletion, sentence=addition.sentence.replace("to/from", "to"))
    yield replace(
        addition,
        name=deletion,
        category=Category.REMOVED if category is Category.ADDED else category,
        verb="removed",
        sentence=f"Removed {sentence}".replace("to/from", "from"),
    )


def _opposites(one: ChangeType, other: ChangeType) -> Iterator[ChangeType]:
    yield replace(one, reverse=other.name)
    yield replace(other, reverse=one.name)


def _terms(sort: TermSort) -> Iterator[ChangeType]:
    noun = sort.lower()
    if sort is TermSort.INDIVIDUAL:
        parameters, place = "Types", "{term}[, of the class {Types}]"
    elif sort is TermSort.PROPERTY:
        parameters = "Parents, Children, Types, Linked, Domain, Range"
        place = "the property {term}[ under {Parents}][, from {Domain}][, to {Range}]"
    else:
        parameters = "Parents, Children, Types" + (
            "" if sort is TermSort.CONCEPT else ", Instances"
        )
        place = f"the {noun} {{term}}[ under {{Parents}}][, above {{Children}}]"
    signature = f"{sort}(*term, {parameters}, Comments, Labels)"
    yield from _added_and_deleted(signature, Category.ADDED, noun, place)
    yield from _added_and_deleted(
        f"Type_{sort}(*term)", Category.ADDED, noun, f"the {noun} {{term}}"
    )


def _successions(sort: TermSort) -> Iterator[ChangeType]:
    noun, renamed = sort.lower(), Category.RENAMED
    yield _type(f"Rename_{sort}(*old, *new)", renamed, f"{noun}: renamed", "Renamed {old} to {new}")
    for suffix in ("", "_Into_Existing"):
        merge, split = f"Merge_{PLURALS[sort]}{suffix}", f"Split_{sort}{suffix}"
        yield from _opposites(
            _type(f"{merge}(*Old, *new)", renamed, "merge", "Merged {Old} into {new}"),
            _type(f"{split}(*old, *New)", renamed, f"{noun}: split", "Split {old} into {New}"),
        )


def _places(sort: TermSort) -> Iterator[ChangeType]:
    noun, moved = sort.lower(), Category.MOVED

    def move(name: str, how: str) -> ChangeType:
        sentence = f"Moved {{term}}{how} from under {{Old}} to under {{New}}"
        return _type(f"{name}(*term, Old, New)", moved, f"{noun}: moved", sentence)

    def grouping(name: str, verb: str, sentence: str) -> ChangeType:
        return _type(
            f"{name}_{GROUPED[sort]}(*Terms, parent)", moved, f"grouping: {verb}", sentence
        )

    yield from _opposites(move(f"Pull_up_{sort}", " up"), move(f"Pull_down_{sort}", " down"))
    yield move(f"Move_{sort}", "")
    yield move(CHANGE_OF_PARENTS[sort], "")
    yield from _opposites(
        grouping("Group", "added", "Put {Terms} under {parent}"),
        grouping("Ungroup", "removed", "Took {Terms} out from under {parent}"),
    )
    parent = "broader concept" if sort is TermSort.CONCEPT else "parent"
    yield from _added_and_deleted(
        f"{PARENT[sort]}(*term, parent)", moved, parent, f"{{parent}} as a {parent} of {{term}}"
    )


def _types(sort: TermSort) -> Iterator[ChangeType]:
    def reclassify(suffix: str, how: str) -> ChangeType:
        return _type(
            f"Reclassify_{sort}{suffix}(*term, *Old, *New)",
            Category.RETYPED,
            f"{sort.lower()}: reclassified",
            f"Reclassified {{term}} from {{Old}} to {how}{{New}}",
        )

    yield from _opposites(
        reclassify("_Higher", "the broader "), reclassify("_Lower", "the narrower ")
    )
    yield reclassify("", "")
    yield from _added_and_deleted(
        f"Type_To_{sort}(*term, *type)",
        Category.RETYPED,
        "classification",
        "the class {type} to/from {term}",
    )


def _retypings() -> Iterator[ChangeType]:
    for old, new in permutations(TermSort, 2):
        yield _type(
            f"Retype_{old}_To_{new}(*term)",
            Category.RETYPED,
            "term: turned into another kind",
            f"Turned the {old.lower()} {{term}} into {_a(new.lower())}",
            reverse=f"Retype_{new}_To_{old}",
        )


def _domains_and_ranges() -> Iterator[ChangeType]:
    category = Category.DOMAIN_AND_RANGE

    def change(name: str, end: str, verb: str) -> ChangeType:
        sentence = f"{verb.capitalize()} the {end} of {{property}} from {{old}} to {{new}}"
        return _type(f"{name}(*property, old, new)", category, f"{end}: {verb}", sentence)

    for name in ("Domain", "Range"):
        end = name.lower()
        yield from _opposites(
            change(f"Generalize_{name}", end, "widened"),
            change(f"Specialize_{name}", end, "narrowed"),
        )
        yield change(f"Change_{name}", end, "changed")
        for prefix, role in (("", f"a {end}"), ("Allowed_", f"an allowed {end}")):
            sentence = f"{{class}} as {role} of {{property}}"
            yield from _added_and_deleted(
                f"{prefix}{name}(*property, class)", category, end, sentence
            )
    yield from _opposites(
        change("Change_To_Datatype_Property", "range", "changed"),
        change("Change_To_Object_Property", "range", "changed"),
    )


def _retirements() -> Iterator[ChangeType]:
    retired = Category.RETIRED
    yield from _opposites(
        _type("Deprecate_Term(*term)", retired, "term: deprecated", "Deprecated {term}"),
        _type("Reinstate_Term(*term)", retired, "term: reinstated", "Reinstated {term}"),
    )
    for name, sentence in (
        ("Replacement", "{successor} as the replacement of {term}"),
        ("Alternative", "{successor} as a term to consider instead of {term}"),
        ("Alias", "{term} as an alias of {successor}"),
    ):
        yield from _added_and_deleted(f"{name}(*term, *successor)", retired, name.lower(), sentence)


def _axioms() -> Iterator[ChangeType]:
    for name, noun, relation in (
        ("Equivalence", "equivalence", "mean the same"),
        ("Disjointness", "disjointness axiom", "exclude each other"),
        ("Inverse", "inverse", "are each other's inverse"),
    ):
        sentence = f"the rule that {{term}} and {{other}} {relation}"
        yield from _added_and_deleted(f"{name}(*term, *other)", Category.AXIOMS, noun, sentence)


def _structures() -> Iterator[ChangeType]:
    for name, category, noun, what in (
        ("Restriction", Category.AXIOMS, "restriction", "a restriction on {term}"),
        ("Axiom", Category.AXIOMS, "axiom", "an axiom ({link}) about {term}"),
        ("Structure", Category.STATEMENTS, "nested value", "a nested value for {link} of {term}"),
        ("Axiom_Annotation", Category.OTHER, "note", "a note on the {link} of {term}"),
    ):
        yield from _added_and_deleted(
            f"{name}(*term, link, Contents)", category, noun, f"{what}[, with {{Contents}}]"
        )
        sentence = f"Changed {what}[, taking out {{Old}}][, putting in {{New}}]"
        yield _type(f"Change_{name}(*term, link, Old, New)", category, f"{noun}: changed", sentence)


def _values() -> Iterator[ChangeType]:
    yield from _added_and_deleted(
        "Property_Instance(*subject, *property, *object)",
        Category.STATEMENTS,
        "statement",
        "the statement: {subject} – {property} – {object}",  # noqa: RUF001
    )
    for name, category, parameters, what in (
        ("Label", Category.WORDING, "*term", "label"),
        ("Comment", Category.WORDING, "*term", "comment"),
        ("Annotation", Category.OTHER, "*term, property", "{property}"),
    ):
        noun = name.lower()
        yield from _added_and_deleted(
            f"{name}({parameters}, value)", category, noun, f"the {what} {{value}} to/from {{term}}"
        )
        sentence = f"Changed the {what} of {{term}} from {{old}} to {{new}}"
        yield _type(
            f"Change_{name}({parameters}, old, new)", category, f"{noun}: changed", sentence
        )


def _a(noun: str) -> str:
    return f"an {noun}" if noun[0] in "aeiou" else f"a {noun}"


def _all() -> Iterator[ChangeType]:
    yield _type(
        "Move_Namespace(old, new)",
        Category.RENAMED,
        "namespace: moved",
        "Moved the terms in {old} to {new}",
    )
    for sort in TermSort:
        yield from (*_successions(sort), *_terms(sort), *_types(sort))
        if sort in PARENT:
            yield from _places(sort)
    yield from (*_retypings(), *_domains_and_ranges(), *_retirements())
    yield from (*_axioms(), *_structures(), *_values())


CATALOGUE = {
    type_.name: type_
    for type_ in sorted(_all(), key=lambda type_: list(Category).index(type_.category))
}
"""In the order in which a diff lists its changes."""
