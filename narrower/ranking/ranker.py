"""Putting each instance's, and each pair's, possibilities in order."""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache, partial

import numpy as np

from narrower.possibilities.listing import Possibility
from narrower.ranking.assessment import Assessment
from narrower.ranking.cases import RankingCase, cases
from narrower.ranking.clues import ClueFinder
from narrower.ranking.definitions import DefinitionIndex
from narrower.ranking.evidence import Evidence
from narrower.ranking.examples import Examples
from narrower.ranking.lexicon import Lexicon
from narrower.ranking.precedents import Votes
from narrower.ranking.reasons import why
from narrower.ranking.shortlist import Shortlist
from narrower.ranking.signatures import Signatures
from narrower.ranking.suggestion import Suggestion
from narrower.ranking.weights import WEIGHTS, Features
from narrower.ranking.wording import Wording
from narrower.rdf.terms import Triple
from narrower.schema.glossary import Glossary
from narrower.schema.hierarchy import Hierarchy
from narrower.schema.schema import Schema


class _Terms:
    """What ranking keeps of the classes, or of the properties."""

    def __init__(self, hierarchy: Hierarchy, glossary: Glossary) -> None:
        self.lexicon = Lexicon(hierarchy, glossary)
        self.definitions = DefinitionIndex(self.lexicon, glossary)
        self.shortlist = lru_cache(128)(partial(Shortlist, self.lexicon))


class Ranker:
    """Serves one version of the ontology. It holds nothing that a decision can change."""

    def __init__(
        self, schema: Schema, glossary: Glossary, weights: Features[float] = WEIGHTS
    ) -> None:
        self.schema, self._weights = schema, weights
        self._classes = _Terms(schema.classes, glossary)
        self._properties = _Terms(schema.properties, glossary)
        self._clues = ClueFinder(schema, self._classes.lexicon, self._properties.lexicon)
        self._signatures = Signatures(schema, glossary)

    def rank(
        self, choices: Iterable[Sequence[Possibility]], evidence: Evidence, top: int | None = None
    ) -> Iterator[list[Suggestion]]:
        """For each list of one instance's or pair's choices, its `top` best, best first."""
        for case, assessment in self.assess(choices, evidence):
            yield suggestions(case, assessment, top) if assessment else []

    def judge(
        self, choices: Iterable[Sequence[Possibility]], wanted: Iterable[Triple], evidence: Evidence
    ) -> Iterator[Suggestion]:
        """For each list, how one of its triples fares among the others, be it the best or not."""
        for (case, assessment), triple in zip(self.assess(choices, evidence), wanted, strict=True):
            assert assessment is not None
            position = [choice.triple for choice in case.choices].index(triple)
            concept = int(assessment.shortlist.concept_of_term[position])
            yield _suggestion(case, assessment, position, concept)

    def assess(
        self, choices: Iterable[Sequence[Possibility]], evidence: Evidence
    ) -> Iterator[tuple[RankingCase, Assessment | None]]:
        """The evidence behind `rank`. An empty list of choices has no assessment."""
        sample = list(evidence.examples())
        of_classes = Examples(self._classes.lexicon, (e for e in sample if not e.object))
        of_properties = Examples(self._properties.lexicon, (e for e in sample if e.object))
        for case in cases(self.schema, choices, evidence):
            examples = of_properties if case.is_pair else of_classes
            yield case, self._assess(case, examples) if case.choices else None

    def _assess(self, case: RankingCase, examples: Examples) -> Assessment:
        _, predicates, objects, _, steps = zip(*case.choices, strict=True)
        bases = [end.profile.basis for end in case.ends]
        if case.is_pair:
            terms, shortlist = self._properties, self._properties.shortlist(predicates)
            clues = self._clues.of_pair(*case.ends)
            signature = self._signatures.of_pair(shortlist, *bases)
        else:
            terms, shortlist = self._classes, self._classes.shortlist(objects)
            clues = self._clues.of_instance(*case.ends)
            signature = self._signatures.of_instance(shortlist, *bases)
        distances = np.zeros(len(shortlist))
        distances[shortlist.concept_of_term] = steps
        return Assessment(
            shortlist,
            distances,
            clues,
            Wording(terms.lexicon.speller, shortlist, clues),
            signature,
            terms.definitions.hints(shortlist, clues),
            examples.resemblance(shortlist, case.ends),
            Votes(terms.lexicon.hierarchy, shortlist, case.precedents),
            self._weights,
        )


def suggestions(case: RankingCase, assessment: Assessment, top: int | None) -> list[Suggestion]:
    return [_suggestion(case, assessment, *best) for best in assessment.best(top)]


def _suggestion(
    case: RankingCase, assessment: Assessment, position: int, concept: int
) -> Suggestion:
    return Suggestion(
        *case.choices[position],
        float(assessment.scores[concept]),
        assessment.confidence(concept),
        why(assessment, concept, of_pair=case.is_pair),
    )
