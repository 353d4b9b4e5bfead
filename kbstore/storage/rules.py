"""A knowledge base's propagation rules as they are stored.

Each keeps the names that it was written in, and the number of the changeset that was then the
newest. The history of renames says from that what its properties are called in any version.
"""

from collections.abc import Mapping
from typing import Any

from kbstore.models import KnowledgeBase
from kbstore.storage.renames import version_after
from narrower.propagation.rules import Rule
from narrower.schema.renames import RenameHistory

_WRITTEN = "changeset"


def stored_rule(rule: Rule, kb: KnowledgeBase) -> dict[str, Any]:
    """The form in which to store a rule that uses the names of the current version."""
    return {**rule.to_json(), _WRITTEN: kb.head}


def read_rules(kb: KnowledgeBase, history: RenameHistory) -> list[Rule]:
    """The rules under the names of the history's current version."""
    return [_read(stored, kb, history) for stored in kb.rules]


def date_rules(kb: KnowledgeBase, history: RenameHistory) -> None:
    """Give a changeset to the rules of release 0.1.0, which have none, before names can change."""
    if any(_WRITTEN not in stored for stored in kb.rules):
        kb.rules = [
            stored if _WRITTEN in stored else stored_rule(_read(stored, kb, history), kb)
            for stored in kb.rules
        ]
        KnowledgeBase.objects.filter(pk=kb.pk).update(rules=kb.rules)


def _read(stored: Mapping[str, Any], kb: KnowledgeBase, history: RenameHistory) -> Rule:
    rule = Rule.from_json(stored)
    if _WRITTEN not in stored:
        return rule.renamed(history.former_names)
    return rule.written_in(version_after(kb, stored[_WRITTEN]), history)
