"""Saying in a few words why a term is suggested."""

from collections.abc import Iterator

from narrower.ranking.assessment import Assessment
from narrower.ranking.clues import Source

_MOST_REASONS = 3
_OF_INSTANCE = {
    Source.NAME: "name has",
    Source.CONTEXT: "named after",
    Source.NEIGHBOURS: "linked to",
    Source.PROPERTIES: "properties mention",
    Source.VALUES: "values have",
    Source.KINDS_OF_NEIGHBOUR: "linked to",
}
_OF_PAIR = {
    Source.NAME: "object has",
    Source.CONTEXT: "subject has",
    Source.NEIGHBOURS: "subject has",
    Source.VALUES: "object has",
    Source.KINDS_OF_NEIGHBOUR: "classes mention",
}


def why(assessment: Assessment, concept: int, *, of_pair: bool) -> str:
    decisions = list(_decisions(assessment, concept))
    if not assessment.supported[concept]:
        return "; ".join(decisions) or "no evidence"
    reasons = list(_words(assessment, concept, _OF_PAIR if of_pair else _OF_INSTANCE))
    if witness := assessment.signature.witnesses.get(concept):
        reasons.insert(1, f"{'meant for' if of_pair else 'expected by'} {witness}")
    word = assessment.definition.witnesses.get(concept)
    if word and not assessment.wording.found[:, concept].any():
        reasons.append(f"definition mentions {word}")
    return "; ".join([*reasons[: _MOST_REASONS - len(decisions)], *decisions])


def _words(assessment: Assessment, concept: int, phrases: dict[Source, str]) -> Iterator[str]:
    quoted: dict[str, list[str]] = {}
    for source, words in sorted(assessment.wording.quotes(concept).items()):
        quoted.setdefault(phrases[source], []).extend(words)
    return (f"{phrase} {', '.join(words)}" for phrase, words in quoted.items())


def _decisions(assessment: Assessment, concept: int) -> Iterator[str]:
    votes, resemblance = assessment.votes, assessment.resemblance
    if accepted := int(votes.accepted[concept]):
        yield f"{accepted:,} like it {'was' if accepted == 1 else 'were'} accepted"
    elif resemblance.similar_name[concept]:
        yield "accepted for a similar name"
    elif resemblance.similar_shape[concept]:
        yield "accepted for others with these properties"
    if rejected := int(votes.rejected[concept]):
        yield f"{rejected:,} like it {'was' if rejected == 1 else 'were'} rejected"
    elif resemblance.rejected[concept]:
        yield "rejected for a similar name"
