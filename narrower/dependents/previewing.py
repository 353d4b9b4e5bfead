"""Adding to an upgrade's preview what it does to shapes, queries and extensions."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType

from narrower.checks.dependents import DependentFindings, Violation
from narrower.dependents.files import Dependent
from narrower.dependents.names import Fates, in_extension, in_files
from narrower.dependents.shacl import prefixes_of
from narrower.dependents.violations import new_violations
from narrower.errors import BadInput
from narrower.plans import NoticeKind, Preview
from narrower.plans.routes import Routes
from narrower.possibilities.contents import Contents
from narrower.progress import Progress, silent
from narrower.rdf.terms import Term, Triple


def with_dependents(
    preview: Preview,
    before: Contents,
    after: Contents,
    routes: Routes,
    extension: Collection[Triple],
    files: Sequence[Dependent] = (),
    former: Mapping[Term, Term] = MappingProxyType({}),
    progress: Progress = silent,
    *,
    lenient: bool = False,
) -> Preview:
    """The preview with what the upgrade does to shapes, queries and the data's extension.

    `extension` is the data's before the plan, and `former` is as `Fates` takes it.

    Without shapes no statement is read. If the shapes cannot be used it raises BadInput or, if
    `lenient`, says so in a note.
    """
    fates = Fates(before.ontology, after.ontology, routes, former)
    violations: tuple[Violation, ...] = ()
    notes = [note for file in files for note in file.notes]
    if shapes := [file for file in files if len(file.shapes)]:
        try:
            violations = new_violations(shapes, before, after, routes, progress)
        except BadInput as refusal:
            if not lenient:
                raise
            notes.insert(0, f"The data was not validated. {refusal}")
    found = DependentFindings(
        violations,
        (*in_files(files, fates), *in_extension(extension, fates)),
        tuple(notes),
        tuple(file.name for file in files),
        prefixes_of(shapes),
    )
    untrue = NoticeKind.NO_INSTANCE_AFFECTED if violations else None
    notices = tuple(notice for notice in preview.notices if notice.kind is not untrue)
    return replace(preview, dependents=found, notices=notices)
