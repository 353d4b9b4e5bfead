"""The history of renames, and the library's use of it."""

from narrower import KnowledgeBase
from narrower.plans import Plan, Step
from narrower.schema.ontology import Ontology
from narrower.schema.renames import RenameHistory
from tests.turtle import dataset, term


def plan(*rows):
    return Plan(tuple(Step(a, term(old), term(new)) for a, old, new in map(str.split, rows)))


def kinds_of_work(names):
    return dataset("".join(f":{name} rdfs:subClassOf :Work ." for name in names.split()))


def history_of(*upgrades):
    """Each upgrade is its version's classes, and then its plan's rows."""
    first, *later = upgrades
    history = RenameHistory.start(Ontology(kinds_of_work(first)).axioms)
    for names, *rows in later:
        history = history.then(plan(*rows).mapping, Ontology(kinds_of_work(names)).axioms)
    return history


A, B, C, D = map(term, (":A", ":B", ":C", ":D"))


def test_a_swap_reads_in_both_directions():
    history = history_of(
        "A B", ("C B", "rename :A :C"), ("C A", "rename :B :A"), ("B A", "rename :C :B")
    )
    assert [history.name(A, 1, at) for at in (1, 2, 3, 4)] == [A, C, C, B]
    assert [history.name(A, 4, at) for at in (1, 2, 3, 4)] == [B, B, A, A]
    assert history.mapping_since(1).renames == {A: B, B: A, C: B}
    assert history.former_names == {C: B}


def test_a_reused_name_has_no_earlier_name():
    history = history_of("A", ("B", "rename :A :B"), ("A B",))
    assert (history.name(A, 1), history.name(A, 3), history.name(A, 3, 1)) == (B, A, None)
    assert history.taken_up_again([A, B]) == {A: 2}
    assert history.former_names == {}


def test_the_way_back_from_a_merge_leads_to_the_term_that_kept_its_name():
    history = history_of("A B", ("B", "rename :A :B"))
    assert history.name(B, 2, 1) == B
    assert history.names({B}, 2, 1) == {A, B}


def test_a_replacement_moves_statements_but_no_name():
    history = history_of("A B", ("B", "replace :A :B"), ("C", "rename :B :C"))
    assert (history.name(A, 1), history.mapping_since(1).destination(A)) == (A, C)


def test_asks_follow_later_renames_and_merges():
    history = history_of(
        "A B",
        ("A B C D", "ask :A :C", "ask :B :D"),
        ("B E D", "rename :A :B", "rename :C :E"),
    )
    assert history.asks == {B: (term(":E"), D)}


def test_ranking_remembers_a_decision_on_a_term_that_was_renamed_since():
    def scores(kb):
        return [found.score for found in kb.suggestions(instance=":y")]

    data = dataset(":x a :Work ; rdfs:label 'Red boat' . :y a :Work ; rdfs:label 'Red boat' .")
    kb = KnowledgeBase(kinds_of_work("A B"), data, assume="open")
    untaught = scores(kb)
    kb.accept(":x", "a", ":A")
    taught = scores(kb)
    kb.upgrade(kinds_of_work("C B"), plan=plan("rename :A :C"))
    assert scores(kb) == taught != untaught


def test_a_name_that_a_later_version_took_up_again_can_be_reopened():
    kb = KnowledgeBase(kinds_of_work("A"), dataset(":x a :Work ."))
    kb.upgrade(kinds_of_work("B"), plan=plan("rename :A :B"))
    kb.upgrade(kinds_of_work("A B"))
    kb.reject(":x", "a", ":A")
    kb.decide(reopen=[(":x", "a", ":A")])
    assert kb.standing(":x", "a", ":A") == "possible"
