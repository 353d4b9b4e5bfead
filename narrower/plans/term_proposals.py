"""What to do about one term. A wrong move is worse than none, so what is in doubt is only shown."""

from collections.abc import Collection, Container, Iterable, Mapping
from dataclasses import dataclass, field

from narrower.changes import Match, Matcher, MatchKind, Mismatch
from narrower.plans.actions import TermRole
from narrower.plans.proposal import Problem
from narrower.plans.statuses import Status, Statuses
from narrower.plans.steps import Step
from narrower.plans.versions import Roles, can_be_values, is_same_kind
from narrower.rdf.terms import Term, literal, local_name

_PROBLEMS = {
    Mismatch.REVERSED: Problem.REVERSED_SUCCESSOR,
    Mismatch.INVERSE: Problem.REVERSED_SUCCESSOR,
    Mismatch.LITERALS: Problem.TAKES_LITERALS,
    Mismatch.RESOURCES: Problem.TAKES_RESOURCES,
    Mismatch.DOMAIN: Problem.OTHER_DOMAIN,
    Mismatch.RANGE: Problem.OTHER_RANGE,
}


@dataclass
class TermProposal:
    name: Term
    """What the term is called once its steps are taken."""
    evidence: str = ""
    chain: tuple[Term, ...] = ()
    steps: list[Step] = field(default_factory=list)
    suggestions: list[Step] = field(default_factory=list)
    problems: list[tuple[Problem, Term]] = field(default_factory=list)


class Proposer:
    """Proposes the steps of a plan for one term at a time.

    It remembers the new names that it has given out, so the first term to ask has the claim.
    """

    def __init__(
        self,
        current: Roles,
        statuses: Statuses,
        matches: Iterable[Match],
        asked: Mapping[Term, Collection[Term]],
        types: Container[Term],
    ) -> None:
        """`types` holds the classes that the data states with `rdf:type`."""
        self._types = types
        self._current, self._statuses, self._asked = current, statuses, asked
        self._matches = {term: match for match in matches for term in match.old}
        self._names_taken: set[Term] = set()

    def propose(self, term: Term, *, is_used: bool) -> TermProposal:
        proposal = TermProposal(term)
        if match := self._matches.get(term):
            proposal.evidence = match.evidence
            is_held_back = match.mismatch and (is_used or not match.strong)
            if is_held_back and not self._problem_with(term, match.new[0]):
                self._follow_mismatch(term, match, proposal)
            elif match.matcher is Matcher.DECLARED:
                self._follow_declaration(term, match, proposal, is_used)
            else:
                self._follow_resemblance(term, match, proposal)
        if is_used:
            self._note_inverse(term, proposal)
            self._note_retirement(term, proposal)
            self._note_kind(term, proposal)
        return proposal

    def roles(self, term: Term) -> set[TermRole]:
        if roles := self._current[term]:
            return roles
        # Only a value or a datatype can be used without being in the schema.
        match = self._matches.get(term)
        return (match and self._statuses.new_roles[match.new[0]]) or {TermRole.INDIVIDUAL}

    def _follow_mismatch(self, term: Term, match: Match, proposal: TermProposal) -> None:
        """Handle a term whose statements would mean something else under its successor."""
        [successor] = match.new
        if match.mismatch is Mismatch.INVERSE:
            proposal.steps.append(_step("invert", term, successor, match.evidence))
            proposal.name = successor
            return
        if (name := self._name_in_new_namespace(term, match)) != term:
            self._move(proposal, name, "it moves with its namespace", is_rename=True)
        proposal.problems.append((_PROBLEMS[match.mismatch], successor))
        if match.mismatch is Mismatch.REVERSED:
            proposal.suggestions.append(_step("invert", proposal.name, successor, match.evidence))
        elif match.mismatch in (Mismatch.DOMAIN, Mismatch.RANGE):
            proposal.suggestions.append(_step("replace", proposal.name, successor, match.evidence))

    def _follow_resemblance(self, term: Term, match: Match, proposal: TermProposal) -> None:
        successors = [new for new in match.new if new != term and self._is_alike(term, new)]
        is_rename = match.kind is MatchKind.RENAME
        if len(match.new) > 1:
            askable = (new for new in successors if self._can_be_asked(term, new))
            proposal.suggestions += [_step("ask", term, new, match.evidence) for new in askable]
        elif not match.strong:
            action = "rename" if is_rename else "replace"
            proposal.suggestions += [_step(action, term, new, match.evidence) for new in successors]
        elif successors:
            self._move(proposal, successors[0], match.evidence, is_rename=is_rename)
        else:
            proposal.problems.append((Problem.UNLIKE_SUCCESSOR, match.new[0]))

    def _follow_declaration(
        self, term: Term, match: Match, proposal: TermProposal, is_used: bool
    ) -> None:
        name = self._name_in_new_namespace(term, match)
        proposal.chain = tuple(t for t in self._statuses.onward(name) if t in match.via)
        ends = dict.fromkeys(end for new in match.new for end in self._ends(new))
        problems = {end: self._problem_with(term, end) for end in ends}
        proposal.problems += [(problem, end) for end, problem in problems.items() if problem]
        sound = [end for end, problem in problems.items() if not problem]

        is_choice = match.kind in (MatchKind.CHOICE, MatchKind.SPLIT)
        # A successor that could not be read may be a rival of the one that could.
        if len(sound) == 1 and not (is_choice or self._statuses.retirement(name).unresolved):
            self._move(proposal, sound[0], match.evidence, is_rename=match.kind is MatchKind.RENAME)
            return
        if name != term:
            self._move(proposal, name, "it moves with its namespace", is_rename=True)
        if is_used:
            self._ask(term, [end for end in sound if self._can_be_asked(term, end)], proposal)
            # Curators cannot be asked about a plain individual, so the admin must choose.
            unaskable = (end for end in sound if not self._can_be_asked(term, end))
            proposal.suggestions += [
                _step("replace", proposal.name, e, match.evidence) for e in unaskable
            ]

    def _ask(self, term: Term, successors: Iterable[Term], proposal: TermProposal) -> None:
        earlier = set(self._asked.get(term, ()))
        earlier |= {new for t in earlier & self._matches.keys() for new in self._matches[t].new}
        for successor in successors:
            if successor in earlier:
                evidence = "curators were asked this before"
                proposal.suggestions.append(_step("ask", proposal.name, successor, evidence))
            else:
                proposal.steps.append(_step("ask", proposal.name, successor, proposal.evidence))

    def _move(
        self, proposal: TermProposal, successor: Term, evidence: str, *, is_rename: bool
    ) -> None:
        # Rejections may follow only to a name that has no past of its own, nor another term's.
        has_past = self._statuses.old_roles[successor] or successor in self._names_taken
        roles = self._current[proposal.name] or self._statuses.new_roles[proposal.name]
        is_alike = not roles or is_same_kind(roles, self._statuses.new_roles[successor])
        if is_rename and is_alike and not has_past:
            self._names_taken.add(successor)
            proposal.steps.append(_step("rename", proposal.name, successor, evidence))
        else:
            proposal.steps.append(_step("replace", proposal.name, successor, evidence))
        proposal.name = successor

    def _note_inverse(self, term: Term, proposal: TermProposal) -> None:
        """Propose to invert the statements of a retired property whose inverse stays."""
        statuses = self._statuses
        if proposal.steps or proposal.problems or statuses[term] is Status.KEPT:
            return
        names = {self._new_name(inverse) for inverse in statuses.inverses(term)}
        live = sorted(name for name in names if statuses[name] is Status.KEPT)
        live = [name for name in live if TermRole.PROPERTY in statuses.new_roles[name]]
        evidence = "the new version retires it, and keeps its inverse"
        inversions = [_step("invert", term, inverse, evidence) for inverse in live]
        if len(live) == 1 and statuses[term].is_retired and statuses[term] is not Status.ALIAS:
            proposal.steps, proposal.name, proposal.evidence = inversions, live[0], evidence
        elif statuses[term].is_retired:
            proposal.suggestions += inversions

    def _new_name(self, term: Term) -> Term:
        match = self._matches.get(term)
        return match.new[0] if match and match.strong and match.kind is MatchKind.RENAME else term

    def _note_kind(self, term: Term, proposal: TermProposal) -> None:
        before, after = self._statuses.old_roles[term], self._statuses.new_roles[term]
        stays = not proposal.steps and self._statuses[term] is Status.KEPT
        if stays and before and after and not self._is_alike(term, term):
            proposal.problems.append((Problem.CHANGED_KIND, ""))

    def _note_retirement(self, term: Term, proposal: TermProposal) -> None:
        said = self._statuses.retirement(proposal.name)
        proposal.problems += [(Problem.UNRESOLVED_SUCCESSOR, literal(t)) for t in said.unresolved]
        if said.deprecated and not any(
            (said.replaced_by, said.consider, said.alias_of, said.unresolved)
        ):
            proposal.problems.append((Problem.NO_SUCCESSOR, ""))
            for other in said.see_also:
                if self._is_alike(term, other):
                    evidence = f"the ontology points from it to {local_name(other)}"
                    proposal.suggestions.append(_step("replace", proposal.name, other, evidence))
        # An alias is not wrong to use, so to leave it is the admin's choice.
        for preferred in said.alias_of:
            if self._is_alike(term, preferred):
                evidence = f"it is an alias of {local_name(preferred)}"
                proposal.evidence = proposal.evidence or evidence
                proposal.suggestions.append(_step("replace", term, preferred, evidence))

    def _name_in_new_namespace(self, term: Term, match: Match) -> Term:
        """The term's name after a namespace move, or the term itself if it did not move.

        A term that both moved and was retired has one match, which passes through that name.
        """
        namesakes = (t for t in match.via if local_name(t) == local_name(term))
        if self._statuses.new_roles[term]:
            return term
        return next((name for name in namesakes if self._is_alike(term, name)), term)

    def _ends(self, successor: Term) -> list[Term]:
        """The terms in which a successor's own successors end, or itself if they form a cycle."""
        onward = self._statuses.onward(successor)
        return [term for term in onward if not self._statuses.successors(term)] or [successor]

    def _problem_with(self, term: Term, end: Term) -> Problem | None:
        if self._statuses.successors(end):
            return Problem.CYCLE
        if self._statuses.retirement(end).deprecated:
            return Problem.DEPRECATED_SUCCESSOR
        if not self._statuses.new_roles[end]:
            return Problem.UNDEFINED_SUCCESSOR
        return None if self._is_alike(term, end) else Problem.UNLIKE_SUCCESSOR

    def _is_alike(self, term: Term, successor: Term) -> bool:
        """Whether all of its statements can go to the successor."""
        before, after = self.roles(term), self._statuses.new_roles[successor]
        if is_same_kind(before, after):
            return True
        is_value = TermRole.CONCEPT in before | after or local_name(term) == local_name(successor)
        return is_value and can_be_values(before, after) and term not in self._types

    def _can_be_asked(self, term: Term, successor: Term) -> bool:
        before, after = self.roles(term), self._statuses.new_roles[successor]
        if TermRole.CONCEPT in before:
            return bool(after & {TermRole.CONCEPT, TermRole.CLASS})
        return bool((before & after) - {TermRole.INDIVIDUAL})


def _step(action: str, old: Term, new: Term, evidence: str) -> Step:
    return Step(action, old, new, evidence=evidence)
