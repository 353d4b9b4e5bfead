"""Real thesauri, and the counts by reach of real upgrades."""

import csv
import gzip

import pytest

from kbstore.queries import listing
from kbstore.storage.snapshot import reading
from narrower import KnowledgeBase, read
from narrower.decisions.decision import Standing
from narrower.rdf.dataset import Dataset
from narrower.rdf.vocabulary import DCTERMS, OWL, RDF, RDFS, SKOS
from tests import stores
from tests.shared import DATA, SHARED, needs_shared

pytestmark = [needs_shared, pytest.mark.django_db]

TATE, UAT = SHARED / "trials" / "tate", SHARED / "trials" / "uat"


@pytest.mark.slow
def test_tates_new_subjects_are_refinements_with_all_that_its_cataloguers_chose(
    django_assert_max_num_queries,
):
    kb = stores.create(TATE / "subjects-1.ttl", TATE / "artworks.ttl.gz")
    stores.upgrade(kb, TATE / "subjects-2.ttl")
    with gzip.open(TATE / "true-subjects.tsv.gz", "rt") as file:
        _, *true = map(tuple, csv.reader(file, delimiter="\t"))
    with reading(kb) as store:
        with django_assert_max_num_queries(0):
            assert listing.count(store, "refinement") == 8_438_341
        batch = store.batch(true)
    assert len(true) == 82_070
    assert {batch.standing(triple) for triple in true} == {Standing.POSSIBLE}


def as_classes(thesaurus):
    """Its concepts as classes, with nothing but their parents and whether they are deprecated."""
    triples = set(thesaurus.triples())
    parents = {(s, o) for s, p, o in triples if p == SKOS.broader}
    parents |= {(o, s) for s, p, o in triples if p == SKOS.narrower}
    concepts = {s for s, p, o in triples if (p, o) == (RDF.type, SKOS.Concept)}
    return Dataset.of(
        [
            *((term, RDF.type, OWL.Class) for term in sorted(concepts)),
            *((child, RDFS.subClassOf, parent) for child, parent in sorted(parents)),
            *(triple for triple in sorted(triples) if triple[1] == OWL.deprecated),
        ]
    )


@pytest.mark.slow
def test_the_astronomy_thesaurus_gives_what_it_would_as_classes():
    old, new = read(UAT / "uat-3.1.rdf.gz"), read(UAT / "uat-5.1.rdf.gz")
    classes = as_classes(old)
    retired = {s for s, p, _ in classes.triples() if p == OWL.deprecated}
    live = sorted({s for s, p, _ in classes.triples() if p == RDF.type} - retired)
    records = {f"<http://example.org/record/{n}>": term for n, term in enumerate(live)}

    restated = KnowledgeBase(classes, Dataset.of([(s, RDF.type, o) for s, o in records.items()]))
    restated.upgrade(as_classes(new))
    kb = stores.create(old, Dataset.of([(s, DCTERMS.subject, o) for s, o in records.items()]))
    stores.upgrade(kb, new)

    expected = sorted(row[:1] + row[2:] for row in restated.listing(with_reach=True).rows())
    with reading(kb) as store:
        rows = list(listing.listing(store, "refinement", with_reach=True).rows())
    assert sorted(row[:1] + row[2:] for row in rows) == expected
    assert len(rows) == stores.count(kb, "refinement") == 5_583


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "data", "refinements", "narrower"),
    [
        (
            "schemaorg/schemaorg-3.1.ttl",
            "schemaorg/schemaorg-9.0.ttl",
            "schemaorg/examples.nt",
            6_135,
            392,
        ),
        ("brick/brick-1.2.ttl", "brick/brick-1.3.ttl", "brick/soda-1.2.ttl", 10_635, 1_095),
    ],
)
def test_few_refinements_of_real_upgrades_are_narrower(old, new, data, refinements, narrower):
    kb = KnowledgeBase(DATA / old, DATA / data)
    kb.upgrade(DATA / new)
    counts = [kb.count(predicate=RDF.type, reach=reach) for reach in (None, "narrower", "sibling")]
    assert counts == [refinements, narrower, refinements - narrower]
