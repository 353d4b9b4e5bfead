"""What an import, the site's upgrade and small changes cost, and how that grows with the data."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks.scale.measuring import HERE, Run, Store, peer, report
from benchmarks.scale.shapes import Case
from narrower.rdf.vocabulary import RDF, RDFS

_TIMES, _MEMORY = 2, 1.5
_IMPORT_TIMES = 1.25
_RARE, _RENAMED = "<http://example.org/ontology/rare>", "<http://example.org/ontology/scarce>"


class Costs(NamedTuple):
    create: Run
    site_upgrade: Run
    small: dict[str, Run]


def costs(store: Store, case: Case) -> Costs:
    """The small changes come after the upgrade, when many instances and links have refinements."""
    kb, (old, new, renamed) = case.name, _versions(case, store.folder)
    create = store.timed("kb", "create", kb, "--schema", old, "--data", case.data)
    upgrade = store.site("upgrade", kb, new)
    return Costs(create, upgrade, dict(_small_changes(store, kb, renamed)))


def growth(store: Store, small: Costs, large: Costs) -> None:
    for work, few in small.small.items():
        many = large.small[work]
        times, memory = many.seconds / few.seconds, many.megabytes / few.megabytes
        goal = f"{_TIMES} times, {_MEMORY} times the memory" if store.checkout == HERE else ""
        figures = f"{few} and {many}: {times:.2f} times, {memory:.2f} times the memory"
        report(work, figures, goal, times <= _TIMES and memory <= _MEMORY)


def beside_peer(store: Store, case: Case, found: Costs) -> None:
    queried = peer("class_candidates", case.old, case.new, case.data)
    ratio, goal = found.site_upgrade.seconds / queried.seconds, "1" * (store.checkout == HERE)
    report("Import", found.create)
    report(
        "The site's upgrade / load and SPARQL",
        f"{found.site_upgrade}: {ratio:.2f} of {queried}",
        goal,
        ratio < 1,
    )


def imports(ours: Run, theirs: Run) -> None:
    times, memory = ours.seconds / theirs.seconds, ours.megabytes / theirs.megabytes
    figures = f"{times:.2f} times, {memory:.2f} times the memory"
    goal = f"{_IMPORT_TIMES} times, no more memory"
    report("Import here / in that checkout", figures, goal, times <= _IMPORT_TIMES and memory <= 1)


def _small_changes(store: Store, kb: str, renamed: Path) -> Iterator[tuple[str, Run]]:
    ten = store.folder / "ten.nt"
    ten.write_text("".join(f"{s} {p} {o} .\n" for s, p, o in _ten_triples()))
    yield "Adding ten triples", store.timed("kb", "add", kb, ten)
    record, new_class = "<http://example.org/object/7>", "<http://example.org/ontology/Unheard>"
    yield (
        "A correction with a new class",
        store.timed("kb", "state", kb, record, RDF.type, new_class),
    )
    upgrade = "kb", "upgrade", kb, renamed, "--plan", "auto"
    yield "Proposing a rename", store.timed("kb", "plan", kb, renamed)
    yield "Previewing it", store.timed(*upgrade, "--dry-run")
    yield "Upgrading with it", store.timed(*upgrade)
    rewritten = store.site("rewritten", kb).last_line
    assert int(rewritten) == 3, f"the plan rewrote {rewritten} statements"


def _ten_triples() -> Iterator[tuple[str, str, str]]:
    """Three new records, which link to a place that many others do."""
    for number in range(3):
        record = f"<http://example.org/object/new{number}>"
        yield record, RDF.type, "<http://example.org/ontology/C7>"
        yield record, RDFS.label, f'"New record {number}"'
        yield record, _RARE, "<http://example.org/place/0>"
    yield "<http://example.org/object/7>", RDFS.label, '"Another name"'


def _versions(case: Case, folder: Path) -> list[Path]:
    """The case's two versions with one more property, and a third in which that is renamed."""
    paths = [folder / f"{case.name}-{number}.nt" for number in (1, 2, 3)]
    sources = ((case.old, _RARE), (case.new, _RARE), (case.new, _RENAMED))
    for path, (source, name) in zip(paths, sources, strict=True):
        described = f'{name} {RDF.type} {RDF.Property} .\n{name} {RDFS.label} "seldom shown at" .\n'
        path.write_text(source.read_text() + described)
    return paths
