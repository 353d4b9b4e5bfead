"""Terms that keep their local names and move to another namespace."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from narrower.changes.matching.candidates import Candidates
from narrower.changes.matching.match import Match, Matcher, MatchKind
from narrower.rdf.terms import Term, iri, split_iri, value_of
from narrower.text import counted

_SCHEME = re.compile(r"^https?://(www\.)?")
_VERSION = re.compile(r"(?<=/)(v?\d+([._-]\d+)*|current|latest)[/#]|[-_]v?\d+(\.\d+)*(?=[/#.])")
# With so many namespaces around one local name, it is a pattern in IRIs and not a vocabulary.
_MOST_NAMESPACES = 20
# One module of several moves alone if so many of its terms, and such a share of them, go along.
_LEAST_IN_A_MODULE, _SHARE_OF_A_MODULE = 10, 0.8
_NUMBERED = re.compile(r"\D{0,10}\d+")
_LABELS_COMPARED = 1000


@dataclass(frozen=True)
class NamespaceMove:
    old: str
    new: str
    terms: dict[Term, Term]
    """Also those of sister namespaces that changed in the same way."""

    @property
    def evidence(self) -> str:
        return f"{counted(len(self.terms), 'term')} with the same local name in both"


class _Respelling(NamedTuple):
    """What happens to sister namespaces alike: another beginning, or another last character."""

    old: str
    new: str
    separators: tuple[str, str]


def match_namespaces(candidates: Candidates) -> list[NamespaceMove]:
    old, new = candidates.old, candidates.new
    # A term that is only used, as classes are in data, is gone when it is no longer mentioned.
    gone = candidates.gone | (old.mentioned - new.mentioned)
    fresh = candidates.fresh | (new.mentioned - old.mentioned)
    for match in candidates.matches:
        gone.difference_update(match.old)
        fresh.difference_update(match.new if match.kind is MatchKind.RENAME else ())
    moves = []
    for sisters in (*_vocabulary_moves(candidates, gone, fresh), *_to_https(candidates)):
        terms: dict[Term, Term] = {}
        carrying = []
        for source, target in sisters:
            if carried := _carried(source, target, gone, fresh):
                carrying.append((source, target))
                terms |= carried
                gone -= carried.keys()
                fresh -= set(carried.values())
        if carrying:
            ends = carrying[0] if len(carrying) == 1 else _respelling(*carrying[0])[:2]
            moves.append(NamespaceMove(*ends, terms))

    for move in moves:
        candidates.names.update(move.terms)
        evidence = f"the namespace moved from {move.old} to {move.new}"
        for term, image in move.terms.items():
            if term in old.described or term in old.vocabulary:
                candidates.accept(_match(candidates, MatchKind.RENAME, term, image, evidence))
    _match_strays(candidates, moves)
    return moves


def _vocabulary_moves(
    candidates: Candidates, gone: set[Term], fresh: set[Term]
) -> Iterator[list[tuple[str, str]]]:
    """Namespaces that are one address respelled, or that most of a vocabulary moved between.

    Sisters come together. A few shared names are not enough: FOAF and schema.org share Person.
    """
    old, new = candidates.old, candidates.new
    leaving = sorted(gone & old.own_vocabulary)
    homes = _namespaces_by_name(fresh & new.own_vocabulary) if leaving else {}
    votes: dict[str, Counter[str]] = defaultdict(Counter)
    for term in leaving:
        source, name = split_iri(term)
        if 0 < len(homes.get(name, ())) <= _MOST_NAMESPACES:
            votes[source].update(homes[name])
    if not votes:
        return

    families: dict[_Respelling, dict[tuple[str, str], int]] = defaultdict(dict)
    for source, targets in sorted(votes.items(), key=lambda vote: -vote[1].total()):
        (target, count), *rivals = targets.most_common(2)
        if not rivals or rivals[0][1] < count:
            families[_respelling(source, target)][source, target] = count

    own = old.own_vocabulary & old.described or old.own_vocabulary
    sizes = Counter(split_iri(term)[0] for term in own)
    staying = Counter(split_iri(term)[0] for term in own - gone)
    for family in families.values():
        sisters = [
            (source, target)
            for (source, target), count in family.items()
            if count > staying[source] and _labels_agree(candidates, leaving, source, target)
        ]
        count, size = sum(map(family.__getitem__, sisters)), sum(sizes[s] for s, _ in sisters)
        is_module = count >= _LEAST_IN_A_MODULE and count >= _SHARE_OF_A_MODULE * size > 0
        wholesale = is_module or (count >= 2 and 2 * count > len(own))
        yield [
            pair
            for pair in family
            if (wholesale and pair in sisters) or _plain(pair[0]) == _plain(pair[1])
        ]


def _respelling(source: str, target: str) -> _Respelling:
    before, after = source[:-1].split("/"), target[:-1].split("/")
    while min(len(before), len(after)) > 3 and before[-1] == after[-1]:
        del before[-1], after[-1]
    return _Respelling("/".join([*before, ""]), "/".join([*after, ""]), (source[-1], target[-1]))


def _labels_agree(candidates: Candidates, leaving: list[Term], source: str, target: str) -> bool:
    """Whether the numbered terms of two namespaces mostly have the same labels.

    Unrelated thesauri both count their concepts from 1, so numbers alone prove nothing.
    """
    agreeing = Counter[bool]()
    start = iri(source)[:-1]
    for term in islice((term for term in leaving if term.startswith(start)), _LABELS_COMPARED):
        name = term[len(start) : -1]
        labels = candidates.old.labels.get(term), candidates.new.labels.get(iri(target + name))
        if _NUMBERED.fullmatch(name) and labels[0] and labels[1]:
            before, after = ({value_of(text).casefold() for text in each or ()} for each in labels)
            agreeing[not before.isdisjoint(after)] += 1
    return agreeing[True] >= agreeing[False]


def _to_https(candidates: Candidates) -> Iterator[list[tuple[str, str]]]:
    """The moves of whole hosts from http to https.

    That is the only way in which individuals move by themselves: /loans/2023/1 is not
    /loans/2024/1.
    """
    hosts = {
        value_of(term).split("/")[2]
        for term in candidates.gone
        if term.startswith("<http://") and f"<https{term[5:]}" in candidates.fresh
    }
    return ([(f"http://{host}/", f"https://{host}/")] for host in sorted(hosts))


def _carried(source: str, target: str, gone: set[Term], fresh: set[Term]) -> dict[Term, Term]:
    """The terms that a move from one namespace to another takes along, with their new IRIs.

    Sister namespaces go too. Brick 1.1's classes, tags and shapes lost "1.1/" together, and that is
    one move.
    """
    head, _, last = source.rstrip("/").rpartition("/")
    if (
        head.count("/") >= 2
        and target.rstrip("/").endswith(f"/{last}")
        and source[-1] == target[-1]
    ):
        source, target = (name[: name.rindex(last)] for name in (source, target))
    before, after = iri(source)[:-1], iri(target)[:-1]
    images = ((term, after + term[len(before) :]) for term in gone if term.startswith(before))
    return dict(sorted((term, image) for term, image in images if image in fresh))


def _match_strays(candidates: Candidates, moves: Iterable[NamespaceMove]) -> None:
    """Match the terms that the data has under another spelling of the ontology's namespace.

    An example is data under http://schema.org/ while the ontology is under https://.
    """
    homes = _namespaces_by_name(candidates.new.described) if candidates.strays else {}
    moved = {(_plain(move.old), move.new) for move in moves}
    for term in sorted(candidates.strays):
        source, name = split_iri(term)
        plain = _plain(source)
        targets = [
            home for home in homes.get(name, ()) if _plain(home) == plain or (plain, home) in moved
        ]
        if len(targets) == 1:
            image = iri(targets[0] + name)
            kind = MatchKind.RENAME if image in candidates.fresh else MatchKind.REPLACE
            evidence = f"the data uses {source} where the ontology has {targets[0]}"
            candidates.names[term] = image
            candidates.accept(_match(candidates, kind, term, image, evidence))


def _match(candidates: Candidates, kind: MatchKind, old: Term, new: Term, evidence: str) -> Match:
    sort = candidates.new.sort_of(new)
    return Match(kind, (old,), (new,), Matcher.NAMESPACE, evidence, strong=True, sort=sort)


def _namespaces_by_name(terms: Iterable[Term]) -> dict[str, list[str]]:
    homes = defaultdict(list)
    for namespace, name in sorted(map(split_iri, terms)):
        homes[name].append(namespace)
    return homes


def _plain(namespace: str) -> str:
    """The namespace without what differs between its spellings and releases."""
    return _VERSION.sub("", _SCHEME.sub("", namespace)).rstrip("/#")
