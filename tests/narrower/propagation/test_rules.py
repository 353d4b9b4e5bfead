"""What rules propagate, and what that means for possibilities, in the library."""

import random

import pytest

from narrower import KnowledgeBase
from narrower.errors import BadInput, Conflict
from narrower.possibilities.state import State
from narrower.propagation.closure import Closure
from narrower.propagation.in_memory import Propagation
from narrower.rdf.dataset import Dataset
from narrower.rdf.terms import local_name
from narrower.schema.ontology import Ontology
from tests import provenance
from tests.provenance import ASSEMBLY, CRM
from tests.shared import DATA, needs_shared
from tests.turtle import dataset, statements


def with_preset(data, schema=CRM, **options):
    kb = KnowledgeBase(dataset(schema), dataset(data), **options)
    kb.add_preset("cidoc-provenance")
    return kb


def given(data, about):
    kb = with_preset(data)
    inferred = statements(kb.quads(inferred=True)) - statements(kb.quads())
    return {line for line in inferred if about in line}


def test_r2_the_parts_of_a_used_thing_were_used():
    data = """:Exploration :P16_used_specific_object :MastCam100 .
              :MastCam100 :P46_is_composed_of :Lens . :Electronics :P46i_forms_part_of :MastCam100 .
              :MastCam100 :P46i_forms_part_of :Rover ."""
    assert given(data, ":P16i") == {
        ":Lens :P16i_was_used_for :Exploration",
        ":Electronics :P16i_was_used_for :Exploration",
    }
    assert ":Exploration :P16_used_specific_object :Lens" in given(data, ":P16_")


def test_r3_what_a_carrier_holds_was_present_where_it_was():
    data = ":Buffer :P12i_was_present_at :Exploration ; :P128_carries :Image ."
    assert given(data, ":P12i") == {":Image :P12i_was_present_at :Exploration"}


def test_one_rule_builds_on_another():
    data = """:Camera :P16i_was_used_for :Exploration ; :P46_is_composed_of :Buffer .
              :Buffer :P128_carries :Image ."""
    assert ":Image :P12i_was_present_at :Exploration" in given(data, ":Image")


def test_a_subproperty_passes_as_the_property_and_a_cycle_ends():
    data = """:A :P22_transferred_title_to :X ; :P9_consists_of :B .
              :B :P9_consists_of :C . :C :P9_consists_of :B ."""
    assert given(data, ":P14_") == {f":{name} :P14_carried_out_by :X" for name in "ABC"}
    assert not given(data, ":P22")
    assert not given(data, ":B a"), "a propagated statement gives no class"


@pytest.mark.parametrize(
    ("has", "part_of"),
    [(":P9_consists_of", ":P9i_forms_part_of"), (":P46_is_composed_of", ":P46i_forms_part_of")],
)
def test_a_part_of_a_part_is_a_part_of_the_whole(has, part_of):
    data = f":A {has} :B . :C {part_of} :B . :C {has} :D ."
    assert given(data, has) == {f":{whole} {has} :{part}" for whole, part in ("AC", "AD", "BD")}
    assert f":D {part_of} :A" in given(data, part_of)


def test_a_long_chain_needs_no_recursion():
    chain = " ".join(f":n{n} :P9_consists_of :n{n + 1} ." for n in range(1500))
    kb = with_preset(f":n0 :P14_carried_out_by :X . {chain}")
    assert kb.standing(":n1500", ":P14_carried_out_by", ":X") == "certain"
    assert kb.standing(":n0", ":P9_consists_of", ":n1500") == "certain"


def test_what_is_propagated_is_not_asked_and_cannot_be_rejected():
    kb, part = with_preset(ASSEMBLY, assume="open"), (":MastCam34", ":P14_carried_out_by", ":NASA")
    without = KnowledgeBase(dataset(CRM), dataset(ASSEMBLY), assume="open")
    assert kb.count("all") == len(list(kb.possible("all"))) == without.count("all") - 10
    with pytest.raises(Conflict, match=r"propagates it from \S+Cameras> \S+P14_\S+ \S+NASA>"):
        kb.reject(*part)
    kb.accept(*part)
    assert statements(kb.quads()) == statements(without.quads())
    with pytest.raises(Conflict, match="propagates"):
        kb.decide(accept=[(":MastCam", part[1], ":MSSS")], reject=[(*part[:2], ":MSSS")])


def test_rules_need_their_properties():
    with pytest.raises(BadInput, match="does not fit"):
        with_preset(":x a :A .", schema=":A a rdfs:Class .")
    with pytest.raises(BadInput, match="not a property"):
        with_preset(ASSEMBLY).add_rule(":P128_carries", "^:unknown")


@needs_shared
@pytest.mark.parametrize("version", ["5.0.4", "6.2", "7.1.3"])
def test_the_preset_fits_each_version_of_cidoc_crm(version):
    data = """@prefix crm: <http://www.cidoc-crm.org/cidoc-crm/> .
        :NASA crm:P14i_performed :Whole . :Part crm:P9i_forms_part_of :Whole .
        :Whole crm:P16_used_specific_object :Camera . :Buffer crm:P46i_forms_part_of :Camera .
        :Image crm:P128i_is_carried_by :Buffer ."""
    kb = KnowledgeBase(DATA / f"cidoc/cidoc-{version}.rdf", dataset(data))
    kb.add_preset("cidoc-provenance")
    assert {" ".join(map(local_name, quad[:3])) for quad in kb.quads(inferred=True)} >= {
        "Part P14_carried_out_by NASA",
        "Part P11_had_participant NASA",
        "Buffer P16i_was_used_for Whole",
        "Image P12i_was_present_at Whole",
    }


@pytest.mark.parametrize("seed", range(40))
def test_asking_about_one_node_or_pair_gives_what_deriving_everything_does(seed):
    ontology, data, rules = provenance.random_case(random.Random(seed))
    state = State.start(Ontology(Dataset.of(sorted(ontology))), Dataset.of(sorted(data)))
    propagation, texts = Propagation(state.population, rules), state.data.terms.texts
    expected = provenance.propagated(ontology, data, rules)

    def asked(question, argument):
        found = question(Closure(propagation.rulebook, propagation.links), [argument])
        members = state.schema.properties.members
        return {(texts[s], p, texts[o]) for (s, o), mask in found.items() for p in members(mask)}

    nodes = {term: state.data.terms[term] for term in provenance.NODES}
    for term, node in nodes.items():
        assert asked(Closure.about, node) == {t for t in expected if term in t}
        for other, end in nodes.items():
            assert asked(Closure.between, (node, end)) == {
                t for t in expected if t[::2] == (term, other)
            }
