"""A load as a list of changes, for its preview."""

from narrower.arrays import distinct
from narrower.changes import diff_triples
from narrower.changes.report import ChangeReport
from narrower.plans.review.term_index import labeller
from narrower.rdf.dataset import OBJECT, SUBJECT, Dataset
from narrower.rdf.graph import Graph
from narrower.rdf.indexed import EditedData
from narrower.schema.ontology import Ontology

_MOST_DESCRIBED = 100_000
_SHOWN = 20


def changes_in(data: EditedData, ontology: Ontology, definitions: str) -> ChangeReport:
    """The changes that a load makes. `definitions` are those of the team's own complex changes."""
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
