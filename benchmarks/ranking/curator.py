"""A simulated curator, who knows the truth and has only what the pages offer.

Every click or key that opens, selects or decides is one action, and so is typing one search.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence

from benchmarks.ranking.trials import Trial
from narrower.decisions.decision import Decision, Verdict
from narrower.ranking import UNLIKE_ANY, Ranker, likeness, look_alikes
from narrower.rdf.terms import Term
from narrower.rdf.vocabulary import RDF

_SHOWN = 9
"""Suggestions in the focus view, each with a digit."""
_FEW = 5
"""Members that a curator will untick before accepting a cluster."""


class Curator:
    """Takes the first cluster each time, until every instance has its true class."""

    def __init__(self, ranker: Ranker, trial: Trial) -> None:
        self._ranker = ranker
        self._trial = trial
        facts = trial.evidence.facts(trial.subjects)
        self._likeness = {term: likeness(term, each.label) for term, each in facts.items()}
        self._skipped: set[Term] = set()
        self.actions = Counter[str]()

    def work(self) -> None:
        while self._trial.truth:
            self._answer(*self._first_cluster())

    def _first_cluster(self) -> tuple[Term, list[Term]]:
        """Instances stay in the queue once they are right, for deeper classes remain possible."""
        trial = self._trial
        alike = defaultdict(list)
        for (instance,) in trial.choices:
            if instance not in self._skipped:
                key = self._likeness[instance] or instance
                alike[key, trial.state.population.profile(instance)].append(instance)
        stands_for = {each[0]: each for each in alike.values()}
        choices = [trial.choices[(instance,)] for instance in stands_for]
        sizes = {instance: len(each) for instance, each in stands_for.items()}
        cluster = look_alikes(self._ranker, choices, trial.evidence, sizes)[0]
        return cluster.term, [i for member in cluster.members for i in stands_for[member.subject]]

    def _answer(self, term: Term, members: Sequence[Term]) -> None:
        self.actions["open a cluster"] += 1
        waiting = [member for member in members if (member,) in self._trial.truth]
        right = [member for member in waiting if self._trial.is_right((member, RDF.type, term))]
        wrong = len(members) - len(right)
        if not waiting:
            self.actions["leave a cluster"] += 1
            self._skipped.update(members)
        elif wrong <= min(_FEW, len(right) - 1):
            self.actions["untick a member"] += wrong
            self.actions["accept a cluster"] += 1
            self._accept(right, term)
        else:
            self._focus_on(waiting[0])

    def _focus_on(self, instance: Term) -> None:
        trial = self._trial
        [shown] = self._ranker.rank([trial.choices[(instance,)]], trial.evidence, top=_SHOWN)
        term = trial.truth[(instance,)][0][2]
        self.actions["open an instance"] += 1
        self.actions["search for a class"] += not any(trial.is_right(s.triple) for s in shown)
        self.actions["choose a class"] += 1
        alike = [
            other
            for (other,), choices in trial.choices.items()
            if self._likeness[other] == self._likeness[instance] != UNLIKE_ANY
            and any(choice.object == term for choice in choices)
        ]
        if alike and all(trial.is_right((other, RDF.type, term)) for other in alike):
            self.actions["accept all like this"] += 1
            self._accept(alike, term)
        else:
            self.actions["accept this one"] += 1
            self._accept([instance], term)

    def _accept(self, instances: Sequence[Term], term: Term) -> None:
        decisions = (Decision((i, RDF.type, term), Verdict.ACCEPT) for i in instances)
        self._trial = self._trial.decided(decisions)


def one_by_one(trial: Trial) -> int:
    """The paper's way: for each instance, page through its classes by distance, and accept."""
    places = (
        next(n for n, choice in enumerate(trial.choices[nodes], 1) if trial.is_right(choice.triple))
        for nodes in trial.truth
    )
    return sum(math.ceil(place / _SHOWN) for place in places)
