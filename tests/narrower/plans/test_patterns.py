"""Each evolution pattern: its preview, the data and the possibilities."""

from tests.narrower.plans.upgrades import upgrade
from tests.turtle import possible, short, start, statements, term


def findings(seen):
    return {finding.message: set(map(short, finding.examples)) for finding in seen.findings}


def counts(seen):
    return seen.rewritten, seen.added, seen.removed


LOANS = """
    :Loan rdfs:subClassOf :Event . :LongLoan rdfs:subClassOf :Loan .
    :fee rdfs:domain :Loan . :during rdfs:range :Event . :Report a owl:Class .
"""
LOAN_DATA = """
    :l a :Loan ; :fee "1" . :m a :LongLoan, :Report . :x :during :l ; rdfs:label "x" .
    :untyped :fee "2" ; rdfs:label "u" . :e a :Event .
"""
NO_LOANS = ":during rdfs:range :Event . :Report a owl:Class . :Sale rdfs:subClassOf :Event ."


def test_merge_into_parent_hands_over_instances_and_the_datas_own_schema():
    own = ":Mine rdfs:subClassOf :Loan . :mine rdfs:domain :Loan . :l a :Loan ."
    after, seen = upgrade(start(LOANS, own), NO_LOANS, "merge_into_parent :Loan")
    assert statements(after.data) == {
        *(":l a :Event", ":Mine rdfs:subClassOf :Event", ":mine rdfs:domain :Event")
    }
    assert counts(seen) == (3, 0, 0)
    assert possible(after) == {":l a :Sale"}


def test_a_class_with_no_parent_merges_into_the_top():
    after, _ = upgrade(start(LOANS, ":r a :Report ."), LOANS, "merge_into_parent :Report")
    assert statements(after.data) == {":r a owl:Thing"}


def test_cut_deletes_the_subtrees_instances_and_keeps_its_properties():
    after, seen = upgrade(
        start(LOANS, LOAN_DATA), NO_LOANS + ":fee rdfs:domain :Event .", "cut :Loan"
    )
    assert statements(after.data) == {
        *(':x rdfs:label "x"', ':untyped :fee "2"', ':untyped rdfs:label "u"', ":e a :Event")
    }
    assert counts(seen) == (0, 0, 5)
    assert findings(seen) == {
        "deleted with all that is said of them": {":l", ":m"},
        "deleted although they have another class too": {":m"},
    }
    assert possible(after) == {":e a :Sale", ":untyped a :Sale"}


def test_cut_spares_the_instances_of_a_subclass_that_lives_on():
    state = start(LOANS, ":l a :Loan . :m a :Loan, :LongLoan .")
    after, seen = upgrade(state, NO_LOANS + ":LongLoan rdfs:subClassOf :Event .", "cut :Loan")
    assert statements(after.data) == {":m a :LongLoan"}
    assert findings(seen)["spared, as their subclass stays or has a row of its own"] == {":m"}


def test_delete_subtree_takes_the_attached_properties_too():
    after, seen = upgrade(start(LOANS, LOAN_DATA), NO_LOANS, "delete_subtree :Loan")
    assert statements(after.data) == {':x rdfs:label "x"', ':untyped rdfs:label "u"', ":e a :Event"}
    assert (counts(seen), seen.leftovers) == ((0, 0, 6), ())
    assert possible(after) == {":e a :Sale"}


ONE_CLASS = ":street rdfs:domain :Person . :city rdfs:domain :Person ."
TWO_CLASSES = """
    :street rdfs:domain :Address . :city rdfs:domain :Address .
    :address rdfs:domain :Person ; rdfs:range :Address .
"""
POSTAL = ":Postal rdfs:subClassOf :Address ."


def test_a_property_moves_only_where_there_is_exactly_one_link():
    state = start(
        ONE_CLASS + ":address rdfs:range :Address .",
        """:g { :a :street "1", "2" ; :address :home } :b :street "3" ; :address "text" .
           :c :street "4" ; :address :home, :work .""",
    )
    new = TWO_CLASSES + ":lane rdfs:subPropertyOf :street ."
    after, seen = upgrade(state, new, "move_property :street link=:address")
    assert statements(after.data) - statements(state.data) == {
        *(':home :street "1" :g', ':home :street "2" :g')
    }
    assert counts(seen) == (2, 0, 0)
    assert findings(seen) == {
        "left as they are, with no link to follow": {":b"},
        "left as they are, with several links to choose from": {":c"},
    }
    assert {':home :lane "1"', ':home :lane "2"'} <= possible(after)
    assert not any(found.startswith(":a ") for found in possible(after))


def test_a_move_can_be_limited_to_a_class_and_use_names_from_either_version():
    old = ":Person a owl:Class . :at a rdf:Property . :note a rdf:Property ."
    state = start(old, ':a a :Person ; :at :h ; :note "1" . :b :at :h ; :note "2" .')
    new = ":Human a owl:Class . :address a rdf:Property . :remark a rdf:Property ."
    move = "move_property :note :remark link=:address class=:Human"
    after, _ = upgrade(state, new, "rename :at :address", "rename :Person :Human", move)
    assert {s for s in statements(after.data) if '"' in s} == {':h :remark "1"', ':b :note "2"'}


SPLIT = [f"split :Person :Address link=:address property={moved}" for moved in (":street", ":city")]
PEOPLE = ':g { :a a :Person ; :street "1" ; :city "2" ; :age "3" } :b :street "4" .'


def test_split_gives_each_instance_one_linked_part():
    after, seen = upgrade(start(ONE_CLASS, PEOPLE), TWO_CLASSES + POSTAL, *SPLIT)
    part = {short(s): o for s, p, o, _ in after.data if p == term(":address")}
    a, b = part[":a"], part[":b"]
    assert statements(after.data) == {
        *(":a a :Person :g", ':a :age "3" :g', f":a :address {a} :g"),
        *(f"{a} a :Address :g", f'{a} :street "1" :g', f'{a} :city "2" :g'),
        *(f":b :address {b}", f"{b} a :Address", f'{b} :street "4"'),
    }
    assert counts(seen) == (3, 4, 0)
    assert possible(after) == {f"{a} a :Postal", f"{b} a :Postal"}
    again, _ = upgrade(start(ONE_CLASS, ':z :age "0" .' + PEOPLE), TWO_CLASSES, *SPLIT)
    assert statements(after.data) <= statements(again.data)


def test_join_undoes_a_split():
    state = start(ONE_CLASS, PEOPLE)
    apart, _ = upgrade(state, TWO_CLASSES, *SPLIT)
    new = ONE_CLASS + ":Adult rdfs:subClassOf :Person ."
    after, seen = upgrade(apart, new, "join :Address :Person link=:address")
    assert statements(after.data) == statements(state.data)
    assert counts(seen) == (3, 0, 4)
    assert possible(after) == {":a a :Adult", ":b a :Adult"}


def test_join_shares_a_part_redirects_mentions_and_never_guesses():
    data = """
        :a :address :shared . :b :address :shared . :shared :street "1" ; :city "2" .
        :c :address :own . :own :street "3" . :letter :to :own .
        :d :address :home, :work . :home :street "4" . :orphan :street "5" .
    """
    after, seen = upgrade(
        start(TWO_CLASSES, data), ONE_CLASS, "join :Address :Person link=:address"
    )
    assert statements(after.data) == {
        *(':a :street "1"', ':a :city "2"', ':b :street "1"', ':b :city "2"'),
        *(':c :street "3"', ":letter :to :c"),
        *(":d :address :home", ":d :address :work", ':home :street "4"', ':orphan :street "5"'),
    }
    assert list(findings(seen).values()) == [{":home", ":work", ":orphan"}]


TREE = ":Print rdfs:subClassOf :Work . :Etching rdfs:subClassOf :Print ."
ENTRIES = ":genre rdfs:domain :Work ; rdfs:range :Genre . :broader rdfs:domain :Genre ."


def test_a_class_tree_becomes_instances():
    new = ENTRIES + ":Sketch rdfs:subClassOf :Work ."
    row = "to_instances :Work :Genre property=:genre link=:broader"
    after, seen = upgrade(start(TREE, ":x a :Etching ."), new, row)
    assert statements(after.data) == {
        *(":x a :Work", ":x :genre :Etching"),
        *(":Etching a :Genre", ":Print a :Genre", ":Etching :broader :Print"),
    }
    assert (counts(seen), seen.leftovers) == ((1, 4, 0), ())
    assert after.population.tally().instances == 3
    assert possible(after) == {":x a :Sketch"}


def test_entries_that_the_new_version_has_are_not_stated_again():
    new = ENTRIES + ":Print a :Genre . :Etching a :Genre ."
    after, _ = upgrade(
        start(TREE, ":x a :Etching ."), new, "to_instances :Work :Genre property=:genre"
    )
    assert statements(after.data) == {":x a :Work", ":x :genre :Etching"}


def test_instances_become_a_class_tree():
    data = ":x :genre :Print . :Etching a :Genre ; :broader :Print . :y :genre [ a :Genre ] ."
    row = "to_classes :Genre :Work property=:genre link=:broader"
    after, seen = upgrade(start(ENTRIES, data), ":Work a owl:Class .", row)
    assert {s for s in statements(after.data) if "_:" not in s} == {
        *(":x a :Print", ":Print a owl:Class", ":Etching a owl:Class"),
        *(":Print rdfs:subClassOf :Work", ":Etching rdfs:subClassOf :Print"),
    }
    assert counts(seen) == (2, 3, 1)
    assert list(findings(seen)) == ["left as they are, as a class needs an IRI"]
    assert possible(after) == {":x a :Etching"}


def test_entries_on_a_cycle_do_not_become_equivalent():
    state = start(ENTRIES, ":A :broader :B . :B :broader :A .")
    after, seen = upgrade(state, ENTRIES, "to_classes :Genre :Work property=:genre link=:broader")
    assert {":A :broader :B", ":A rdfs:subClassOf :Work"} <= statements(after.data)
    assert list(findings(seen).values()) == [{":A", ":B"}]


def test_a_narrowed_cardinality_is_reported_and_changes_nothing():
    old = ":Person a owl:Class . :first rdfs:subPropertyOf :name ."
    data = """
        :two a :Person ; :name "1" ; :first "2" . :none a :Person . :other :name "1", "2" .
        :one a :Person ; :name "1" ; :first "1" . :g { :one :name "1" }
    """
    state = start(old, data)
    after, seen = upgrade(state, old, "cardinality :name class=:Person min=1 max=1")
    assert findings(seen) == {
        "with too many values (at most 1)": {":two"},
        "with too few values (at least 1)": {":none"},
    }
    assert statements(after.data) == statements(state.data)
    assert not possible(after, "all")
    assert ":two" in seen.describe(short)
