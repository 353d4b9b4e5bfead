"""What a plan can do, described so that a form, a table and the checks all read the same list."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum


class TermRole(StrEnum):
    """What a term is to an ontology."""

    CLASS = "class"
    PROPERTY = "property"
    CONCEPT = "concept"
    """One of a thesaurus. A class can be a value too, and a datatype counts as a class."""
    INDIVIDUAL = "individual"


class Takes(StrEnum):
    """What may stand in an argument's cell."""

    CLASS = "class"
    PROPERTY = "property"
    LIKE_OLD = "like_old"
    """A class if `old` is a class, a property if it is a property, and so on."""
    NUMBER = "number"


@dataclass(frozen=True)
class Argument:
    column: str
    label: str
    takes: Takes
    required: bool = True


@dataclass(frozen=True)
class Action:
    """One thing that a row of a plan can do, such as to rename, with the columns that it takes."""

    label: str
    help: str
    applies_to: tuple[TermRole, ...]
    arguments: tuple[Argument, ...] = ()
    """With `new`, if the action uses it. Other cells of its row are ignored."""
    is_fate: bool = True
    """It says what becomes of the term itself, so the term can have no other such action."""
    repeats: bool = False
    """One term may have several rows of it."""
    deletes: bool = False
    is_pattern: bool = False


_ANY = tuple(TermRole)
_CLASS, _PROPERTY = (TermRole.CLASS,), (TermRole.PROPERTY,)
_CONCEPT = (TermRole.CONCEPT,)

ACTIONS: Mapping[str, Action] = {
    "rename": Action(
        "Rename",
        "It is the same thing under a new name: statements, suggestions and rejections all follow.",
        _ANY,
        (Argument("new", "New name", Takes.LIKE_OLD),),
    ),
    "replace": Action(
        "Replace",
        "Its statements move to another term; what curators rejected for the old one does not.",
        _ANY,
        (Argument("new", "Successor", Takes.LIKE_OLD),),
    ),
    "invert": Action(
        "Invert",
        "Its statements move to a property that runs the other way, with their ends swapped.",
        _PROPERTY,
        (Argument("new", "Inverse property", Takes.PROPERTY),),
    ),
    "ask": Action(
        "Ask curators",
        "Its statements stay, and curators choose among the successors for each of them.",
        _CLASS + _PROPERTY + _CONCEPT,
        (Argument("new", "Successor to offer", Takes.LIKE_OLD),),
        repeats=True,
    ),
    "keep": Action("Keep", "Its statements stay as they are.", _ANY),
    "generalize": Action(
        "Generalize",
        "Its statements move up to the nearest broader terms that the new version still has.",
        _CLASS + _PROPERTY + _CONCEPT,
        (Argument("new", "Only to this broader term", Takes.LIKE_OLD, required=False),),
    ),
    "delete": Action(
        "Delete statements",
        "The statements that use it are deleted; the rest of each instance stays.",
        _CLASS + _PROPERTY + _CONCEPT,
        deletes=True,
    ),
    "open": Action(
        "Treat as new",
        "It counts as new in this upgrade, so curators are asked about it wherever it may hold.",
        _CLASS + _PROPERTY + _CONCEPT,
        is_fate=False,
    ),
    "merge_into_parent": Action(
        "Merge into parent",
        "Its instances, and your own subclasses and properties of it, pass to its parent.",
        _CLASS + _CONCEPT,
        (Argument("new", "Only into this parent", Takes.LIKE_OLD, required=False),),
        is_pattern=True,
    ),
    "cut": Action(
        "Cut class",
        "Its instances, and those of the subclasses that go with it, are deleted with all that is "
        "said of them; its properties stay in use elsewhere.",
        _CLASS,
        deletes=True,
        is_pattern=True,
    ),
    "delete_subtree": Action(
        "Delete subtree",
        "Its instances and those of its subclasses are deleted, and so is every use of the "
        "properties that go with those classes. Of concepts only the values are deleted.",
        _CLASS + _CONCEPT,
        deletes=True,
        is_pattern=True,
    ),
    "move_property": Action(
        "Move along a link",
        "Each value of this property moves from its instance to the instance that it is linked to.",
        _PROPERTY,
        (
            Argument("link", "Link to follow", Takes.PROPERTY),
            Argument("class", "Only from instances of", Takes.CLASS, required=False),
            Argument("new", "Property once moved", Takes.PROPERTY, required=False),
        ),
        is_fate=False,
        repeats=True,
        is_pattern=True,
    ),
    "split": Action(
        "Split class",
        "Each instance gets a linked instance of a second class, which takes over some properties.",
        _CLASS,
        (
            Argument("new", "Class of the new instances", Takes.CLASS),
            Argument("link", "Link to the new instance", Takes.PROPERTY),
            Argument("property", "Property to move", Takes.PROPERTY, required=False),
        ),
        is_fate=False,
        repeats=True,
        is_pattern=True,
    ),
    "join": Action(
        "Join classes",
        "Each instance is folded into the instance that links to it, which takes over its values.",
        _CLASS,
        (
            Argument("new", "Class that remains", Takes.CLASS),
            Argument("link", "Link from that class to this", Takes.PROPERTY),
        ),
        is_fate=False,
        repeats=True,
        is_pattern=True,
    ),
    "to_instances": Action(
        "Subclasses into instances",
        "Its subclasses become entries of a vocabulary, to which their instances then point.",
        _CLASS,
        (
            Argument("new", "Class of the entries", Takes.CLASS),
            Argument("property", "Property from an instance to its entry", Takes.PROPERTY),
            Argument("link", "Link to the broader entry", Takes.PROPERTY, required=False),
        ),
        is_fate=False,
        is_pattern=True,
    ),
    "to_classes": Action(
        "Instances into subclasses",
        "Its instances become classes, and the instances that point to one become its instances.",
        _CLASS,
        (
            Argument("new", "Parent of the new classes", Takes.CLASS),
            Argument("property", "Property from an instance to its entry", Takes.PROPERTY),
            Argument("link", "Link to the broader entry", Takes.PROPERTY, required=False),
        ),
        is_fate=False,
        is_pattern=True,
    ),
    "cardinality": Action(
        "Check the number of values",
        "Instances with too many or too few values are listed for a person; nothing is changed.",
        _PROPERTY,
        (
            Argument("class", "Only for instances of", Takes.CLASS, required=False),
            Argument("min", "At least", Takes.NUMBER, required=False),
            Argument("max", "At most", Takes.NUMBER, required=False),
        ),
        is_fate=False,
        repeats=True,
        is_pattern=True,
    ),
}

MOVES = ("rename", "replace")
GENERALIZATIONS = ("generalize", "merge_into_parent")

ARGUMENT_COLUMNS = ("link", "property", "class", "min", "max")
"""The columns that patterns use besides `new`."""
