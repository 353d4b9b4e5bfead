"""A knowledge base's propagation rules, in words."""

from contextlib import suppress
from typing import Any, NamedTuple

from kbstore.queries.names import Name, Namer
from kbstore.storage.rules import read_rules
from kbstore.storage.snapshot import Snapshot
from narrower.errors import BadInput
from narrower.propagation.rules import PRESETS, Rule, preset
from narrower.rdf.paths import Step
from narrower.rdf.terms import Term


class Described(NamedTuple):
    rule: Rule
    passes: Name
    along: Name
    missing: list[Term]
    """Its properties that the ontology no longer has. While there is one, it does nothing."""

    @property
    def sentence(self) -> str:
        def clause(step: Step, name: Name, first: str, second: str) -> str:
            first, second = (second, first) if step.inverse else (first, second)
            return f"{first} “{name.label}” {second}"

        passes = self.rule.passes, self.passes
        given, along = clause(*passes, "X", "Z"), clause(self.rule.along, self.along, "X", "Y")
        return f"If {given} and {along}, then {clause(*passes, 'Y', 'Z')}."

    def to_json(self) -> dict[str, Any]:
        return {**self.rule.to_json(), "sentence": self.sentence, "missing": self.missing}


def rules_of(store: Snapshot) -> list[Rule]:
    """The knowledge base's rules, under the names that their properties have now."""
    return read_rules(store.kb, store.compiled.renames)


def described(store: Snapshot) -> list[Described]:
    rules = rules_of(store)
    name = (
        Namer(store)
        .load(step.predicate for rule in rules for step in (rule.passes, rule.along))
        .name
    )
    return [
        Described(
            r, name(r.passes.predicate), name(r.along.predicate), r.missing_from(store.schema)
        )
        for r in rules
    ]


def presets_on_offer(store: Snapshot) -> list[str]:
    """The names of the presets that fit the ontology, and would add a rule."""
    present, offered = rules_of(store), []
    for name in PRESETS:
        with suppress(BadInput):
            rules = preset(name, store.schema, store.compiled.renames.former_names)
            if not all(any(map(rule.says_the_same_as, present)) for rule in rules):
                offered.append(name)
    return offered


def settled_by_rules(store: Snapshot) -> int:
    """How many possibilities the rules have made certain."""
    return store.tally().propagated.total()
