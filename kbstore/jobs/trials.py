"""Trying definitions of complex changes on two versions, before they are saved."""

from dataclasses import replace

from kbstore.jobs.attempt import Attempt
from kbstore.models import Version
from kbstore.queries.ontology.drafts import UnderReview
from kbstore.storage.documents import ontology_of
from kbstore.storage.snapshot import reading
from narrower.changes import diff
from narrower.changes.report import ChangeReport
from narrower.errors import Conflict
from narrower.plans.review.term_index import labeller
from narrower.rdf.prefixes import with_new_version
from narrower.schema.ontology import Ontology

DRAFT = "draft"

_SHOWN = 25


def try_definitions(attempt: Attempt) -> None:
    old, new = _side(attempt, "old", 0), _side(attempt, "new", 0.25)
    attempt.progress("Finding the changes", 0.5)
    with reading(attempt.kb) as store:
        # Uploaded files may be data, whose conditions infer with the current ontology.
        context = ontology_of(store.version).graph.triples if attempt.files("new") else ()
    prefixes = with_new_version(with_new_version(attempt.kb.prefixes, old.prefixes), new.prefixes)
    report = ChangeReport.of(
        diff(old.dataset, new.dataset),
        attempt.arguments["text"],
        labeller([new.graph, old.graph], prefixes),
        _SHOWN,
        prefixes=prefixes,
        ontology=context,
    )
    found = replace(report, groups=tuple(group for group in report.groups if group.is_complex))
    attempt.finish({"report": found.to_json()})


def _side(attempt: Attempt, side: str, start: float) -> Ontology:
    """An uploaded file, a stored version or the one under review."""
    if attempt.files(side):
        return Ontology(attempt.read(side, start, start + 0.25).dataset)
    with reading(attempt.kb) as store:
        if (chosen := attempt.arguments[f"{side}_version"]) != DRAFT:
            return ontology_of(Version.objects.get(kb=store.kb, pk=chosen))
        if under_review := UnderReview.of(store):
            return under_review.ontology
    raise Conflict("The version under review was applied or discarded meanwhile.")
