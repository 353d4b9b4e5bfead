"""Putting each instance's, and each pair's, possibilities in order."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from narrower.possibilities.listing import Possibility
from narrower.ranking.assessment import Assessment
from narrower.ranking.cases import Case, cases
from narrower.ranking.clues import ClueFinder
from narrower.ranking.evidence import Evidence
from narrower.ranking.examples import Examples
from narrower.ranking.lexicon import Lexicon
from narrower.ranking.precedents import Votes
from narrower.ranking.reasons import why
from narrower.ranking.signatures import Signatures
from narrower.ranking.suggestion import Suggestion
from narrower.ranking.weights import WEIGHTS, Features
from narrower.ranking.wording import Wording
from narrower.schema.glossary import Glossary
from narrower.schema.schema import Schema


class Ranker:
    """Holds what follows from one version of the ontology, and nothing of the data."""

    def __init__(
        self, schema: Schema, glossary: Glossary, weights: Features[float] = WEIGHTS
    ) -> None:
        self._glossary = glossary
        self._weights = weights
        self._classes = Lexicon(schema.classes, glossary)
        self._properties = Lexicon(schema.properties, glossary)
        self._clues = ClueFinder(schema, self._classes, self._properties)
        self._signatures = Signatures(schema)

    def rank(
        self, choices: Iterable[Sequence[Possibility]], evidence: Evidence, top: int | None = None
    ) -> Iterator[list[Suggestion]]:
        """For each list of one instance's or pair's choices, its `top` best, best first."""
        for case, assessment in self.assess(choices, evidence):
            yield self.suggestions(case, assessment, top) if assessment else []

    def assess(
        self, choices: Iterable[Sequence[Possibility]], evidence: Evidence
    ) -> Iterator[tuple[Case, Assessment | None]]:
        """The evidence behind `rank`. An empty list of choices has no assessment."""
        sample = list(evidence.examples())
        of_classes = Examples(self._classes.hierarchy, (e for e in sample if not e.object))
        of_properties = Examples(self._properties.hierarchy, (e for e in sample if e.object))
        for case in cases(choices, evidence):
            examples = of_properties if case.is_pair else of_classes
            yield case, self._assess(case, examples) if case.choices else None

    def suggestions(self, case: Case, assessment: Assessment, top: int | None) -> list[Suggestion]:
        choices, concepts = case.choices, assessment.shortlist.concept_of_term
        order = np.lexsort((assessment.distances[concepts], -assessment.scores[concepts]))[:top]
        return [
            Suggestion(
                *choices[int(position)],
                float(assessment.scores[concept]),
                assessment.confidence(concept),
                why(assessment, concept, self._glossary, of_pair=case.is_pair),
            )
            for position, concept in zip(order.tolist(), concepts[order].tolist(), strict=True)
        ]

    def _assess(self, case: Case, examples: Examples) -> Assessment:
        _, predicates, objects, _, steps = zip(*case.choices, strict=True)
        bases = [end.profile.basis for end in case.ends]
        if case.is_pair:
            lexicon, shortlist = self._properties, self._properties.shortlist(predicates)
            clues = self._clues.of_pair(*case.ends)
            hints = self._signatures.of_pair(shortlist, *bases)
        else:
            lexicon, shortlist = self._classes, self._classes.shortlist(objects)
            clues = self._clues.of_instance(*case.ends)
            hints = self._signatures.of_instance(shortlist, *bases)
        distances = np.zeros(len(shortlist))
        distances[shortlist.concept_of_term] = steps
        return Assessment(
            shortlist,
            distances,
            Wording(lexicon.speller, shortlist, clues),
            hints,
            examples.resemblance(shortlist, case.ends),
            Votes(lexicon.hierarchy, shortlist, case.precedents[-1]),
            self._weights,
        )
