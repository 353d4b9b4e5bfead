"""Questions about the queue that are asked inside a store's own process. Each prints JSON."""

# ruff: noqa: E402
import json
import sys
import time
from datetime import timedelta
from random import Random
from statistics import median
from urllib.parse import quote

from curation.cli.store import caller, open_store

open_store()

from collections import Counter

from django.contrib.auth.models import User
from django.db import transaction
from django.test import Client

from curation import wsgi  # noqa: F401  The process is set up as a server's is.
from curation.forms.selections import query_of
from kbstore.db import bulk
from kbstore.models import KnowledgeBase, ScoreBlock, TermRow
from kbstore.queries import listing, reading
from kbstore.queries.knowledge_bases import named
from kbstore.queries.names import Namer
from kbstore.queries.workbench import questions
from kbstore.queries.workbench.facets import facets
from kbstore.services.curating import decisions
from kbstore.storage import search_texts
from narrower.decisions.decision import Decision, Verdict
from narrower.possibilities.listing import Lister
from narrower.ranking.best_scores import BestScores
from narrower.rdf.filters import Test
from narrower.schema.search_text import search_text, whole_words

_FIRST_QUESTIONS = 12
_LABELS_READ = 5_000
_VISITS = 5
_SCREENS = 21
_PATIENCE = timedelta(minutes=30)


def addresses(kb: KnowledgeBase) -> dict[str, list[str]]:
    """Of each kind of page: for the largest question, and then for those on the first screen."""
    curate, found = f"/kb/{kb.name}/curate", dict[str, list[str]]()
    with reading(kb) as store:
        asked = questions.questions(store)
        labels = store.statements.filter(predicate__among=store.label_properties)
        texts = labels.values_list("object__text", flat=True)[:_LABELS_READ]
        words = Counter(word for text in texts for word in whole_words(search_text(text)))
        commonest = quote(max(words, key=words.__getitem__))
        for question in (max(asked, key=lambda each: each.size), *asked[:_FIRST_QUESTIONS]):
            whole = query_of(store, questions.selection_of(question.key))
            option = question.options[0].term
            one = query_of(store, questions.selection_of(question.key, option))
            subjects = bulk.fetch(questions.rows_of(store, question.key)[:1], "s")[0].tolist()
            [name] = Namer(store).by_id(subjects).values()
            word, term = (
                quote(max(label.split(), key=len))
                for label in (name.label, store.glossary.label(option))
            )
            selection = questions.selection_of(question.key, option)
            offered = [facet.filter for group in facets(store, selection).groups for facet in group]
            farthest = sorted(offered, key=lambda f: (len(f.path.steps), f.test is Test.WORDS))[-1:]
            along = query_of(store, selection.narrowed(*farthest))
            for what, address in {
                "Questions": curate,
                "Groups": f"{curate}/question?{whole}",
                "Table": f"{curate}/group?{one}",
                "Facets": f"{curate}/group/facets?{whole}",
                "Search among facets": f"{curate}/group/facets?{whole}&find={word}",
                "Table, filtered along a path": f"{curate}/group?{along}",
                "Search in a question": f"{curate}/question?{whole}&q={word}",
                "Search for a question": f"{curate}?q={term}",
                "Search in the queue": f"{curate}/instances?q={word}",
                "Search for an instance": f"/kb/{kb.name}/instances?q={word}",
                "Search for the commonest word": f"{curate}/instances?q={commonest}",
            }.items():
                found.setdefault(what, []).append(address)
    return found


def page_times(kb: KnowledgeBase) -> dict[str, tuple[float, float]]:
    """Median seconds, on the clock and of this process, for the largest question's pages.

    Each visit follows a decision, so that no page is served from what the last one left.
    """
    client = Client(SERVER_NAME="localhost")
    client.force_login(
        User.objects.filter(is_superuser=True).first() or User.objects.create_superuser("root")
    )

    def visit(address: str) -> tuple[float, float]:
        clock, own = time.perf_counter(), time.process_time()
        assert client.get(address).status_code == 200, address
        return time.perf_counter() - clock, time.process_time() - own

    found = {"First page of a process": visit(f"/kb/{kb.name}/curate")}
    pages = {what: each[0] for what, each in addresses(kb).items()} | {
        "Overview": f"/kb/{kb.name}/"
    }
    subjects, times = _subjects(kb, _VISITS * len(pages)), {what: [] for what in pages}
    for what, address in pages.items():
        visit(address)
        for _ in range(_VISITS):
            _accept_any(kb, subjects.pop())
            times[what].append(visit(address))
    return found | {
        what: tuple(map(median, zip(*each, strict=True))) for what, each in times.items()
    }


def on_screen(kb: KnowledgeBase, earlier_decisions: str) -> tuple[float, float]:
    """The same for scoring all that one instance is asked, just after a decision."""
    subjects, times = _subjects(kb, int(earlier_decisions) + 2 * _SCREENS), []
    for _ in range(int(earlier_decisions)):
        _accept_any(kb, subjects.pop())
    for _ in range(_SCREENS):
        _accept_any(kb, subjects.pop())
        with reading(kb) as store:
            choices = _choices(store, subjects.pop())
            clock, own = time.perf_counter(), time.process_time()
            list(listing.ranked(store, choices))
            times.append((time.perf_counter() - clock, time.process_time() - own))
    return tuple(map(median, zip(*times, strict=True)))


def text_index(kb: KnowledgeBase) -> dict[str, float]:
    """The seconds that writing and indexing all search texts takes, as an import does it."""
    terms = list(
        TermRow.objects.filter(id__range=kb.ids).order_by("id").values_list("text", flat=True)
    )
    with transaction.atomic():
        clock, own = time.perf_counter(), time.process_time()
        search_texts.add(kb.ids[1] - len(terms), terms)
        found = {"seconds": time.perf_counter() - clock, "own": time.process_time() - own}
        transaction.set_rollback(True)
    return found


def stored_scores(kb: KnowledgeBase) -> dict[str, int]:
    blocks = [bytes(block.content) for block in ScoreBlock.objects.filter(kb=kb)]
    rows = sum(len(BestScores.from_bytes(content).rows) for content in blocks)
    return {"blocks": len(blocks), "rows": rows, "bytes": sum(map(len, blocks))}


def forget_scores(kb: KnowledgeBase) -> None:
    ScoreBlock.objects.filter(kb=kb).delete()


def seconds_until_scored(kb: KnowledgeBase) -> float:
    """It waits for the workers, and gives the time from their first block to their last."""
    blocks, deadline = ScoreBlock.objects.filter(kb=kb), time.monotonic() + _PATIENCE.seconds
    while not blocks.exists() or blocks.filter(scored=None).exists():
        assert time.monotonic() < deadline, "the workers did not finish"
        time.sleep(0.5)
    spans = list(blocks.values_list("scored", "seconds"))
    first = min(end - timedelta(seconds=seconds) for end, seconds in spans)
    return (max(end for end, _ in spans) - first).total_seconds()


def _subjects(kb: KnowledgeBase, how_many: int) -> list[int]:
    with reading(kb) as store:
        largest = max(questions.questions(store), key=lambda question: question.size)
        ids = sorted({*bulk.fetch(questions.rows_of(store, largest.key), "s")[:, 0].tolist()})
    return Random(kb.head).sample(ids, how_many)


def _choices(store, subject: int) -> list:
    records = listing.records(store, [subject], refining=True)
    return list(Lister(store.schema, "refinement").choices(records, lambda _: ()))


def _accept_any(kb: KnowledgeBase, subject: int) -> None:
    with reading(kb) as store:
        triple = Random(subject).choice(_choices(store, subject)[0]).triple
    decisions.decide(kb, [Decision(triple, Verdict.ACCEPT)], caller())


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](named(sys.argv[2]), *sys.argv[3:])))
