"""What an instance had from others just after a changeset: links to it, and propagated ones."""

from collections import Counter

from django.db.models import Q

from kbstore.db import bulk
from kbstore.models import Changeset, Entry, InstanceMove, LinkMove
from kbstore.queries.history.past import Fact
from kbstore.storage import revisions
from kbstore.storage.pointers import before_moves
from kbstore.storage.propagation import closure_then
from kbstore.storage.snapshot import Snapshot
from kbstore.storage.statements import pointing_to
from narrower.rdf.terms import Term
from narrower.rdf.vocabulary import RDF


def incoming(store: Snapshot, id_: int, changeset: Changeset) -> list[tuple[Term, Term]]:
    """The subject and the predicate of each statement that had it as its object."""
    later = Q(changeset__gt=changeset.id, changeset__lte=store.kb.ids[1])
    copies = Counter(
        map(tuple, bulk.fetch(pointing_to(store, id_), "subject", "predicate").tolist())
    )
    # The log has no index by object, but a change to such a statement moves it or its link.
    moving = Q(changeset__in=LinkMove.objects.filter(later, object=id_).values("changeset"))
    moving |= Q(changeset__in=InstanceMove.objects.filter(later, term=id_).values("changeset"))
    entries = Entry.objects.filter(moving, object=id_, effect__in=Entry.STATING).exclude(
        predicate=store.term_id(RDF.type)
    )
    for subject, predicate, effect in entries.values_list("subject", "predicate", "effect"):
        copies[subject, predicate] -= effect
    texts = store.terms.texts(id_ for row in +copies for id_ in row)
    return sorted(((texts[s], texts[p]) for s, p in +copies), key=lambda row: row[::-1])


def propagated(store: Snapshot, id_: int, changeset: Changeset) -> list[Fact]:
    """What today's rules give it by the links as they stood, under the lowest properties."""
    if not store.kb.rules:
        return []
    compiled = revisions.compiled(changeset.revision_id)
    found = closure_then(store, compiled, before_moves(store, changeset.number)[1]).outgoing([id_])
    texts, properties = store.terms.texts(end for _, end in found), compiled.schema.properties
    return sorted(
        (property_, texts[end])
        for (_, end), mask in found.items()
        for property_ in properties.members(properties.lowest(mask))
    )
