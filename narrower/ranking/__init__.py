"""Ordering possibilities by evidence. Ranking only orders: it never changes what is possible.

    ranker = Ranker(schema, glossary)            # once for each version; threads may share it
    evidence = MemoryEvidence(state, decisions)  # or a store's own `Evidence`
    choices = Lister(schema, "refinement").choices(records, objects)

    for suggestions in ranker.rank(choices, evidence, top=5):  # one list for each list of choices
        best = suggestions[0]  # a possibility's fields, with score, confidence and why

    for cluster in look_alikes(ranker, choices, evidence):     # largest saving first
        cluster.term, cluster.size, cluster.members            # least typical member first

A store keeps `likeness(term, label)` for each instance and answers the three look-ups of
`Evidence`. Nothing is trained or remembered here, so a decision teaches the next call, and an undo
unteaches it. Give `top` for a table: explaining a suggestion costs more than scoring it.
"""

from narrower.ranking.clusters import Cluster, look_alikes
from narrower.ranking.evidence import Evidence, Example, Facts, Neighbour, Precedent
from narrower.ranking.memory import MemoryEvidence
from narrower.ranking.names import UNLIKE_ANY, likeness
from narrower.ranking.ranker import Ranker
from narrower.ranking.suggestion import Confidence, Suggestion

__all__ = [
    "UNLIKE_ANY",
    "Cluster",
    "Confidence",
    "Evidence",
    "Example",
    "Facts",
    "MemoryEvidence",
    "Neighbour",
    "Precedent",
    "Ranker",
    "Suggestion",
    "likeness",
    "look_alikes",
]
