"""A thesaurus in the diff, in plans and in the review."""

import pytest

from narrower import KnowledgeBase
from narrower.changes import diff
from narrower.plans import BadPlan, propose
from narrower.plans.review import review
from tests.narrower.changes.snippets import changes
from tests.narrower.plans.upgrades import lines_of, upgrade, upgrade_as_proposed
from tests.turtle import PREFIXES, dataset, ontology, short, start, statements


def under(parent, *concepts):
    return "".join(f"{each} a skos:Concept ; skos:broader {parent} .\n" for each in concepts)


BASE = ":art a skos:Concept ." + under(":art", ":prints", ":paintings")


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        (
            "",
            under(":prints", ":n") + ':prints skos:narrower :n . :n skos:prefLabel "N" .',
            ['Add_Concept(n, {prints}, {}, {}, {}, {"N"})'],
        ),
        (
            under(":prints", ":c"),
            under(":paintings", ":c"),
            ["Move_Concept(c, {prints}, {paintings})"],
        ),
        (under(":prints", ":c"), under(":art", ":c"), ["Pull_up_Concept(c, {prints}, {art})"]),
        (
            under(":prints", ":c") + ':c skos:prefLabel "C" .',
            ':c owl:deprecated true ; rdfs:label "C" .',
            ["Deprecate_Term(c)"],
        ),
        (
            under(":prints", ":c") + ':c skos:prefLabel "Etchings" .',
            under(":prints", ":d") + ':d skos:prefLabel "etchings" .',
            ["Rename_Concept(c, d)", 'Change_Label(d, "Etchings", "etchings")'],
        ),
        (
            under(":prints", ":c"),
            ":c a skos:Concept . :prints skos:narrower :c .",
            ["Add_Annotation(prints, narrower, c)", "Delete_Annotation(c, broader, prints)"],
        ),
    ],
)
def test_the_diff_speaks_of_concepts(old, new, expected):
    assert changes(BASE + old, BASE + new) == expected


def test_concepts_are_merged_and_split():
    old = BASE + under(":prints", ":a", ":b", ":c")
    new = old + under(":prints", ":ab", ":c1", ":c2")
    new += ":ab dct:replaces :a, :b . :c dct:isReplacedBy :c1, :c2 ."
    assert changes(old, new)[:2] == ["Merge_Concepts({a b}, ab)", "Split_Concept(c, {c1 c2})"]


def test_another_thesaurus_with_the_same_numbers_is_no_namespace_move():
    def numbered(host, word):
        return "".join(
            f'<http://{host}/{n}> a skos:Concept ; skos:prefLabel "{word} {n}" .' for n in range(20)
        )

    old = dataset(numbered("a.org", "bird"))
    assert diff(old, dataset(numbered("b.org", "bird"))).summary == "1 namespace moved"
    assert not diff(old, dataset(numbered("b.org", "fish"))).matches


GONE = under(":prints", ":etchings") + under(":etchings", ":aquatints")
DATA = ":a dct:subject :etchings ; :title 1 . :b :genre :aquatints . :mine skos:broader :etchings ."


@pytest.mark.parametrize("kind", ["concepts", "classes"])
@pytest.mark.parametrize(
    ("row", "a", "b", "mine"),
    [
        ("replace :etchings :paintings", ":paintings", ":aquatints", ":paintings"),
        ("generalize :etchings", ":prints", ":aquatints", ":prints"),
        ("generalize :aquatints :art", ":etchings", ":art", ":etchings"),
        ("merge_into_parent :etchings", ":prints", ":aquatints", ":prints"),
        ("delete :etchings", "", ":aquatints", ":etchings"),
        ("delete_subtree :etchings", "", "", ":etchings"),
    ],
)
def test_each_action_reaches_values(kind, row, a, b, mine):
    def written(text):
        as_classes = text.replace("skos:broader", "rdfs:subClassOf")
        return text if kind == "concepts" else as_classes.replace("skos:Concept", "owl:Class")

    after, seen = upgrade(start(written(BASE + GONE), DATA), written(BASE), row)
    expected = {a and f":a dct:subject {a}", b and f":b :genre {b}", f":mine skos:broader {mine}"}
    if kind == "concepts" and row.startswith("delete_subtree"):
        expected = set()  # The data's own narrower concept goes with the subtree.
    assert {line for line in statements(after.data) if ":title" not in line} == expected - {""}
    assert any(":title" in line for line in statements(after.data))
    assert not seen.idle


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("cut :etchings", "cut is for a class"),
        ("rename :etchings dct:subject", "is a concept, but"),
        ("generalize :etchings :paintings", "is not above"),
        ("open :nothing", "is unknown"),
    ],
)
def test_what_makes_no_sense_for_a_concept_is_refused(row, reason):
    with pytest.raises(BadPlan, match=reason):
        upgrade(start(BASE + GONE, DATA), BASE, row)


def test_a_row_that_changes_nothing_is_pointed_out():
    _, seen = upgrade(start(BASE + GONE, DATA), BASE, "delete :paintings")
    assert "Rows that change no statement:\n  delete :paintings" in seen.describe(short)


def test_a_class_that_becomes_a_concept_is_followed_only_as_a_value():
    state = start(":Oil a owl:Class .", ":a :medium :Oil . :b a :Oil .")
    after, seen = upgrade(state, BASE, "replace :Oil :paintings")
    assert statements(after.data) == {":a :medium :paintings", ":b a :Oil"}
    assert [finding.count for finding in seen.findings] == [1]


def test_a_value_that_no_version_defines_can_be_replaced():
    after, _ = upgrade(start(BASE, ":a dct:subject :odd ."), BASE, "replace :odd :prints")
    assert statements(after.data) == {":a dct:subject :prints"}


def test_values_under_the_other_scheme_are_mapped():
    thesaurus = "<https://t.org/1> a skos:Concept ."
    state = start(thesaurus, ":a dct:subject <http://t.org/1> .")
    _, after, _ = upgrade_as_proposed(state, thesaurus)
    assert statements(after.data) == {":a dct:subject <https://t.org/1>"}


def test_an_unused_concept_is_renamed_so_that_it_is_no_news():
    old = under("v1:top", "v1:a", "v1:b")
    proposal, _, _ = upgrade_as_proposed(start(old, ":x :p v1:top ."), old.replace("v1", "v2"))
    assert "rename v1:a v2:a" in lines_of(proposal.plan)


def test_a_term_that_an_earlier_version_had_is_not_opened():
    both = dataset(":Work a owl:Class . :Serial rdfs:subClassOf :Work .")
    kb = KnowledgeBase(both, dataset(":a a :Work . :b a :Serial ."))
    kb.upgrade(dataset(":Work a owl:Class ."))
    assert not kb.plan(both).steps


def test_a_deprecated_concept_that_is_only_a_stub_is_drawn_as_deprecated():
    state, new = (
        start(BASE + under(":art", ":c"), DATA),
        ontology(BASE + ":c owl:deprecated true ."),
    )
    found = review(state, new, propose(state, new), "", PREFIXES)
    assert [node.marks for node in found.concepts] == [(), ("deprecated",)]


def test_the_review_counts_the_records_that_carry_a_concept():
    data = ":a dct:subject :etchings, :aquatints ; :genre :etchings . :b dct:subject :aquatints ."
    state = start(BASE + GONE, data)
    new = ontology(BASE + GONE.replace(":prints", ":paintings") + under(":art", ":maps"))
    found = review(state, new, propose(state, new), "", PREFIXES)
    items = {i.name: (i.statements, i.records) for g in found.changes.groups for i in g.items}
    assert items == {"Move_Concept": (4, 2), "Add_Concept": (0, 0)}
    assert found.changes.summary == "1 concept added, 1 concept moved"
    marked = {short(node.term): node.marks for node in found.concepts if node.marks}
    assert marked == {":etchings": ("moved",), ":maps": ("added",)}
    assert {short(t.term): t.records for t in found.terms if t.records} == {
        ":etchings": 1,
        ":aquatints": 2,
    }
