"""Keep RDF data as specific as its ontology. `docs/library.md` describes these names.

They are imported on first use, so that a command that needs none of them starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from narrower.errors import BadInput, Conflict, Refusal

if TYPE_CHECKING:
    from narrower.changes import Change, Diff
    from narrower.changes.compare import diff
    from narrower.decisions.decision import Standing
    from narrower.knowledge_base import KnowledgeBase
    from narrower.pipeline import CheckReport, check
    from narrower.plans import Plan, Preview, Step
    from narrower.plans.texts import rewrite_files
    from narrower.possibilities.kinds import Kind
    from narrower.possibilities.listing import Possibility
    from narrower.possibilities.questions import Option, Question
    from narrower.ranking import Suggestion
    from narrower.rdf.dataset import Dataset
    from narrower.rdf.reading import read

__all__ = [
    "BadInput",
    "Change",
    "CheckReport",
    "Conflict",
    "Dataset",
    "Diff",
    "Kind",
    "KnowledgeBase",
    "Option",
    "Plan",
    "Possibility",
    "Preview",
    "Question",
    "Refusal",
    "Standing",
    "Step",
    "Suggestion",
    "check",
    "diff",
    "read",
    "rewrite_files",
]

_HOMES = {
    "changes": ("Change", "Diff"),
    "changes.compare": ("diff",),
    "knowledge_base": ("KnowledgeBase",),
    "pipeline": ("CheckReport", "check"),
    "plans": ("Plan", "Preview", "Step"),
    "plans.texts": ("rewrite_files",),
    "decisions.decision": ("Standing",),
    "possibilities.kinds": ("Kind",),
    "possibilities.listing": ("Possibility",),
    "possibilities.questions": ("Option", "Question"),
    "ranking": ("Suggestion",),
    "rdf.dataset": ("Dataset",),
    "rdf.reading": ("read",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"narrower.{module}"), name)
    raise AttributeError(f"module 'narrower' has no attribute {name!r}")
