"""A simpler way to choose a first suggestion."""

import numpy as np
from sklearn.feature_extraction.text import TfidfVectorizer

from benchmarks.ranking.trials import Trial
from narrower.possibilities.dimensions import Nodes
from narrower.ranking.names import name_of
from narrower.ranking.words import words_of
from narrower.schema.masks import bits, has


def by_ngrams(trial: Trial, most: int | None) -> float | None:
    """How often the term is right whose name is nearest to the instance's, by character n-grams.

    The name of an instance for which a term was accepted counts as one more name of that term.
    """
    cases = [c for c in trial.questions(most) if trial.truth.get(c.nodes, 0) & c.candidates]
    if not cases:
        return None
    labels = map(trial.inputs.glossary.label, trial.vocabulary.terms)
    names = [(number, _spaced(label)) for number, label in enumerate(labels)]
    names += [(n, _text(trial, e.nodes)) for e in trial.examples for n in bits(e.accepted)]
    owners = np.array([number for number, _ in names])
    vectorizer = TfidfVectorizer(analyzer="char_wb", ngram_range=(3, 5), sublinear_tf=True)
    known = vectorizer.fit_transform(text for _, text in names).T.tocsr()
    right = 0
    for case, asked in zip(
        cases, vectorizer.transform(_text(trial, case.nodes) for case in cases), strict=True
    ):
        similar, by_term = asked @ known, np.zeros(len(trial.vocabulary))
        np.maximum.at(by_term, owners[similar.indices], similar.data)
        numbers = list(bits(case.candidates))
        right += has(trial.truth[case.nodes], numbers[by_term[numbers].argmax()])
    return right / len(cases)


def _text(trial: Trial, nodes: Nodes) -> str:
    """Of the instance, or of a pair's object."""
    node = trial.evidence.nodes(nodes[-1:]).get(nodes[-1])
    return _spaced(f"{name_of(nodes[-1])} {node.label if node else ''}")


def _spaced(text: str) -> str:
    return " ".join(words_of(text))
