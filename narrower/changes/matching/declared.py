"""Successors that the ontology itself names."""

from collections import defaultdict
from collections.abc import Mapping, Set
from dataclasses import dataclass, replace

from narrower.changes.matching.candidates import Candidates
from narrower.changes.matching.match import Match, Matcher, MatchKind
from narrower.changes.phrases import listed
from narrower.changes.version import TermSort
from narrower.rdf.terms import Term, local_name
from narrower.schema.deprecation import Retirement, equivalents_in


@dataclass(frozen=True)
class _Chain:
    steps: tuple[Term, ...]
    """The retired term and each sole replacement after it that is replaced in turn."""
    ends: tuple[Term, ...]
    doubt: str = ""
    """Why the data may not simply follow it."""
    choice: bool = False


def match_declared(candidates: Candidates, also_old: Set[Term]) -> None:
    old, new = candidates.old, candidates.new
    retired = _retirements(candidates)
    chains = {
        term: _chain(candidates, term, retired)
        for term, retirement in retired.items()
        if retirement.replaced_by or retirement.consider
    }
    predecessors: dict[Term, set[Term]] = defaultdict(set)
    for term, chain in chains.items():
        if not chain.choice:
            predecessors[chain.ends[0]].add(term)

    found, equivalents = [], equivalents_in(old.schema, chains) | equivalents_in(new.schema, chains)
    given = {t for match in candidates.matches if match.matcher is Matcher.GIVEN for t in match.old}
    for term in sorted((old.described | old.in_schema | also_old) - given) if chains else ():
        if (name := candidates.names.get(term, term)) not in chains:
            continue
        chain = chains[name]
        fresh = candidates.fresh.issuperset(chain.ends)
        if chain.choice:
            split = fresh and len(retired[chain.steps[-1]].replaced_by) > 1
            kind = MatchKind.SPLIT if split else MatchKind.CHOICE
        elif fresh and not chain.doubt and predecessors[chain.ends[0]] <= set(chain.steps):
            kind = MatchKind.RENAME
        else:
            kind = MatchKind.REPLACE
        sort = old.vocabulary.get(term) or new.sort_of(chain.ends[0])
        strong = not chain.choice and not chain.doubt
        via = tuple(step for step in chain.steps if step != term)
        evidence = _evidence(chain)
        if strong and not via and chain.ends[0] in equivalents.get(term, ()):
            evidence = f"declared to mean the same as {local_name(chain.ends[0])}"
        found.append(
            Match(kind, (term,), chain.ends, Matcher.DECLARED, evidence, strong, sort, via)
        )

    # A term that moved namespace and is also replaced goes all the way in one match.
    superseded = {match.old for match in found}
    candidates.matches = [match for match in candidates.matches if match.old not in superseded]
    for match in _with_merges(found, candidates.fresh):
        candidates.accept(match)


def _retirements(candidates: Candidates) -> dict[Term, Retirement]:
    """How each term is retired, as the new version says or, for a dropped term, as the old did."""
    names = candidates.names

    def renamed(terms: tuple[Term, ...]) -> tuple[Term, ...]:
        return tuple(names.get(term, term) for term in terms)

    dropped = {
        term: replace(said, replaced_by=renamed(said.replaced_by), consider=renamed(said.consider))
        for term, said in candidates.old.retirements.items()
        if term in candidates.gone
    }
    return _left_to_equivalents(candidates) | dropped | candidates.new.retirements


def _left_to_equivalents(candidates: Candidates) -> dict[Term, Retirement]:
    """Terms that are no longer described, and that one live term is known to mean the same as."""
    new = candidates.new
    same: dict[Term, set[Term]] = defaultdict(set)
    for version in (candidates.old, new):
        for term, others in equivalents_in(version.schema, candidates.gone).items():
            same[term].update(candidates.names.get(other, other) for other in others)
    live = {
        term: tuple(t for t in others if t in new.described and t not in new.retirements)
        for term, others in same.items()
    }
    return {term: Retirement(True, others) for term, others in live.items() if len(others) == 1}


def _chain(candidates: Candidates, term: Term, retired: Mapping[Term, Retirement]) -> _Chain:
    steps = {term: None}
    said = retired[term]
    while len(said.replaced_by) == 1:
        (successor,) = said.replaced_by
        if successor in steps:
            return _Chain(tuple(steps), retired[term].replaced_by, "the replacements form a cycle")
        said = retired.get(successor, Retirement())
        if not (said.replaced_by or said.consider):
            return _Chain(tuple(steps), (successor,), _doubt(candidates, term, successor, said))
        steps[successor] = None
    return _Chain(tuple(steps), said.replaced_by or said.consider, choice=True)


def _doubt(candidates: Candidates, term: Term, successor: Term, said: Retirement) -> str:
    old, new = candidates.old, candidates.new
    if successor not in new.described and successor not in new.in_schema:
        return "the successor is not defined"
    if said.deprecated:
        return "the successor is deprecated too"
    sort = new.vocabulary.get(term) or old.vocabulary.get(term)
    values = (TermSort.CONCEPT, TermSort.INDIVIDUAL, TermSort.CLASS)
    if sort is TermSort.CONCEPT and new.sort_of(successor) in values:
        return ""
    if sort and new.sort_of(successor) is not sort:
        return f"the successor is no {sort.lower()}"
    return ""


def _evidence(chain: _Chain) -> str:
    ends = listed([local_name(term) for term in chain.ends])
    if chain.choice:
        return f"the ontology leaves the choice to a person, naming {ends}"
    path = ", then by ".join([*map(local_name, chain.steps[1:]), ends])
    return f"declared as replaced by {path}" + (f", but {chain.doubt}" if chain.doubt else "")


def _with_merges(matches: list[Match], fresh: Set[Term]) -> list[Match]:
    """Several terms that one new term replaces are a merge."""
    sharing: dict[tuple[Term, TermSort], list[Match]] = defaultdict(list)
    result = []
    for match in matches:
        if match.strong and match.new[0] in fresh:
            sharing[match.new[0], match.sort].append(match)
        else:
            result.append(match)
    for (successor, _), (first, *others) in sharing.items():
        if others:
            first = replace(
                first,
                kind=MatchKind.MERGE,
                old=tuple(match.old[0] for match in (first, *others)),
                evidence=f"all are declared as replaced by {local_name(successor)}",
                via=tuple(sorted({step for match in (first, *others) for step in match.via})),
            )
        result.append(first)
    return result
