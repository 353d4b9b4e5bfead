"""A load as a list of changes, for its preview."""

from narrower.change_report import ChangeReport
from narrower.changes import diff_triples
from narrower.possibilities.groups import distinct
from narrower.rdf.dataset import OBJECT, SUBJECT, Dataset
from narrower.rdf.graph import Graph
from narrower.rdf.indexed import EditedData
from narrower.review.cards import labeller
from narrower.schema.ontology import Ontology

_MOST_DESCRIBED = 100_000
_SHOWN = 20


def changes_in(data: EditedData, ontology: Ontology, definitions: str) -> ChangeReport:
    """`definitions` are those of the team's own complex changes."""
    if len(data.changed) > _MOST_DESCRIBED:
        return ChangeReport(f"over {_MOST_DESCRIBED:,} statements change, too many to list", ())
    # Labels, and the conditions of complex changes, need what else is said of both ends.
    ends = distinct(data.changed[:, [SUBJECT, OBJECT]].ravel())
    around, went = Dataset(data.terms, data.match(ends)).triples(), data.removed.triples()
    return ChangeReport.of(
        diff_triples(data.added.triples(), went, around),
        definitions,
        labeller([ontology.graph, Graph(around | went)], data.prefixes),
        _SHOWN,
        prefixes=data.prefixes,
        ontology=ontology.graph.triples,
    )
