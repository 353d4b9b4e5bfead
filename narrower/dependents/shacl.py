"""Asking pySHACL for violations, and whether shapes and queries are well formed."""

import time
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from typing import NamedTuple, TypeVar

from narrower.checks.dependents import DependentKind
from narrower.dependents.files import Dependent, read_dependent
from narrower.progress import Progress, silent
from narrower.rdf.reading.isolation import run_isolated
from narrower.rdf.reading.limits import Limits
from narrower.rdf.source_text import FileContent
from narrower.rdf.terms import Term, Triple, is_blank

T = TypeVar("T")


class Validation(NamedTuple):
    shapes: Collection[Triple]
    data: Collection[Triple]
    prefixes: Mapping[str, str]


class Result(NamedTuple):
    """One of SHACL's validation results. What it lacks is empty."""

    focus: Term
    shape: Term
    component: Term
    constraint: Term
    path: Term
    value: Term
    severity: Term
    message: str


def shapes_of(files: Sequence[Dependent]) -> dict[Triple, str]:
    """The triples of all these files, since shapes may refer to each other, each with its file."""
    return {
        (_apart(s, number), p, _apart(o, number)): file.name
        for number, file in enumerate(files)
        for s, p, o in file.shapes.triples()
    }


def prefixes_of(files: Sequence[Dependent]) -> dict[str, str]:
    return {name: namespace for file in files for name, namespace in file.shapes.prefixes.items()}


def validate(
    validations: Sequence[Validation], files: Sequence[Dependent], progress: Progress = silent
) -> list[list[Result]]:
    """The results of each validation. Malformed shapes, or a passed limit, raise `BadInput`."""
    names = _names(files)
    return _isolated(partial(_validate, validations, names), names, progress)


def verify(files: Sequence[tuple[DependentKind, FileContent]]) -> dict[str, tuple[str, ...]]:
    """Refuse these files unless they can be used together. Returns each one's notes."""
    names = ", ".join(file.name for _, file in files)
    return _isolated(partial(_verify, files), names, silent)


def _isolated(work: Callable[..., T], names: str, progress: Progress) -> T:
    allowed, start = Limits.from_environment(), time.monotonic()

    def waiting(stage: str, done: float) -> None:
        allowed.check_validation_time(names, time.monotonic() - start)
        progress("Checking the shapes", 0)

    return run_isolated(work, names, allowed, waiting)


def _validate(
    validations: Sequence[Validation], names: str, progress: Progress
) -> list[list[Result]]:
    from narrower.dependents import validator

    return validator.validate(validations, names)


def _verify(
    files: Sequence[tuple[DependentKind, FileContent]], progress: Progress
) -> dict[str, tuple[str, ...]]:
    read = [read_dependent(*file) for file in files]
    if shapes := [file for file in read if file.kind is DependentKind.SHAPES]:
        _validate(
            [Validation(shapes_of(shapes), (), prefixes_of(shapes))], _names(shapes), progress
        )
    return {file.name: file.notes for file in read}


def _names(files: Sequence[Dependent]) -> str:
    return ", ".join(file.name for file in files)


def _apart(term: Term, file: int) -> Term:
    return f"{term}.shapes{file}" if is_blank(term) else term
