"""Finding a knowledge base, and how it stands."""

from typing import Any

from kbstore.models import KnowledgeBase, Version
from kbstore.queries.values import uncounted_in
from narrower.errors import BadInput


def named(name: str) -> KnowledgeBase:
    names = list(KnowledgeBase.objects.order_by("name").values_list("name", flat=True))
    if name not in names:
        known = f"There are: {', '.join(names)}." if names else "There are none yet."
        raise BadInput(f"There is no knowledge base named {name!r}. {known}")
    return KnowledgeBase.objects.get(name=name)


def status(kb: KnowledgeBase) -> dict[str, Any]:
    """How a knowledge base stands, as JSON. Its counts are from one row, so they agree."""
    version = Version.objects.get(revisions=kb.revision_id)
    beside = uncounted_in(kb)
    return {
        "name": kb.name,
        "title": kb.title,
        "version": version.number,
        "ontology": version.title,
        "changeset": kb.head,
        **{key: kb.counts[key] for key in ("triples", "instances", "profiles", "possible")},
        "conditional": kb.counts.get("conditional", 0),
        "on_retired_terms": beside.on_retired_terms,
        "turned_off": [name.term for name in beside.turned_off],
        "missing_imports": version.missing_imports,
        "votes_needed": kb.votes_needed,
    }


def versions(current: Version) -> list[Version]:
    """The current version and those that led to it, newest first."""
    rows = {v.pk: v for v in Version.objects.filter(kb=current.kb_id).defer("renamed")}
    line = [rows[current.pk]]
    while line[-1].previous_id:
        line.append(rows[line[-1].previous_id])
    return line
