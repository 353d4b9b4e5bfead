"""All that has changed since a changeset, as a file that brings another store up to date."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from kbstore.db import bulk
from kbstore.models import Entry, KnowledgeBase
from kbstore.queries.data.export import Past, net_change
from kbstore.queries.history.changesets import changeset_numbered, numbered
from kbstore.storage.snapshot import Snapshot, reading
from narrower.errors import BadInput
from narrower.rdf.dataset import Dataset
from narrower.rdf.patches import rdf_patch, sparql_patch
from narrower.rdf.patches.rdf_patches import Credit
from narrower.rdf.terms import Quad, Term, is_blank


class PatchFormat(NamedTuple):
    label: str
    extension: str
    media_type: str


PATCH_FORMATS: Mapping[str, PatchFormat] = {
    "sparql": PatchFormat("SPARQL Update", "ru", "application/sparql-update"),
    "rdf-patch": PatchFormat("RDF Patch", "rdfp", "application/rdf-patch"),
}


def patch(
    kb: KnowledgeBase, since: int, format: str = "sparql", until: int | None = None
) -> Iterator[bytes]:
    """A patch for a store that holds the data as it stood just after `since`, up to `until`.

    Any refusal comes at once, and the stream holds no transaction.
    """
    if format not in PATCH_FORMATS:
        raise BadInput(f"There is no format {format!r}. Choose {' or '.join(PATCH_FORMATS)}.")
    with reading(kb) as store:
        _check_span(store, since, until)
        removed, added = (
            store.spelled((quads.astype("int64") + kb.base).tolist())
            for quads in net_change(store, since, until)
        )
        if format == "rdf-patch":
            return rdf_patch(removed, added, _credits(store, since, until, [*removed, *added]))
        # The earlier data serves only to tell blank nodes apart.
        needed = any(map(_has_blank_node, (*removed, *added)))
        before = filter(_has_blank_node, Past(store, since).quads()) if needed else ()
        return sparql_patch(removed, added, Dataset.of(before))


def why_empty(kb: KnowledgeBase, since: int, until: int | None = None) -> str:
    """Why that patch would change nothing, or the empty string if it would change something."""
    with reading(kb) as store:
        _check_span(store, since, until)
        last = store.kb.head if until is None else until
        counts = store.changesets.filter(id__in=(kb.base + since, kb.base + last))
        sizes = {each.counts["triples"] for each in counts}
        if len(sizes) > 1 or any(map(len, net_change(store, since, last))):
            return ""
    if since == last:
        after = "there is none yet" if until is None else "this one ends there"
        return f"A patch since changeset {since} holds the changesets after it, and {after}."
    return (
        f"The statements are the same after changeset {last} as after changeset {since}. "
        "A rejection changes no statement, and an undo cancels what it takes back."
    )


def _credits(store: Snapshot, since: int, until: int | None, quads: list[Quad]) -> list[Credit]:
    """Who changed these statements' subjects, oldest first. A change and its undo cancel out."""
    base = store.kb.base
    subjects = {id_: term for term, id_ in store.terms.ids({quad[0] for quad in quads}).items()}
    entries = Entry.objects.filter(
        changeset__gt=base + since,
        changeset__lte=base + (until or store.kb.head),
        effect__in=Entry.STATING,
    )
    changed: dict[int, set[Term]] = defaultdict(set)
    for changeset_id, subject in bulk.fetch(entries, "changeset", "subject").tolist():
        if subject in subjects:
            changed[changeset_id - base].add(subjects[subject])
    credits: list[Credit] = []
    for changeset in numbered(store, list(changed)):
        own = changed.pop(changeset.number, None)
        if not own or (changeset.undoes and changed.pop(changeset.undoes.number, None)):
            continue
        people = [(changeset.author, changeset.reason)]
        people += [(voter.name, voter.reason) for voter in changeset.voted_by if voter.upheld]
        time = changeset.time.isoformat(timespec="seconds")
        found = [Credit(*each, time, changeset.summary, own) for each in dict.fromkeys(people)]
        for row in changeset.credits.order_by("ordinal") if changeset.credited else ():
            named = {subjects.get(base + number) for number in row.subjects}
            if about := own & named if named else own:
                found.append(Credit(row.author, row.reason, row.time, row.summary, about))
        credits += reversed(found)
    return credits[::-1]


def _check_span(store: Snapshot, since: int, until: int | None) -> None:
    changeset_numbered(store, since)
    if until is not None and changeset_numbered(store, until).number < since:
        raise BadInput(f"A patch since changeset {since} cannot end with changeset {until}.")


def _has_blank_node(quad: Quad) -> bool:
    return any(map(is_blank, quad))
