"""Putting each instance's, and each pair's, possibilities in order."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, lru_cache
from itertools import islice

from narrower.possibilities.claims import Topic, topic_of
from narrower.possibilities.dimensions import CLASSES, Dimension
from narrower.possibilities.listing import Choice, Possibility
from narrower.ranking.evidence import Evidence
from narrower.ranking.model import Model
from narrower.ranking.options import Case, Options, Terms, contests
from narrower.ranking.reading import MOST_OUTGOING
from narrower.ranking.suggestion import Scored, Suggestion
from narrower.ranking.weights import Weights, shipped
from narrower.rdf.terms import Triple
from narrower.schema.glossary import Glossary
from narrower.schema.masks import Mask
from narrower.schema.schema import Schema

_LISTS_AT_ONCE = 500


class Ranker:
    """Ranks possibilities under one version of the ontology.

    It holds nothing that a decision can change.
    """

    def __init__(self, schema: Schema, glossary: Glossary, weights: Weights | None = None) -> None:
        self.schema, self.glossary, self.weights = schema, glossary, weights or shipped()
        self._terms = cache(lambda vocabulary: Terms(schema, glossary, vocabulary))
        self.options = lru_cache(512)(self._contests)
        self._options = lru_cache(512)(self._options_of)

    def model(self, evidence: Evidence, earlier: Model | None = None) -> Model:
        """The model that this evidence teaches.

        With an `earlier` model of the same data, only the new decisions' records are read.
        """
        return Model(self, evidence, earlier)

    def _contests(self, dimension: Dimension, certain: Mask, candidates: Mask) -> list[Options]:
        parts = contests(dimension, dimension.vocabulary(self.schema), certain, candidates)
        return [self._options(dimension, *part) for part in parts]

    def _options_of(self, dimension: Dimension, certain: Mask, candidates: Mask) -> Options:
        terms = self._terms(dimension.vocabulary(self.schema))
        return Options(terms, dimension, certain, candidates)

    def rank(
        self, choices: Iterable[Sequence[Possibility]], evidence: Evidence, top: int | None = None
    ) -> Iterator[list[Suggestion]]:
        """For each list of one instance's or pair's choices, its `top` best, best first."""
        for listed, scored in self.scored(choices, evidence, top):
            if listed:
                term = self._topic(listed).dimension.term
                offered = {term(choice.triple): choice for choice in listed}
            yield [
                Suggestion(*offered[each.term], each.score, each.confidence, each.why)
                for each in scored[:top]
            ]

    def judge(
        self, choices: Iterable[Sequence[Possibility]], wanted: Iterable[Triple], evidence: Evidence
    ) -> Iterator[Suggestion]:
        """For each list, how one of its triples fares among the others, be it the best or not."""
        for ranked, triple in zip(self.rank(choices, evidence), wanted, strict=True):
            yield next(suggestion for suggestion in ranked if suggestion.triple == triple)

    def scored(
        self, choices: Iterable[Sequence[Possibility]], evidence: Evidence, top: int | None
    ) -> Iterator[tuple[Sequence[Possibility], list[Scored]]]:
        remaining, model = iter(choices), None
        while chunk := list(islice(remaining, _LISTS_AT_ONCE)):
            model = model or evidence.model(self)
            scored = model.score(self._cases(chunk, evidence), evidence, top)
            yield from zip(chunk, scored, strict=True)

    def _topic(self, listed: Sequence[Possibility]) -> Topic:
        if isinstance(listed, Choice):
            return Topic(listed.dimension, listed.nodes)
        return topic_of(self.schema, listed[0].triple)

    def _cases(self, chunk: Sequence[Sequence[Possibility]], evidence: Evidence) -> Iterator[Case]:
        topics = [self._topic(listed) if listed else None for listed in chunk]
        known = evidence.nodes({t.nodes[0] for t in topics if t and t.dimension == CLASSES})
        linking = {topic.nodes[0] for topic in topics if topic and topic.dimension != CLASSES}
        links = evidence.statements(linking, inverse=False, most=MOST_OUTGOING)
        for listed, topic in zip(chunk, topics, strict=True):
            if not topic:
                yield Case(CLASSES, (), 0, 0)
                continue
            dimension, nodes = topic
            vocabulary = dimension.vocabulary(self.schema)
            candidates = vocabulary.mask(dimension.term(choice.triple) for choice in listed)
            if isinstance(listed, Choice) and listed.stated:
                certain = vocabulary.above(vocabulary.bit(listed.stated))
            elif dimension == CLASSES:
                certain = known[nodes[0]].basis.certain(self.schema) if nodes[0] in known else 0
            else:
                triples = ((nodes[0], *link) for link in links.get(nodes[0], ()))
                stated = (t for t in triples if dimension.triple(nodes, dimension.term(t)) == t)
                certain = vocabulary.above(vocabulary.mask(map(dimension.term, stated)))
            yield Case(dimension, nodes, certain, candidates)
