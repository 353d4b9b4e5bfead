"""Signs that an upload is not the version that its admin meant to upload."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import StrEnum

from narrower.checks.import_report import NearNamespace
from narrower.checks.modules import about_kept_files, dropped_files
from narrower.plans.routes import Routes
from narrower.possibilities.contents import Contents
from narrower.rdf.blank_groups import blank_groups, paired_groups, with_blank_nodes
from narrower.rdf.terms import Term
from narrower.schema.ontology import Ontology
from narrower.serializing import Serializable
from narrower.text import counted

# Unrelated ontologies still share a few terms, from FOAF or Dublin Core.
_LEAST_SHARED = 0.1


class NoticeKind(StrEnum):
    SAME_VERSION = "same_version"
    UNRELATED = "unrelated"
    DROPPED_FILE = "dropped_file"
    KEPT_FILE = "kept_file"
    NEAR_NAMESPACE = "near_namespace"
    MISSING_IMPORT = "missing_import"
    NO_INSTANCE_AFFECTED = "no_instance_affected"


@dataclass(frozen=True)
class Notice(Serializable):
    kind: NoticeKind
    message: str


def about_upload(before: Contents, new: Ontology, routes: Routes) -> Iterator[Notice]:
    """What can be told before the plan is tried."""
    yield from about_versions(before.ontology, new, routes)
    for message in dropped_files(before.ontology, new, before.data, routes.end):
        yield Notice(NoticeKind.DROPPED_FILE, message)
    for message in about_kept_files(before.ontology, new):
        yield Notice(NoticeKind.KEPT_FILE, message)


def about_versions(old: Ontology, new: Ontology, routes: Routes) -> Iterator[Notice]:
    before, after = _vocabulary(old), _vocabulary(new)
    if before == after and _is_same(old, new):
        yield Notice(NoticeKind.SAME_VERSION, "This is the same version as the current one.")
    shared = sum(routes.end(term) in after for term in before)
    if before and (not shared or shared < _LEAST_SHARED * min(len(before), len(after))):
        yield Notice(
            NoticeKind.UNRELATED,
            f"This may be an unrelated ontology: with this plan it keeps {shared:,} of the "
            f"{len(before):,} current terms.",
        )


def about_data(namespaces: Iterable[NearNamespace], ontology: Ontology) -> Iterator[Notice]:
    for near in namespaces:
        yield Notice(
            NoticeKind.NEAR_NAMESPACE,
            f"The data has {near.used} where the ontology has {near.defined}, in "
            f"{counted(near.statements, 'statement')}. The proposed plan maps them.",
        )
    for name in ontology.missing_imports:
        yield Notice(NoticeKind.MISSING_IMPORT, f"The import {name} is missing. Upload it too.")


def _is_same(old: Ontology, new: Ontology) -> bool:
    before, after = set(old.dataset.triples()), new.graph.triples
    differing = before ^ after
    if len(before) != len(after) or len(with_blank_nodes(differing)) < len(differing):
        return False
    return not differing or not paired_groups(blank_groups(before), blank_groups(after))[1]


def _vocabulary(ontology: Ontology) -> set[Term]:
    """The terms that the ontology's files define.

    They are read from the files' rows, so that the old version need not be indexed for this.
    """
    return set[Term]().union(*(module.terms for module in ontology.modules))
