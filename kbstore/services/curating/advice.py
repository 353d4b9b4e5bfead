"""Taking a table of scores from a tool of the user's. It is evidence, and decides nothing."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from django.db import transaction

from kbstore.caller import Caller
from kbstore.db import bulk
from kbstore.db.locks import Lock, lock
from kbstore.models import AdviceRow, Adviser, Instance, KnowledgeBase
from kbstore.policy import Policy
from kbstore.services.curating.scoring import outdate_scores
from kbstore.storage.snapshot import Snapshot, reading
from narrower.arrays import Numbers
from narrower.errors import BadInput, Conflict
from narrower.rdf.reading.sources import File
from narrower.tables.advice import AdviceLine, adviser_name, read_advice
from narrower.text import counted


class Advised(NamedTuple):
    name: str
    taken: int
    left_out: int
    """How many rows name what the knowledge base does not have."""
    first_left_out: str
    replaced: bool

    @property
    def summary(self) -> str:
        sentences = [f"Took {counted(self.taken, 'score')} from “{self.name}”"]
        sentences[0] += ", in place of its earlier advice." if self.replaced else "."
        if self.left_out:
            rows = counted(self.left_out, "row")
            sentences.append(f"Left out {rows} that cannot apply here. {self.first_left_out}")
        return " ".join(sentences)


def advise(
    kb: KnowledgeBase,
    name: str,
    table: File,
    caller: Caller,
    finish: Callable[[Advised], None] = lambda _: None,
) -> Advised:
    """Store a table of scores, in place of all earlier advice of this name.

    `finish` runs in the transaction that stores it.
    """
    Policy.of(kb, caller.user).require_advise()
    name = adviser_name(name)
    caller.progress("Reading the table", 0.05)
    lines = read_advice(table, kb.prefixes)
    caller.progress(f"Checking {counted(len(lines), 'score')}", 0.5)
    with reading(kb) as store:
        (rows, faults), version = _as_ids(store, lines), store.version
    if not len(rows):
        raise BadInput(f"No row can apply to {kb.name}, so nothing was taken. {faults[0]}")
    with transaction.atomic():
        lock(Lock.KNOWLEDGE_BASE, kb.pk, shared=True)
        lock(Lock.ADVICE, kb.pk)
        replaced = _remove(kb, name)
        adviser = Adviser.objects.create(
            kb=kb, name=name, version=version, author=caller.name, size=len(rows)
        )
        names = ("subject_id", "predicate_id", "object_id", "millionths")
        bulk.insert(AdviceRow, {"adviser_id": adviser.pk, **dict(zip(names, rows.T, strict=True))})
        outdate_scores(kb)
        finish(advised := Advised(name, len(rows), len(faults), "".join(faults[:1]), replaced))
    return advised


def withdraw(kb: KnowledgeBase, name: str, caller: Caller) -> None:
    """Remove all advice of this name. What curators decided with its help stays."""
    Policy.of(kb, caller.user).require_advise()
    with transaction.atomic():
        lock(Lock.ADVICE, kb.pk)
        if not _remove(kb, name := adviser_name(name)):
            advisers = Adviser.objects.filter(kb=kb).order_by("name")
            names = ", ".join(advisers.values_list("name", flat=True))
            raise Conflict(f"{kb.name} has no adviser named “{name}”. It has: {names or 'none'}.")
        outdate_scores(kb)


def _remove(kb: KnowledgeBase, name: str) -> bool:
    if adviser := Adviser.objects.filter(kb=kb, name=name).first():
        first, last = kb.ids
        AdviceRow.objects.filter(subject__gte=first, subject__lte=last, adviser=adviser).delete()
        adviser.delete()
    return adviser is not None


def _as_ids(store: Snapshot, lines: Sequence[AdviceLine]) -> tuple[Numbers, list[str]]:
    """Rows of subject, predicate, object and score, and a sentence on each line that has none.

    A tool may still use names that a plan has changed. Where two are now one, the higher counts.
    """
    former = store.compiled.renames.former_names
    names = {term: former.get(term, term) for line in lines for term in line.triple}
    ids = store.terms.ids(names.values())
    subjects = np.array([ids.get(names[line.triple[0]], 0) for line in lines], np.int64)
    instances = {*bulk.fetch_among(Instance.objects.all(), "term", subjects, "term")[:, 0].tolist()}
    scores, faults = dict[tuple[int, ...], int](), []
    for place, triple, score in lines:
        key = tuple(ids.get(names[term], 0) for term in triple)
        if key[0] not in instances:
            faults.append(f"{place}: {triple[0][:200]} is not an instance in the data.")
        elif 0 in key:
            term = triple[key.index(0)][:200]
            faults.append(f"{place}: {term} is neither in the ontology nor in the data.")
        else:
            scores[key] = max(scores.get(key, 0), round(score * AdviceRow.WHOLE))
    rows = np.array([(*key, score) for key, score in sorted(scores.items())], np.int64)
    return rows.reshape(-1, 4), faults
