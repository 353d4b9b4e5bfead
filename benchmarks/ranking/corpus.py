"""The real data that ranking is measured on, and where each ontology is cut."""

from pathlib import Path

from benchmarks.ranking.trials import Trial, cut
from narrower.rdf.reading import read
from narrower.schema.ontology import Ontology

MORTAR = ("mortar-1", "mortar-11", "mortar-15", "mortar-30")
BUILDINGS = ("soda-1.2", "gtc-1.2", *MORTAR)


def buildings(folder: Path, names: tuple[str, ...] = BUILDINGS) -> list[Trial]:
    brick = Ontology(read(folder / "brick/brick-1.2.ttl"))
    return [
        cut(name, brick, read(folder / f"brick/{name}.ttl"), of_classes=True, ancestors=3)
        for name in names
    ]


def other_fields(folder: Path) -> list[Trial]:
    """For each, a trial of classes and a trial of properties. Both go by the field's name."""
    trials = []
    for name, ontology_file, data_file, ancestors in (
        ("schema.org", "schemaorg/schemaorg-9.0.ttl", "schemaorg/examples.nt", 2),
        ("Amon Carter", "cidoc/cidoc-6.2.rdf", "cidoc/amon-carter.ttl.gz", 3),
    ):
        ontology, data = Ontology(read(folder / ontology_file)), read(folder / data_file)
        trials.append(cut(name, ontology, data, of_classes=True, ancestors=ancestors))
        trials.append(cut(name, ontology, data, of_classes=False, ancestors=1))
    return trials
