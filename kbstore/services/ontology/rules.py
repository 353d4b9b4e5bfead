"""Choosing a knowledge base's propagation rules. They are a setting, and make no changeset."""

from collections.abc import Callable, Mapping

from kbstore.caller import Caller
from kbstore.models import KnowledgeBase
from kbstore.queries.rules import rules_of
from kbstore.services.curating.scoring import outdate_scores
from kbstore.storage.derived import counts
from kbstore.storage.rules import stored_rule
from kbstore.storage.transaction import Transaction, writing
from narrower.errors import Conflict
from narrower.propagation.rules import Rule, preset
from narrower.rdf.terms import Term


def add_preset(kb: KnowledgeBase, name: str, caller: Caller) -> list[Rule]:
    """Add a preset's rules, and return those that were not there yet."""
    return _add(kb, caller, lambda store: preset(name, store.schema, _former_names(store)))


def add_rule(kb: KnowledgeBase, rule: Rule, caller: Caller) -> bool:
    """Add a rule. False if it was there already."""
    return bool(_add(kb, caller, lambda store: [rule.renamed(_former_names(store))]))


def remove_rule(kb: KnowledgeBase, name: str, caller: Caller) -> None:
    """Remove the rule of this name.

    Unlike a place in the list, a name cannot have come to mean another rule.
    """
    with writing(kb, caller, exclusive=True) as store:
        kept = [rule for rule in store.kb.rules if rule["name"] != name]
        if kept == store.kb.rules:
            names = ", ".join(rule["name"] for rule in kept) or "none"
            raise Conflict(f"{kb.name} has no rule named {name!r}. It has: {names}.")
        store.kb.rules = kept
        _save(store)


def _add(
    kb: KnowledgeBase, caller: Caller, chosen: Callable[[Transaction], list[Rule]]
) -> list[Rule]:
    with writing(kb, caller, exclusive=True) as store:
        present, added = rules_of(store), []
        for rule in chosen(store):
            rule.check(store.schema)
            if not any(rule.says_the_same_as(other) for other in present):
                added.append(rule.named_apart_from(present))
                present.append(added[-1])
        if added:
            store.kb.rules += [stored_rule(rule, store.kb) for rule in added]
            _save(store)
        return added


def _former_names(store: Transaction) -> Mapping[Term, Term]:
    return store.compiled.renames.former_names


def _save(store: Transaction) -> None:
    kb = store.kb
    kb.counts |= counts.afresh(store)
    KnowledgeBase.objects.filter(pk=kb.pk).update(rules=kb.rules, counts=kb.counts)
    outdate_scores(kb)
