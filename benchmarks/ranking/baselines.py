"""Simpler ways to choose a first suggestion."""

from collections.abc import Sequence
from statistics import fmean

import numpy as np
from sklearn.feature_extraction.text import TfidfVectorizer

from benchmarks.ranking.trials import Trial
from narrower.possibilities.dimensions import Nodes
from narrower.possibilities.listing import Possibility
from narrower.ranking.names import name_of
from narrower.ranking.words import words_of
from narrower.rdf.terms import Triple


def by_distance(trial: Trial) -> list[Triple]:
    """The nearest, as a listing without ranking has it: ties are in alphabetical order."""
    return [trial.choices[nodes][0].triple for nodes in trial.truth]


def by_distance_and_lot(trial: Trial) -> float:
    """The share that is right on average if lots are drawn among the nearest."""

    def chance(choices: Sequence[Possibility]) -> float:
        return fmean(trial.is_right(c.triple) for c in choices if c.distance == choices[0].distance)

    return fmean(chance(trial.choices[nodes]) for nodes in trial.truth)


def by_ngrams(trial: Trial) -> list[Triple]:
    """The term whose name is nearest to the instance's name and label, by character n-grams.

    The name of an instance for which a term was accepted counts as one more name of that term.
    """
    names = [(term, _spaced(trial.glossary.label(term))) for term in trial.hierarchy.terms]
    names += [
        (trial.dimension.term(d.triple), _text(trial, trial.dimension.nodes(d.triple)))
        for d in trial.decisions
    ]
    owners = np.array([trial.hierarchy.number[term] for term, _ in names])
    vectorizer = TfidfVectorizer(analyzer="char_wb", ngram_range=(3, 5), sublinear_tf=True)
    known = vectorizer.fit_transform(text for _, text in names)
    asked = vectorizer.transform(_text(trial, nodes) for nodes in trial.truth)

    firsts = []
    for nodes, similarities in zip(trial.truth, (asked @ known.T).toarray(), strict=True):
        by_term = np.zeros(len(trial.hierarchy))
        np.maximum.at(by_term, owners, similarities)
        choices = trial.choices[nodes]
        numbers = [
            trial.hierarchy.number[trial.dimension.term(choice.triple)] for choice in choices
        ]
        firsts.append(choices[by_term[numbers].argmax()].triple)
    return firsts


def _text(trial: Trial, nodes: Nodes) -> str:
    """Of the instance, or of a pair's object."""
    facts = trial.evidence.facts(nodes[-1:]).get(nodes[-1])
    return _spaced(f"{name_of(nodes[-1])} {facts.label if facts else ''}")


def _spaced(text: str) -> str:
    return " ".join(words_of(text))
