"""The real data that ranking is measured on. `folder` has the folders `data` and `trials`."""

import gzip
from dataclasses import replace
from functools import cache
from pathlib import Path

from benchmarks.ranking.inputs import Inputs, cut, deep_terms, leaves_as_records, some_leaves
from narrower.possibilities.dimensions import CLASSES, PROPERTIES, Dimension, values_of
from narrower.rdf.dataset import Dataset
from narrower.rdf.reading import read
from narrower.rdf.vocabulary import DCTERMS, RDF, Namespace
from narrower.schema.ontology import Ontology

BUILDINGS = ("soda-1.2", "gtc-1.2", "mortar-1", "mortar-11", "mortar-15", "mortar-30")
_BF = Namespace("http://id.loc.gov/ontologies/bibframe/")


def everything(folder: Path) -> list[Inputs]:
    return [
        *buildings(folder),
        *(each for seed in range(3) for each in thinned_buildings(folder, seed=seed)),
        *schema_org(folder),
        *amon_carter(folder),
        bibframe(folder),
        *astronomy(folder),
        *qualities(folder),
        tate(folder),
    ]


def buildings(folder: Path, names: tuple[str, ...] = BUILDINGS) -> list[Inputs]:
    """Nearly every instance has a true refinement."""
    brick = ontology(folder / "data/brick/brick-1.2.ttl")
    deep = deep_terms(brick, CLASSES, 3)
    return [cut(name, "buildings", brick, _building(folder, name), deep) for name in names]


def thinned_buildings(
    folder: Path, names: tuple[str, ...] = BUILDINGS, seed: int = 0
) -> list[Inputs]:
    """Three in ten of Brick's leaves are new, and most instances need none of them."""
    brick = ontology(folder / "data/brick/brick-1.2.ttl")
    new = some_leaves(brick, seed)
    return [
        cut(f"{name}, thinned {seed}", "buildings", brick, _building(folder, name), new)
        for name in names
    ]


def schema_org(folder: Path) -> list[Inputs]:
    """Cut by depth, thinned, and without its subproperties."""
    whole = ontology(folder / "data/schemaorg/schemaorg-9.0.ttl")
    data, field = read(folder / "data/schemaorg/examples.nt"), "schema.org"
    subproperties = deep_terms(whole, PROPERTIES, 1)
    return [
        cut(field, field, whole, data, deep_terms(whole, CLASSES, 2)),
        cut(f"{field}, thinned", field, whole, data, some_leaves(whole, seed=0)),
        cut(f"{field}, properties", field, whole, data, subproperties, PROPERTIES),
    ]


def amon_carter(folder: Path) -> list[Inputs]:
    whole = ontology(folder / "data/cidoc/cidoc-6.2.rdf")
    data, field = read(folder / "data/cidoc/amon-carter.ttl.gz"), "Amon Carter"
    subproperties = deep_terms(whole, PROPERTIES, 1)
    return [
        cut(field, field, whole, data, deep_terms(whole, CLASSES, 3)),
        cut(f"{field}, properties", field, whole, data, subproperties, PROPERTIES),
    ]


def bibframe(folder: Path) -> Inputs:
    """A real upgrade. The records already use the classes of 2.6, which are taken away.

    They do not use its two kinds of title, so a plain title's truth follows from what has it.
    """
    old, new = (ontology(folder / f"trials/bibframe/bibframe-2.{v}.rdf") for v in (1, 6))
    data = read(*sorted((folder / "trials/bibframe/records").glob("*.rdf")))
    terms = new.axioms.classes - old.axioms.classes
    inputs = cut("BIBFRAME", "BIBFRAME", new, data, terms, old=old)
    triples = data.triples()
    titles = {
        (title, RDF.type, kind)
        for owner, predicate, title in triples
        if predicate == _BF.title and (title, RDF.type, _BF.Title) in triples
        for owners, kind in ((_BF.Work, _BF.WorkTitle), (_BF.Instance, _BF.InstanceTitle))
        if (owner, RDF.type, owners) in triples
    }
    return replace(inputs, hidden=inputs.hidden | titles)


def astronomy(folder: Path) -> list[Inputs]:
    """The thesaurus's leaves are the records, and their broader concepts are their subjects."""
    whole, dimension = ontology(folder / "trials/uat/uat-5.1.rdf.gz"), values_of(DCTERMS.subject)
    return _leaves_as_records("Astronomy", whole, dimension, 2)


def qualities(folder: Path) -> list[Inputs]:
    """PATO's leaves are the records, and are instances of their superclasses."""
    return _leaves_as_records("Qualities", ontology(folder / "data/pato/pato-2025.owl"), CLASSES, 4)


def _leaves_as_records(
    field: str, whole: Ontology, dimension: Dimension, depth: int
) -> list[Inputs]:
    rest, data = leaves_as_records(whole, dimension)
    cuts = {field: deep_terms(rest, dimension, depth)}
    cuts[f"{field}, thinned"] = some_leaves(rest, 0, dimension=dimension)
    return [cut(name, field, rest, data, terms, dimension) for name, terms in cuts.items()]


def tate(folder: Path) -> Inputs:
    """The subject index gains its third level. The truth is what Tate's cataloguers chose."""
    folder = folder / "trials/tate"
    with gzip.open(folder / "true-subjects.tsv.gz", "rt", encoding="utf-8") as lines:
        hidden = {(s, p, o) for s, p, o in map(str.split, list(lines)[1:])}
    old, new = (ontology(folder / f"subjects-{version}.ttl") for version in (1, 2))
    data = read(folder / "artworks.ttl.gz")
    return Inputs("Tate", "Tate", values_of(DCTERMS.subject), old, data, new, hidden)


@cache
def ontology(path: Path) -> Ontology:
    return Ontology(read(path))


@cache
def _building(folder: Path, name: str) -> Dataset:
    return read(folder / f"data/brick/{name}.ttl")
