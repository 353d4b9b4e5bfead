"""Terms that keep their local names and move to another namespace."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from narrower.changes.matching.candidates import Candidates
from narrower.changes.matching.match import Match, Matcher, MatchKind
from narrower.rdf.terms import Term, iri, split_iri, value_of
from narrower.text import counted

_SCHEME = re.compile(r"^https?://(www\.)?")
_VERSION = re.compile(r"(?<=/)(v?\d+([._-]\d+)*|current|latest)[/#]|[-_]v?\d+(\.\d+)*(?=[/#.])")
# With so many namespaces around one local name, it is a pattern in IRIs and not a vocabulary.
_MOST_NAMESPACES = 20


@dataclass(frozen=True)
class NamespaceMove:
    old: str
    new: str
    terms: dict[Term, Term]
    """Also those of sister namespaces that changed in the same way."""

    @property
    def evidence(self) -> str:
        return f"{counted(len(self.terms), 'term')} with the same local name in both"


def match_namespaces(candidates: Candidates) -> list[NamespaceMove]:
    old, new = candidates.old, candidates.new
    # A term that is only used, as classes are in data, is gone when it is no longer mentioned.
    gone = candidates.gone | (old.mentioned - new.mentioned)
    fresh = candidates.fresh | (new.mentioned - old.mentioned)
    moves = []
    for source, target in (*_vocabulary_moves(candidates, gone, fresh), *_to_https(candidates)):
        if terms := _carried(source, target, gone, fresh):
            moves.append(NamespaceMove(source, target, terms))
            gone -= terms.keys()
            fresh -= set(terms.values())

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
) -> Iterator[tuple[str, str]]:
    """Namespaces that are one address respelled, or that most of the vocabulary moved between.

    A few shared names are not enough: FOAF and schema.org both have a Person.
    """
    old, new = candidates.old, candidates.new
    homes = _namespaces_by_name(fresh & new.own_vocabulary)
    votes: dict[str, Counter[str]] = defaultdict(Counter)
    for term in sorted(gone & old.own_vocabulary):
        source, name = split_iri(term)
        if 0 < len(homes.get(name, ())) <= _MOST_NAMESPACES:
            votes[source].update(homes[name])

    own = old.own_vocabulary & old.described or old.own_vocabulary
    staying = Counter(split_iri(term)[0] for term in own - gone)
    for source, targets in sorted(votes.items(), key=lambda vote: -vote[1].total()):
        (target, count), *rivals = targets.most_common(2)
        if rivals and rivals[0][1] == count:
            continue
        wholesale = count >= 2 and 2 * count > len(own) and count > staying[source]
        if wholesale or _plain(source) == _plain(target):
            yield source, target


def _to_https(candidates: Candidates) -> Iterator[tuple[str, str]]:
    """Individuals alone move only in this way: /loans/2023/1 is not /loans/2024/1."""
    hosts = {
        value_of(term).split("/")[2]
        for term in candidates.gone
        if term.startswith("<http://") and f"<https{term[5:]}" in candidates.fresh
    }
    return ((f"http://{host}/", f"https://{host}/") for host in sorted(hosts))


def _carried(source: str, target: str, gone: set[Term], fresh: set[Term]) -> dict[Term, Term]:
    """Brick 1.1's classes, tags and shapes lost "1.1/" together, and that is one move."""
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
    """Data under http://schema.org/ while the ontology is under https://."""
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
    """Without what differs between spellings and releases of one namespace."""
    return _VERSION.sub("", _SCHEME.sub("", namespace)).rstrip("/#")
