"""The log as PROV-O."""

from collections.abc import Iterator

from kbstore.models import KnowledgeBase, Revision
from kbstore.queries.history import log
from kbstore.storage.snapshot import reading
from narrower.rdf.prov import PREFIXES, Activity, provenance
from narrower.rdf.writing import write


def log_as_turtle(kb: KnowledgeBase, wanted: log.Filter) -> Iterator[bytes]:
    """Yield the changesets that pass the filter as PROV-O in Turtle.

    The IRIs name no host, so that they are the same from the site and the command line.
    """
    with reading(kb) as store:
        revisions = Revision.objects.filter(version__kb=kb).order_by("version_id")
        keys: dict[int, int] = {}
        ontologies = {
            id_: (keys.setdefault(version, len(keys) + 1), title)
            for id_, version, title in revisions.values_list("id", "version", "version__title")
        }
        activities = (
            Activity(
                *(c.number, c.action, c.author, c.time, c.summary, c.reason),
                ontologies[c.revision_id],
                c.undoes_id and c.undoes_id - kb.base,
                [(voter.name, voter.reason) for voter in c.voted_by if voter.upheld]
                + [(credit.author, credit.reason) for credit in c.credited],
            )
            for c in log.every(store, wanted)
        )
        yield from write(provenance(f"urn:narrower:{kb.name}:", activities), "ttl", PREFIXES)
