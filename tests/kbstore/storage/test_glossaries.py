"""Labels and definitions in the store."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kbstore.db.packing import Lines, pack, pack_lines, unpack
from kbstore.storage.snapshot import reading
from tests import stores
from tests.thesauri import concept, turtle


@settings(derandomize=True, max_examples=60)
@given(st.dictionaries(st.text('a"\\\n,:é}', max_size=3), st.lists(st.text(max_size=3))))
def test_each_member_of_a_packed_object_is_found_alone(members):
    assert unpack(pack_lines(members)) == members
    # Release 0.1.0 stored its glossaries on one line.
    for lines in (Lines(pack_lines(members)), Lines(pack(members))):
        assert dict(lines) == dict(lines.members()) == members
        assert all(key + "z" not in lines for key in ("", *members))


@pytest.mark.django_db
def test_languages_are_stored_and_a_dropped_concept_keeps_its_label():
    works = 'c:1 a skos:Concept ; skos:prefLabel "works"@en, "œuvres"@fr .'
    prints = 'c:2 skos:broader c:1 ; skos:prefLabel "prints"@en, "estampes"@fr .'
    kb = stores.create(turtle(works + prints), turtle(":quay dct:subject c:2 ."))
    stores.upgrade(kb, turtle(works))
    with reading(kb) as store:
        french = store.compiled.glossary.in_languages(["fr"])
        assert [french.label(concept(n)) for n in "12"] == ["œuvres", "estampes"]
        assert dict(french.entries.items())[concept("1")].label == "works"
