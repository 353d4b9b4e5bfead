"""`check`: what a new version breaks, for a pipeline that has files and no store."""

import json
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

from narrower.checks.dependents import DependentKind
from narrower.dependents import read_dependent
from narrower.errors import BadInput
from narrower.knowledge_base import KnowledgeBase, Sources
from narrower.plans import Plan, Preview
from narrower.possibilities.kinds import Kind
from narrower.rdf.names import shorten
from narrower.rdf.prefixes import with_new_version
from narrower.rdf.reading import File, read
from narrower.rdf.source_text import FileContent
from narrower.text import counted, printable, without_markup

# A comment on a pull request may be 65,536 characters long, on GitHub.
_MOST_IN_MARKDOWN = 20
_LONGEST_IN_MARKDOWN = 400


@dataclass(frozen=True)
class CheckReport:
    """What `check` found to be broken by a new version, as values, text or Markdown."""

    preview: Preview
    """All that the upgrade would do. The findings are a part of it."""
    prefixes: Mapping[str, str]
    warnings: tuple[str, ...] = ()

    @property
    def findings(self) -> int:
        """How many things are broken. Refinements and notes are none."""
        return sum(map(len, self._sections().values()))

    @property
    def refinements(self) -> int:
        return self.preview.possible_after[Kind.REFINEMENT]

    @property
    def notes(self) -> list[str]:
        """What was not checked, and signs that a file is not the one that was meant."""
        notices = (notice.message for notice in self.preview.notices)
        return [*notices, *self.warnings, *self.preview.dependents.notes]

    def to_json(self) -> dict[str, Any]:
        seen = self.preview.to_json()
        return {
            "findings": self.findings,
            "refinements": self.refinements,
            "retired_terms": seen["leftovers"],
            "misfits": seen["misfits"],
            "clashes": seen["clashes"],
            "violations": seen["dependents"]["violations"],
            "outdated_names": seen["dependents"]["names"],
            "statements": {key: seen[key] for key in ("rewritten", "added", "removed")},
            "compatibility": seen["compatibility"],
            "notes": self.notes,
        }

    def render(self, format: Literal["text", "markdown", "json"] = "text") -> str:
        """The whole report, ending in a line break."""
        lines: Iterable[str]
        if format == "json":
            lines = json.dumps(self.to_json(), indent=2, ensure_ascii=False).split("\n")
        elif format in ("text", "markdown"):
            lines = self._text() if format == "text" else self._markdown()
        else:
            raise BadInput(f"format must be text, markdown or json, not {format!r}.")
        return "".join(f"{printable(line)}\n" for line in lines)

    def _sections(self) -> dict[str, list[str]]:
        seen, name_of = self.preview, partial(shorten, prefixes=self.prefixes)
        sections = {
            "Retired terms still in use": [each.describe(name_of) for each in seen.leftovers],
            "Statements that no longer fit": [each.describe(name_of) for each in seen.misfits],
            "New disjointness clashes": [each.describe(name_of) for each in seen.clashes],
            **seen.dependents.sections(name_of),
        }
        return {title: lines for title, lines in sections.items() if lines}

    def _headline(self) -> str:
        return counted(self.findings, "finding") if self.findings else "No findings"

    def _summary(self) -> str:
        seen = self.preview
        counts = {"rewrites": seen.rewritten, "adds": seen.added, "removes": seen.removed}
        done = [f"{verb} {counted(size, 'statement')}" for verb, size in counts.items() if size]
        plan = f" The plan {', '.join(done)}." if done else ""
        return f"{counted(self.refinements, 'refinement')} would open.{plan}"

    def _text(self) -> Iterator[str]:
        yield f"{self._headline()}. {self._summary()}"
        for title, lines in (self._sections() | {"Notes": self.notes}).items():
            if lines:
                yield from ("", f"{title}:", *(f"  {line}" for line in lines))

    def _markdown(self) -> Iterator[str]:
        yield from (f"## Ontology check: {self._headline().lower()}", "", self._summary())
        for title, lines in (self._sections() | {"Notes": self.notes}).items():
            if lines:
                yield from ("", f"### {title} ({len(lines):,})", "")
            for line in lines[:_MOST_IN_MARKDOWN]:
                cut = "…" * (len(line) > _LONGEST_IN_MARKDOWN)
                yield f"- {without_markup(line[:_LONGEST_IN_MARKDOWN])}{cut}"
            if (more := len(lines) - _MOST_IN_MARKDOWN) > 0:
                yield f"- and {more:,} more, which the text and JSON formats list"


def check(
    old: Sources,
    new: Sources,
    data: Sources,
    *,
    plan: Plan | File | None = None,
    shapes: File | Iterable[File] = (),
    queries: File | Iterable[File] = (),
    base: str | None = None,
    contexts: Mapping[str, File] | None = None,
) -> CheckReport:
    """What breaks when the data's ontology goes from `old` to `new`. Nothing is changed.

    `plan` is a plan, a table's path, or "auto" for the proposed one. Without it the data stays as
    it is. Raises BadInput for a file that is broken.
    """
    files = [
        read_dependent(kind, FileContent.of(file), base, contexts)
        for kind, given in ((DependentKind.SHAPES, shapes), (DependentKind.QUERY, queries))
        for file in dict.fromkeys(_each(given))
    ]
    before, after, records = (
        read(*_each(sources), base=base, contexts=contexts) for sources in (old, new, data)
    )
    kb = KnowledgeBase(before, records)
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        seen = kb.preview(after, plan=plan, dependents=files)
    if plan != "auto" and not all(name.successors for name in seen.dependents.names):
        seen = _with_likely_successors(seen, kb.plan(after))
    said = (*records.warnings, *(str(each.message) for each in caught))
    return CheckReport(seen, with_new_version(kb.prefixes, after.prefixes), said)


def _with_likely_successors(seen: Preview, proposed: Plan) -> Preview:
    """Whoever mends a file needs the new name, even if the plan has none."""
    routes = proposed.routes
    names = tuple(
        replace(name, successors=(routes.end(name.term),))
        if name.term in routes.moves and not name.successors
        else name
        for name in seen.dependents.names
    )
    return replace(seen, dependents=replace(seen.dependents, names=names))


def _each(given: Any) -> list[Any]:
    return list(given) if isinstance(given, list | tuple | set | Iterator) else [given]
