"""A process that looks into an installation's store, whether or not its server is alive.

It answers each line of standard input, a knowledge base's name, with a line of JSON.
"""

import json
import sys
from hashlib import sha256

from curation.cli.store import open_store


def look(name):
    from kbstore.db.locks import consistent_reads
    from kbstore.models import Job, KnowledgeBase
    from tests import stores

    with consistent_reads():
        job = Job.objects.order_by("id").values("status", "stage").last()
        kb = KnowledgeBase.objects.filter(name=name).first()
        if kb is None:
            return {"state": None, "decided": [], "job": job}
        stores.assert_consistent(kb)
        stated, possible = stores.triples(kb), stores.possible(kb, "refinement")
        log = list(kb.changesets.exclude(action="decide").order_by("id").values_list("action"))
    # A curator works on the coins all the while, so they are no part of the state.
    rest = [sorted(t for t in triples if "coin" not in t[0]) for triples in (stated, possible)]
    return {
        "state": sha256(repr((rest, log)).encode()).hexdigest(),
        "decided": [subject for subject, _, class_ in stated if "Penny" in class_],
        "job": job,
    }


if __name__ == "__main__":
    open_store()
    for line in sys.stdin:
        print(json.dumps(look(line.strip())), flush=True)
