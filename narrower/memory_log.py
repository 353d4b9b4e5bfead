"""What has been said to a knowledge base in memory, which the store keeps in its tables."""

from collections.abc import Iterable, Iterator, Mapping

from narrower.decisions.decision import Decision, Verdict
from narrower.possibilities.values import ValueSettings
from narrower.propagation.rules import Rule
from narrower.ranking import Advice
from narrower.rdf.terms import Triple
from narrower.schema.renames import RenameHistory, VersionKey


class MemoryLog:
    """Decisions, rules, advice and settings, each kept with the version whose names it uses.

    They are written and read in the names of the current version.
    """

    def __init__(self, renames: RenameHistory) -> None:
        self.renames = renames
        self._decisions: list[tuple[Decision, VersionKey]] = []
        self._advice: dict[str, tuple[Mapping[Triple, float], VersionKey]] = {}
        self._refusals: list[tuple[Triple, bool, VersionKey]] = []
        self._rules: list[tuple[Rule, VersionKey]] = []
        self._value_settings = ValueSettings(), renames.current
        self._replaced: list[tuple[Triple, VersionKey]] = []

    def decisions(self) -> Iterator[Decision]:
        for decision, version in self._decisions:
            if triple := self.renames.triple(decision.triple, version):
                yield decision._replace(triple=triple)

    def add_decisions(self, decisions: list[Decision]) -> None:
        self._decisions += [(each, self.renames.current) for each in decisions]
        for verdict in (Verdict.REJECT, Verdict.REOPEN):
            triples = (each.triple for each in decisions if each.verdict is verdict)
            self.add_refusals(triples, refused=verdict is Verdict.REJECT)

    def refusals(self) -> Iterator[tuple[Triple, bool]]:
        """Yield what was rejected or retracted with true, and what was reopened with false."""
        for written, refused, version in self._refusals:
            if triple := self.renames.triple(written, version):
                yield triple, refused

    def add_refusals(self, triples: Iterable[Triple], *, refused: bool = True) -> None:
        self._refusals += [(triple, refused, self.renames.current) for triple in triples]

    def advice(self) -> Iterator[Advice]:
        for name, (scores, version) in self._advice.items():
            for written, score in scores.items():
                if triple := self.renames.triple(written, version):
                    yield Advice(triple, score, name)

    def set_advice(self, name: str, scores: Mapping[Triple, float]) -> None:
        self._advice[name] = scores, self.renames.current

    def rules(self) -> list[Rule]:
        return [rule.written_in(version, self.renames) for rule, version in self._rules]

    def add_rules(self, rules: Iterable[Rule]) -> None:
        self._rules += [(rule, self.renames.current) for rule in rules]

    def value_settings(self) -> ValueSettings:
        settings, version = self._value_settings
        names = (self.renames.names(each, version, self.renames.current) for each in settings)
        return ValueSettings(*map(frozenset, names))

    def set_value_settings(self, settings: ValueSettings) -> None:
        self._value_settings = settings, self.renames.current

    def replaced(self) -> set[Triple]:
        """The values that narrower ones have replaced."""
        return {now for t, version in self._replaced if (now := self.renames.triple(t, version))}

    def add_replaced(self, triples: Iterable[Triple]) -> None:
        self._replaced += [(triple, self.renames.current) for triple in triples]

    def set_replaced(self, triples: Iterable[Triple]) -> None:
        self._replaced = [(triple, self.renames.current) for triple in triples]
