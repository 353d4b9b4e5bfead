"""The routes that need more than others do: a large body, or a thread for a long time.

Routes are given by their names. Where methods of the API share a path, the first gives the name.
"""

from collections.abc import Mapping

from django.urls import Resolver404, ResolverMatch, resolve

from kbstore.models import Role

UPLOADS: Mapping[str, Role | None] = {
    "create": None,
    "job-context": None,
    "ontology": Role.ADMIN,
    "supply-import": Role.ADMIN,
    "upgrade-plan": Role.ADMIN,
    "definitions": Role.ADMIN,
    "settings-dependents": Role.ADMIN,
    "api:list_checks": Role.ADMIN,
    "load": Role.ADMIN,
    "history-patch": Role.ADMIN,
    "worksheet-upload": Role.CURATOR,
    "api:list_knowledge_bases": None,
    "api:upload_version": Role.ADMIN,
    "advice-upload": Role.ADMIN,
    "api:upload_advice": Role.ADMIN,
    "api:upload_data": Role.ADMIN,
    "api:apply_patch": Role.ADMIN,
}
"""The routes that take files, each with the role in its knowledge base that may send large ones."""

CREATING = frozenset({"create", "api:list_knowledge_bases"})
"""The routes that take files from site admins only."""

DOWNLOADS = frozenset(
    {"export", "patch", "archive", "worksheet", "history-prov"}
    | {"api:export", "api:patch", "api:provenance"}
    | {"history-query", "history-evoxml", "api:query_history", "api:evoxml"}
)
"""The routes whose answer can take long to make: large files, and queries that people write."""

CANCELLING = frozenset({"job-cancel", "api:cancel_job"})
"""The routes that write without waiting, and so need not queue behind those that wait."""


def route_of(path: str) -> ResolverMatch | None:
    try:
        return resolve(path)
    except Resolver404:
        return None


def name_of(path: str) -> str:
    route = route_of(path)
    return route.view_name if route else ""


def is_api(path: str) -> bool:
    return path.startswith("/api/")
