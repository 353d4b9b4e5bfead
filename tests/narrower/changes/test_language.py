import pytest

from narrower.changes import CATALOGUE, Category, Matcher, diff, diff_triples
from narrower.rdf.terms import local_name
from narrower.rdf.vocabulary import OWL, RDF
from tests.narrower.changes.snippets import EX, changes, classes, compare, turtle, written

TABLE_1_KEPT = classes("Event", "Onset", "Birth", "Stuff") + ":Onset sub :Event ."
TABLE_1_KEPT += ":participants a rdf:Property . :started_on a rdf:Property ."
TABLE_1_OLD = f"""{TABLE_1_KEPT} :participants domain :Onset . :Birth sub :Onset .
    :Period a rdfs:Class . :Event sub :Period .
    :Existing a rdfs:Class . :Stuff sub :Existing . :started_on domain :Existing ."""
TABLE_1_NEW = f"""{TABLE_1_KEPT} :participants domain :Event . :Birth sub :Event .
    :Persistent a rdfs:Class . :Stuff sub :Persistent . :started_on domain :Persistent ."""


def test_the_paper_s_table_1() -> None:
    result = compare(TABLE_1_OLD, TABLE_1_NEW)
    assert list(map(written, result.changes)) == [
        "Rename_Class(Existing, Persistent)",
        "Delete_Class(Period, {}, {Event}, {}, {}, {}, {})",
        "Pull_up_Class(Birth, {Onset}, {Event})",
        "Generalize_Domain(participants, Onset, Event)",
    ]
    assert len(result.added) + len(result.deleted) == 12


def test_table_1_without_matching_has_no_rename() -> None:
    assert changes(TABLE_1_OLD, TABLE_1_NEW, matching=False) == [
        "Delete_Class(Existing, {}, {Stuff}, {}, {}, {}, {})",
        "Delete_Class(Period, {}, {Event}, {}, {}, {}, {})",
        "Pull_up_Class(Birth, {Onset}, {Event})",
        "Generalize_Domain(participants, Onset, Event)",
        "Change_Domain(started_on, Existing, Persistent)",
        "Add_Class(Persistent, {}, {Stuff}, {}, {}, {}, {})",
    ]


def test_matchers_are_switched_one_by_one() -> None:
    old, new = turtle(TABLE_1_OLD), turtle(TABLE_1_NEW)
    assert diff(old, new, matching=[Matcher.NEIGHBOURHOOD]).matches
    assert not diff(old, new, matching=set(Matcher) - {Matcher.NEIGHBOURHOOD}).matches


BASE = f"""{classes("Top", "Mid", "Other", "X", "Y")} :Mid sub :Top .
    :p a rdf:Property . :top a rdf:Property . :mid a rdf:Property ; subp :top .
    :other a rdf:Property . :Meta sub rdfs:Class . :SubMeta sub :Meta . :Meta3 sub rdfs:Class .
    :MetaP sub rdf:Property . :i :top :j . :j :top :i ."""
SOME = ":X sub [ a owl:Restriction ; owl:onProperty :p ; owl:someValuesFrom :{} ] ."

# Each row is tested in both directions: what the old version has, what the new one has, the change.
LANGUAGE = [
    (
        "",
        ':N a owl:Class, :Meta ; sub :Top ; comment "c" ; label "l" . :X sub :N . :i a :N .',
        'Add_Class(N, {Top}, {X}, {Meta}, {i}, {"c"}, {"l"})',
    ),
    (
        "",
        ":n a rdf:Property ; subp :top ; domain :X ; range :Y . :p subp :n . :i :n :j .",
        "Add_Property(n, {top}, {p}, {}, {i j}, X, Y, {}, {})",
    ),
    ("", ':k a :X ; label "l" .', 'Add_Individual(k, {X}, {}, {"l"})'),
    ("", ":M a owl:Class ; sub :Meta .", "Add_Metaclass(M, {Meta}, {}, {}, {}, {}, {})"),
    ("", ":M sub :MetaP .", "Add_Metaproperty(M, {MetaP}, {}, {}, {}, {}, {})"),
    (":X sub :U .", ":X sub :U . :U a owl:Class .", "Add_Type_Class(U)"),
    (":X sub :Mid .", ":X sub :Top .", "Pull_up_Class(X, {Mid}, {Top})"),
    (":X sub :Mid .", ":X sub :Other .", "Move_Class(X, {Mid}, {Other})"),
    (":X sub :Mid .", ":X sub :Top, :Other .", "Change_Superclasses(X, {Mid}, {Other Top})"),
    ("", ":X sub :Mid . :Y sub :Mid .", "Group_Classes({X Y}, Mid)"),
    (":X sub :Mid .", ":X sub :Mid, :Top .", "Add_Superclass(X, Top)"),
    (":p subp :mid .", ":p subp :top .", "Pull_up_Property(p, {mid}, {top})"),
    (":p subp :mid .", ":p subp :other .", "Move_Property(p, {mid}, {other})"),
    ("", ":p subp :mid .", "Group_Properties_Under({p}, mid)"),
    (":p subp :mid .", ":p subp :mid, :top .", "Add_Superproperty(p, top)"),
    (":M sub :SubMeta .", ":M sub :Meta .", "Pull_up_Metaclass(M, {SubMeta}, {Meta})"),
    ("", ":Meta3 sub :Meta .", "Group_Metaclasses({Meta3}, Meta)"),
    (":i a :Mid .", ":i a :Top .", "Reclassify_Individual_Higher(i, {Mid}, {Top})"),
    (":i a :Mid .", ":i a :X .", "Reclassify_Individual(i, {Mid}, {X})"),
    (":X a :SubMeta .", ":X a :Meta .", "Reclassify_Class_Higher(X, {SubMeta}, {Meta})"),
    ("", ":i a :X .", "Add_Type_To_Individual(i, X)"),
    ("", ":p a owl:TransitiveProperty .", "Add_Type_To_Property(p, TransitiveProperty)"),
    (":k a owl:Class .", ":k a rdf:Property .", "Retype_Class_To_Property(k)"),
    (":k a owl:NamedIndividual .", ":k a owl:Class .", "Retype_Individual_To_Class(k)"),
    ("", ":X sub rdfs:Class .", "Retype_Class_To_Metaclass(X)"),
    ("", ":p domain :X .", "Add_Domain(p, X)"),
    (":p domain :Top .", ":p domain :Mid .", "Specialize_Domain(p, Top, Mid)"),
    (":p range :Mid .", ":p range owl:Thing .", "Generalize_Range(p, Mid, Thing)"),
    (":p range :X .", ":p range :Y .", "Change_Range(p, X, Y)"),
    (":p range :X .", ":p range xsd:date .", "Change_To_Datatype_Property(p, X, date)"),
    ("", ":p schema:rangeIncludes :X .", "Add_Allowed_Range(p, X)"),
    ("", ":i :p :j .", "Add_Property_Instance(i, p, j)"),
    ("", ':X label "x" .', 'Add_Label(X, "x")'),
    (':X label "Colour" .', ':X label "Color" .', 'Change_Label(X, "Colour", "Color")'),
    (':X comment "A vase" .', ':X comment "A vase." .', 'Change_Comment(X, "A vase", "A vase.")'),
    ("", ':X skos:example "x" .', 'Add_Annotation(X, example, "x")'),
    ("", ":X owl:deprecated true .", "Deprecate_Term(X)"),
    ("", ":X a owl:DeprecatedClass .", "Deprecate_Term(X)"),
    ("", ':X brick:deprecation [ brick:deprecatedInVersion "2" ] .', "Deprecate_Term(X)"),
    ("", ':X dct:isReplacedBy ":Y" .', "Add_Replacement(X, Y)"),
    ("", ":Y dct:replaces :X .", "Add_Replacement(X, Y)"),
    ("", ":X oio:consider :Y .", "Add_Alternative(X, Y)"),
    ("", ":X brick:aliasOf :Y .", "Add_Alias(X, Y)"),
    ("", ":X owl:equivalentClass :Y .", "Add_Equivalence(X, Y)"),
    ("", ":X owl:disjointWith :Y .", "Add_Disjointness(X, Y)"),
    ("", ":p owl:inverseOf :other .", "Add_Inverse(p, other)"),
    ("", SOME.format("Y"), "Add_Restriction(X, subClassOf, {Y p})"),
    (SOME.format("Y"), SOME.format("Top"), "Change_Restriction(X, subClassOf, {Y}, {Top})"),
    ("", ":p domain [ owl:unionOf ( :X :Y ) ] .", "Add_Axiom(p, domain, {X Y})"),
    (
        "",
        "[] a owl:AllDisjointClasses ; owl:members ( :X :Y ) .",
        "Add_Axiom(_, AllDisjointClasses, {X Y})",
    ),
    (
        "",
        '[] owl:annotatedSource :X ; owl:annotatedProperty :p ; owl:annotatedTarget 1 ; :p "why" .',
        'Add_Axiom_Annotation(X, p, {"why"})',
    ),
    (':i :p [ :top "1" ] .', ':i :p [ :top "2" ] .', 'Change_Structure(i, p, {"1"}, {"2"})'),
]


@pytest.mark.parametrize(("old", "new", "expected"), LANGUAGE, ids=[row[2] for row in LANGUAGE])
def test_each_change_and_its_reverse(old: str, new: str, expected: str) -> None:
    (change,) = compare(BASE + old, BASE + new).changes
    assert written(change) == expected
    assert changes(BASE + new, BASE + old) == [written(change.reverse())]
    for sentence in (change.describe(local_name), change.reverse().describe(local_name)):
        assert sentence[0].isupper()
        assert not set(sentence) & set("{}[]/")


def test_every_change_has_a_unique_reverse() -> None:
    assert all(CATALOGUE[type_.reverse].reverse == name for name, type_ in CATALOGUE.items())


def test_texts_that_are_not_alike_are_no_edit() -> None:
    old = classes("X") + ':X label "Vase"@en, "Colonne"@fr .'
    new = classes("X") + ':X label "Amphora"@en, "Colonna"@it .'
    assert {change.name for change in compare(old, new).changes} == {"Add_Label", "Delete_Label"}


def test_a_link_between_two_new_classes_goes_to_the_child() -> None:
    assert changes("", classes("A", "B") + ":B sub :A .") == [
        "Add_Class(A, {}, {}, {}, {}, {}, {})",
        "Add_Class(B, {A}, {}, {}, {}, {}, {})",
    ]


def test_a_class_that_data_starts_to_use_is_not_added() -> None:
    assert changes(":i a :Work .", ":i a :Work, :Painting ; :by :ann .") == [
        "Add_Type_To_Individual(i, Painting)",
        "Add_Property_Instance(i, by, ann)",
    ]


def test_a_deprecation_in_other_words_is_no_new_deprecation() -> None:
    old = classes("X") + ':X brick:deprecation [ brick:deprecatedInVersion "2" ] .'
    result = compare(old, classes("X") + ":X owl:deprecated true .")
    assert Category.RETIRED not in {change.category for change in result.changes}


def test_field_case_10_blank_nodes() -> None:
    old = BASE + SOME.format("Y") + ":p domain [ owl:unionOf ( :X :Y ) ] . [] :p [] ."
    assert changes(old, old) == []
    new = old + ":N a owl:Class ; sub [ owl:onProperty :p ; owl:someValuesFrom :Y ] ."
    (change,) = compare(old, new).changes
    assert (change.name, change.terms, len(change.added)) == ("Add_Class", (EX.N,), 4)


def test_a_restriction_shared_by_many_lists_does_not_make_them_one() -> None:
    def ontology(last: str) -> str:
        return f"""{classes("A", "B")} _:tag owl:onProperty :p ; owl:hasValue :t .
            :A sub [ owl:intersectionOf ( _:tag :X ) ] .
            :B sub [ owl:intersectionOf ( _:tag {last} ) ] ."""

    assert changes(ontology(":X"), ontology(":Y")) == ["Change_Axiom(B, subClassOf, {X}, {Y})"]


def test_field_case_11_labels_only() -> None:
    old = classes("A", "B") + ':A label "a"@en, "a"@de . :B label "b" .'
    result = compare(old, classes("A", "B"))
    assert result.summary == "3 labels removed, no structural change"
    assert not any(change.structural for change in result.changes)


def test_a_changeset_calls_a_term_new_only_if_it_is_declared() -> None:
    result = diff_triples(
        added=[(EX.i, RDF.type, EX.Mid), ("_:b", RDF.type, EX.X), (EX.N, RDF.type, OWL.Class)],
        deleted=[(EX.i, RDF.type, EX.Top)],
        context=turtle(BASE).triples(),
    )
    assert list(map(written, result.changes)) == [
        "Add_Class(N, {}, {}, {}, {}, {}, {})",
        "Reclassify_Individual_Lower(i, {Top}, {Mid})",
        "Add_Type_To_Individual(_, X)",
    ]
    assert result.changes[1].describe(local_name) == "Reclassified i from Top to the narrower Mid."
    assert result.changes[2].terms == ("_:b", EX.X)
