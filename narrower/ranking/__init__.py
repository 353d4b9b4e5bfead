"""Scoring possibilities by evidence. Ranking only orders: it never changes what is possible.

    ranker = Ranker(schema, glossary)            # once for each version; threads may share it
    evidence = MemoryEvidence(state, decisions)  # or a store's own `Evidence`

    choices = Lister(schema, "refinement").choices(records, objects)
    for suggestions in ranker.rank(choices, evidence, top=5):  # one list for each list of choices
        best = suggestions[0]  # a possibility's fields, with score, confidence and why

    cases = [Case(CLASSES, (instance,), certain, candidates), ...]  # a whole queue, never listed
    for scores in ranker.model(evidence).score(cases, evidence, top=3):
        scores[0].term, scores[0].reasons, scores.of_all()

Records are read (`reading`), grouped by their `Options`, measured by each of the `signals`, and
weighed (`weights`). Decisions then move the scores (`learning`). Give `top`: explaining a
suggestion costs more than scoring it.
"""

from narrower.ranking.evidence import Advice, Evidence, Example, Node
from narrower.ranking.grounds import Ground, GroundKind, Reason
from narrower.ranking.memory import MemoryEvidence
from narrower.ranking.model import Model
from narrower.ranking.names import UNLIKE_ANY, likeness
from narrower.ranking.options import Case
from narrower.ranking.ranker import Ranker
from narrower.ranking.suggestion import Confidence, Scored, Scores, Suggestion

__all__ = [
    "UNLIKE_ANY",
    "Advice",
    "Case",
    "Confidence",
    "Evidence",
    "Example",
    "Ground",
    "GroundKind",
    "MemoryEvidence",
    "Model",
    "Node",
    "Ranker",
    "Reason",
    "Scored",
    "Scores",
    "Suggestion",
    "likeness",
]
