"""Questions about values that are asked inside a store's own process. Each prints JSON."""

# ruff: noqa: E402
import json
import re
import sys
from collections import Counter
from html import unescape
from statistics import median
from time import perf_counter

from curation.cli.store import open_store

open_store()

from django.contrib.auth.models import User
from django.test import Client

from kbstore.models import KnowledgeBase
from kbstore.queries import listing, reading
from kbstore.queries.knowledge_bases import named
from kbstore.queries.numbers import number_of_term
from narrower.decisions.decision import Standing
from narrower.possibilities.dimensions import values_of
from narrower.possibilities.reach import Reach, reach_of
from narrower.rdf.reading import read
from tests import stores

_VISITS = 5


def pages(kb: KnowledgeBase) -> dict[str, float]:
    """Seconds for the process's first page, which compiles the thesaurus, and then for each."""
    client = Client(SERVER_NAME="localhost")
    client.force_login(User.objects.first() or User.objects.create_superuser("root"))

    def visit(address: str) -> tuple[float, str]:
        start, response = perf_counter(), client.get(address, follow=True)
        assert response.status_code == 200, address
        return perf_counter() - start, response.text

    home = f"/kb/{kb.name}"
    first, questions = visit(f"{home}/curate")
    with reading(kb) as store:
        record, _, concept, *_ = next(iter(listing.listing(store, "refinement")))
        word = store.glossary.label(concept).split()[0]
        record_number, concept_number = (number_of_term(store, t) for t in (record, concept))
    question = re.findall(r'href="([^"]*/curate/question\?[^"]*)"', questions)[0]
    addresses = {
        "Overview": f"{home}/",
        "Ontology": f"{home}/ontology?of=concepts",
        "Searching the concepts": f"{home}/ontology?of=concepts&q={word}",
        "A concept": f"{home}/ontology/terms/{concept_number}",
        "A record": f"{home}/instances/{record_number}",
        "Questions": f"{home}/curate",
        "The first question": unescape(question),
        "Focus": f"{home}/curate/focus?at={record_number}",
    }
    times = {page: [visit(a)[0] for _ in range(_VISITS)] for page, a in addresses.items()}
    with reading(kb) as store:
        triple = next(iter(listing.listing(store, "refinement"))).triple
    stores.decide(kb, "accept", triple)
    return {
        "First page of a process": first,
        "First visits of the others, in all": sum(each[0] for each in times.values()),
        **{page: median(each[1:]) for page, each in times.items()},
        "Overview after a decision": visit(addresses["Overview"])[0],
    }


def standings(kb: KnowledgeBase, path: str) -> dict[str, int]:
    """How many of a file's values are certain, false, and possible with each reach."""
    triples = list(read(path).triples())
    found = Counter(dict.fromkeys([*Reach, *Standing, "false but narrower"], 0))
    with reading(kb) as store:
        batch, concepts = store.batch(triples), store.schema.concepts
        for triple in triples:
            standing, dimension = batch.standing(triple), values_of(triple[1])
            found[standing] += 1
            if standing is not Standing.CERTAIN and triple[2] in concepts:
                certain = dimension.profile(batch, triple[:1]).certain(store.schema)
                reach = reach_of(concepts.number[triple[2]], concepts, certain)
                if standing is Standing.POSSIBLE:
                    found[reach] += 1
                elif reach is Reach.NARROWER:
                    found["false but narrower"] += 1
    return found


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](named(sys.argv[2]), *sys.argv[3:])))
