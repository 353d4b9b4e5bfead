"""The questions of a whole knowledge base in memory, scored in one go."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from narrower.possibilities.dimensions import Nodes
from narrower.possibilities.listing import Record
from narrower.possibilities.question_codes import Codes
from narrower.possibilities.question_tally import QuestionTally
from narrower.possibilities.questions import Asked, Question, asked_of_record
from narrower.ranking.best_scores import BestScores, Row
from narrower.ranking.evidence import Evidence
from narrower.ranking.queue_scores import scored_rows
from narrower.ranking.ranker import Ranker
from narrower.rdf.terms import Term


def question_list(ranker: Ranker, evidence: Evidence, records: Iterable[Record]) -> list[Question]:
    """The questions in order, and then the long shots."""
    asked, nodes = defaultdict[Row, list[Asked]](list), dict[Row, Nodes]()
    numbers: dict[Term, int] = {"": 0}
    for record in records:
        for ends, each in asked_of_record(ranker.schema, record):
            subject, other = (numbers.setdefault(end, len(numbers)) for end in (*ends, "")[:2])
            row = Row(subject, other, each.dimension)
            asked[row].append(each)
            nodes[row] = ends
    codes = Codes(ranker.schema)
    scores = BestScores.of(codes, scored_rows(ranker, evidence, asked, nodes))
    tally = QuestionTally(codes).with_profiles(Counter(map(tuple, asked.values())).items())
    tally = tally.with_scores(scores.sums())
    return [*tally.questions, *tally.long_shots]
