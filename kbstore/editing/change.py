"""What is asked of a knowledge base, whichever door the request came through."""

from dataclasses import dataclass, field

from kbstore.models import Changeset
from narrower.loading.asking import Asked
from narrower.possibilities.opening import Refused
from narrower.possibilities.profiles import Assumption
from narrower.rdf.indexed import EditedData
from narrower.schema.ontology import Ontology
from narrower.schema.renames import TermMapping


@dataclass(frozen=True, eq=False)
class ChangeRequest:
    """A change to a knowledge base's statements, to its ontology, or to both."""

    data: EditedData
    """The statements to remove and to add, as an edit of the stored data."""
    ontology: Ontology | None = None
    """The ontology from now on, unless it stays the same."""
    mapping: TermMapping = field(default_factory=TermMapping)
    new_terms_open: bool = False
    """Whether classes and properties that are new become possible, as in an upgrade."""
    assume: Assumption | None = None
    """How new instances and links start. Without it, a new link keeps what its pair had."""
    asked: Asked | None = None
    """What new instances, links and values start from, in place of the assumption."""
    keeps_schema: bool = False
    """Whether it is known to leave the schema as it is, and brings no file."""
    since: Changeset | None = None
    """For a direct upgrade, the changeset from whose possibilities the rule is applied.

    Only upgrades may have followed it, and `mapping` must cover their plans too.
    """
    refused: Refused = field(default_factory=dict)
    """What stays false though `mapping` opens it, under the names that it has after the change."""
