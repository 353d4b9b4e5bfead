"""Prints the figures of docs/curating.md: the actions that a simulated curator needs."""

import argparse
import os
import random
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.ranking import corpus
from benchmarks.ranking.inputs import Inputs, cut, some_leaves
from curation.cli.store import open_store
from narrower.rdf.dataset import Dataset
from narrower.rdf.reading import read

_FIRST_ACTIONS = 100
"""Tate's queue is too long to finish, so it is worked on for so many actions."""


def _soda(folder: Path, seed: int) -> Inputs:
    """How much is true hangs on which leaves are drawn, so there are several draws."""
    brick = corpus.ontology(folder / "data/brick/brick-1.2.ttl")
    data = read(folder / "data/brick/soda-1.2.ttl")
    return cut(f"Soda Hall, draw {seed}", "buildings", brick, data, some_leaves(brick, seed))


def _tate(folder: Path, share: float) -> Inputs:
    whole = corpus.tate(folder)
    works = sorted({subject for subject, _, _ in whole.hidden})
    others = set(works) - set(random.Random(0).sample(works, round(share * len(works))))
    return replace(
        whole,
        name=f"Tate, {len(works) - len(others):,} of {len(works):,} works",
        data=Dataset.of(t for t in sorted(whole.data.triples()) if t[0] not in others),
        hidden={triple for triple in whole.hidden if triple[0] not in others},
    )


_TRIALS = {
    "bibframe": corpus.bibframe,
    **{f"soda-{seed}": partial(_soda, seed=seed) for seed in range(3)},
    "tate-sample": partial(_tate, share=0.05),
    "tate": partial(_tate, share=1),
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.curating", description=__doc__)
    parser.add_argument("folder", type=Path, help="the folder with data/ and trials/")
    parser.add_argument("--only", choices=list(_TRIALS), action="append", help="only this trial")
    arguments = parser.parse_args()
    with TemporaryDirectory() as home:
        # Its store is its own, whatever store the shell is set to.
        for name in ("DATABASE_URL", "REDIS_URL"):
            os.environ.pop(name, None)
        os.environ["NARROWER_HOME"] = home
        open_store()
        from django.test.utils import setup_test_environment

        from benchmarks.curating.trial import stored, worked_through

        setup_test_environment()
        for name in arguments.only or _TRIALS:
            inputs = _TRIALS[name](arguments.folder)
            most = _FIRST_ACTIONS if name.startswith("tate") else None
            result = worked_through(stored(name, inputs), inputs.hidden, most)
            print(inputs.name, result, sep="\n", flush=True)


main()
