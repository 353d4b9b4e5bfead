"""After each step of a random life, the questions hold exactly the oracle's refinements.

Scores are fresh, old or missing by chance, and the process's index has followed every step.
"""

import pytest

from kbstore.db import bulk
from kbstore.models import ScoreBlock
from kbstore.queries.workbench import questions, queue_index
from kbstore.queries.workbench.evidence_groups import groups
from kbstore.queries.workbench.selections import matching
from kbstore.services.curating.scoring import score_all
from kbstore.storage.snapshot import reading
from tests import stores
from tests.kbstore.test_lives import KINDS, OPENINGS
from tests.lives import Life
from tests.scenarios import seeds

pytestmark = pytest.mark.django_db


def pairs(rows):
    return {*map(tuple, bulk.fetch(rows, "s", "o").tolist())}


def counts(found):
    return {q.key: (q.size, {option.term: option.possible for option in q.options}) for q in found}


class AskedLife(Life):
    def check(self):
        oracle = self.records.oracle
        refinements = oracle.refinements() - (self.records.propagated() - oracle.possible_values)
        if refinements and self.rng.random() < 0.5:
            if self.rng.random() < 0.7:
                advised = self.rng.sample(sorted(refinements), min(len(refinements), 12))
                stores.advise(self.kb, dict.fromkeys(advised, 0.97))
            score_all(self.kb)
        with reading(self.kb) as store:
            found, totals = questions.everything(store), questions.totals(store)
            assert {t for each in found for t in self._triples(store, each)} == refinements
            assert totals.in_questions + totals.in_long_shots == len(refinements)
            assert counts(found) == counts(self.library.questions())
            for question in found:
                self._check_groups(store, question)
        with reading(self.kb) as store:
            followed = queue_index._kept.pop(store.compiled)
            assert [q.to_json() for q in questions.everything(store)] == [
                q.to_json() for q in found
            ]
            assert questions.totals(store) == totals
            queue_index._kept[store.compiled] = followed

    def _triples(self, store, question):
        rows = pairs(questions.rows_of(store, question.key))
        assert len(rows) == question.size
        texts = store.terms.texts(id_ for row in rows for id_ in row)
        for option in question.options:
            its = rows & pairs(matching(store, questions.selection_of(question.key, option.term)))
            assert option.likely <= option.with_evidence <= option.possible == len(its)
            assert option.expected <= option.possible
            for term in (option.term, *option.equivalents):
                yield from (question.dimension.triple((texts[s], texts[o]), term) for s, o in its)

    def _check_groups(self, store, question):
        members = []
        for group in groups(store, question.key):
            members += (rows := [*map(tuple, group.rows.tolist())])
            if group.selection:
                assert pairs(matching(store, group.selection)) == set(rows)
        assert sorted(members) == sorted(pairs(questions.rows_of(store, question.key)))


@pytest.mark.parametrize("seed", seeds(1))
@pytest.mark.parametrize("kind", ["plans", "edits", "rules", "everything"])
def test_questions_follow_a_life(kind, seed, monkeypatch):
    monkeypatch.setattr(ScoreBlock, "TERMS", 32)
    steps = KINDS[kind] | {"decide": 6}
    AskedLife(f"questions {kind} {seed}", steps).live(10, OPENINGS.get(kind, ["upgrade"]))


@pytest.mark.parametrize("seed", seeds(1))
@pytest.mark.parametrize("kind", ["plans", "everything"])
def test_questions_on_values_follow_a_life(kind, seed, either_form, monkeypatch):
    monkeypatch.setattr(ScoreBlock, "TERMS", 32)
    steps = KINDS[kind] | {"upgrade": 3, "decide": 8}
    AskedLife(f"values {kind} {seed} {either_form}", steps, thesaurus=True).live(8, ["upgrade"])
