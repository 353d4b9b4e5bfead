import rdflib

from narrower import diff
from tests.turtle import dataset

ASK = """PREFIX : <http://example.org/> PREFIX ch: <http://dblab.ece.ntua.gr/change#>
    PREFIX complex: <urn:narrower:complex-change:> ASK { %s }"""
MOVED = """CREATE COMPLEX CHANGE Moved(work, to) {
    CHANGE LIST Delete_Property_Instance(work, p, from), Add_Property_Instance(work, p, to) }"""


def holds(found, pattern):
    return bool(rdflib.Graph().parse(data=found.render("ttl"), format="ttl").query(ASK % pattern))


def test_each_argument_has_a_property_and_a_set_gives_all_its_members():
    old = ":A a rdfs:Class . :B a rdfs:Class ."
    new = f'{old} :C a rdfs:Class ; rdfs:subClassOf :A, :B ; rdfs:label "a \\"C\\""@en .'
    assert holds(
        diff(dataset(old), dataset(new)),
        """[] a ch:Add_Class ; ch:Add_Class_p1 :C ; ch:Add_Class_p2 :A, :B ;
              ch:Add_Class_p7 'a "C"'@en .
           ch:Add_Class rdfs:subClassOf ch:Simple_Change .
           ch:Add_Class_p2 rdfs:domain ch:Add_Class""",
    )


def test_a_complex_change_contains_its_parts(tmp_path):
    (tmp_path / "moved.changes").write_text(MOVED)
    old, new = (dataset(f":vase a :Pot ; :in :{room} .") for room in ("store", "hall"))
    assert holds(
        diff(old, new, definitions=tmp_path / "moved.changes"),
        """[] a complex:Moved ; complex:Moved_p2 :hall ; ch:contains
              [ ch:Add_Property_Instance_p3 :hall ], [ ch:Delete_Property_Instance_p3 :store ] .
           complex:Moved rdfs:subClassOf ch:Complex_Change""",
    )


def test_no_change_is_a_file_with_no_instance():
    same = dataset(":A a rdfs:Class .")
    assert not holds(diff(same, same), "[] a/rdfs:subClassOf+ ch:Change")
