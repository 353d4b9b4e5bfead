"""Quoting the part of a record that a reason rests on."""

from narrower.ranking.grounds import GroundKind, Reason
from narrower.ranking.records import Trait
from narrower.rdf.paths import Path
from narrower.schema.glossary import INSTANCE_LABELS, Glossary
from narrower.text import without_accents

_LONGEST = 60
_BEFORE = 20
_MORE = "\N{HORIZONTAL ELLIPSIS}"


def reason_from(trait: Trait, text: str, glossary: Glossary) -> Reason:
    """The reason that a trait gives, quoting its text: `medium: "Gelatin silver print"`."""
    ground = shown = trait.ground
    if trait.kind not in (GroundKind.WORDS, GroundKind.VALUE):
        return Reason(ground, ground.readable(glossary.label))
    # A person takes a neighbour's label for the neighbour.
    if len(trait.steps) == 2 and trait.steps[1].predicate in INSTANCE_LABELS:
        shown = ground._replace(path=Path(trait.steps[:1]))
    word = trait.value.partition(" ")[0] if trait.kind is GroundKind.WORDS else ""
    return Reason(ground, f'{shown.place(glossary.label)}: "{_excerpt(text, word)}"')


def _excerpt(text: str, word: str) -> str:
    text = " ".join(text.split())
    if len(text) <= _LONGEST:
        return text
    found = without_accents(text).lower().find(word)
    start = min(max(found - _BEFORE, 0), len(text) - _LONGEST)
    stop = start + _LONGEST
    # The cuts move inwards to the ends of words, where there are any beside the match.
    if start and (space := text.find(" ", start - 1, max(found, 0))) >= 0:
        start = space + 1
    if stop < len(text) and (space := text.rfind(" ", max(found + len(word), start), stop + 1)) > 0:
        stop = space
    return f"{_MORE * (start > 0)}{text[start:stop].strip()}{_MORE * (stop < len(text))}"
