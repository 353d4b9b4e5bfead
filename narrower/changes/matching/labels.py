"""Terms that keep a label, or a local name but for its spelling."""

import re
from collections import Counter
from collections.abc import Mapping, Set

from narrower.changes.matching.candidates import Candidates, is_defined
from narrower.changes.matching.codes import code_of
from narrower.changes.matching.match import Match, Matcher, MatchKind
from narrower.changes.phrases import quoted
from narrower.changes.version import DOMAINS, RANGES, ComparedVersion
from narrower.rdf.terms import Term, is_iri, language_of, local_name, value_of
from narrower.rdf.vocabulary import OWL

_Label = tuple[str, str]


def match_labels(candidates: Candidates) -> None:
    if not candidates.unexplained():
        return
    old, new = candidates.old, candidates.new
    pairs = {a: b for a, b in candidates.sole_partners(_labels) if not codes_differ(a, b)}
    # A parent may be renamed along with its children.
    names = candidates.names | pairs
    texts = {text for term in pairs for text, _ in _labels(old, term)}
    uses = [_label_uses(version, texts) for version in (old, new)] if pairs else []
    for term, successor in pairs.items():
        shared = sorted(_labels(old, term) & _labels(new, successor))
        telling = [label for label in shared if all(used[label] == 1 for used in uses)]
        same_place = _place(old, term, names) == _place(new, successor, {})
        # One translation in common proves little if the labels of another language disagree.
        agreed = _languages(old, term) & _languages(new, successor) <= {tag for _, tag in shared}
        evidence = f"both have the label {quoted((telling or shared)[0][0])}"
        evidence += " and the same place" if same_place else ", in different places"
        _accept(candidates, term, successor, evidence, bool(telling) and same_place and agreed)

    for term, successor in list(candidates.sole_partners(_words)):
        same = local_name(term) == local_name(successor)
        evidence = f"both have {'the' if same else 'nearly the'} same local name"
        _accept(candidates, term, successor, evidence, strong=False)


def codes_differ(term: Term, other: Term) -> bool:
    """Whether both terms have a code, and not the same: P164 is never P164i."""
    return len({code_of(term), code_of(other)} - {None}) > 1


def _accept(candidates: Candidates, old: Term, new: Term, evidence: str, strong: bool) -> None:
    sort = candidates.new.sort_of(new)
    candidates.accept(
        Match(MatchKind.RENAME, (old,), (new,), Matcher.LABEL, evidence, strong, sort)
    )


def _labels(version: ComparedVersion, term: Term) -> set[_Label]:
    return {
        (text, language_of(label).partition("-")[0] or "en")
        for label in version.labels.get(term, ())
        if (text := " ".join(value_of(label).casefold().split()))
    }


def _languages(version: ComparedVersion, term: Term) -> set[str]:
    return {language for _, language in _labels(version, term)}


def _label_uses(version: ComparedVersion, texts: Set[str]) -> Counter[_Label]:
    """How many terms have each label. The counts are right only for labels with these texts.

    A thesaurus has too many labels to take each one apart.
    """

    def may_be_wanted(label: Term) -> bool:
        return "\\" in label or " ".join(label[1 : label.rfind('"')].casefold().split()) in texts

    namesakes = (term for term, labels in version.labels.items() if any(map(may_be_wanted, labels)))
    terms = (term for term in namesakes if is_defined(version, term))
    return Counter(label for term in terms for label in _labels(version, term))


def _place(version: ComparedVersion, term: Term, names: Mapping[Term, Term]) -> list[set[Term]]:
    classes = [class_ for class_ in version.types(term) if class_ != OWL.NamedIndividual]
    ends = (version.schema.objects(term, *predicates) for predicates in (DOMAINS, RANGES))
    return [
        {names.get(each, each) for each in terms if is_iri(each)}
        for terms in (version.parents(term), classes, *ends)
    ]


def _words(_: ComparedVersion, term: Term) -> list[str]:
    """Its local name without case and separators. A bare number says nothing."""
    letters = re.sub(r"[_-]", "", local_name(term)).casefold()
    return [] if letters.isdecimal() else [letters]
