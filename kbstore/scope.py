"""What an admin agrees to in a load or an upgrade, as plain values.

A scope holds the files, the plan or options, the current version, and the statements that would be
deleted or left on retired terms. It leaves out what is added or rewritten and what becomes
possible, so a preview can be applied while curators go on working.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Self

from kbstore.confirmation import NotAsShown, fingerprint
from kbstore.models import Version
from narrower.checks.import_report import NearNamespace
from narrower.plans import ACTIONS, Plan
from narrower.plans.editing import key_of
from narrower.rdf.dataset import Dataset
from narrower.rdf.digests import digest
from narrower.rdf.names import shorten
from narrower.rdf.terms import Term
from narrower.serializing import Serializable
from narrower.text import NameOf, counted

NOT_AS_PREVIEWED = "The preview no longer holds, so nothing was done."
UNKNOWN_FINGERPRINT = "It came without a fingerprint that this release can check."

_MOST_LISTED = 1000
_EXAMPLES = 3
_LONGEST_EXAMPLE = 200
_PART_LENGTH = 10


@dataclass(frozen=True)
class StatementSet(Serializable):
    """Some statements, in little space however many they are."""

    size: int = 0
    digest: str = ""
    listed: tuple[tuple[Term, ...], ...] = ()
    """All of them if they are few, and otherwise the first ones. They show what is different."""

    @classmethod
    def of(cls, statements: Dataset) -> Self:
        if not len(statements):
            return cls()
        first = statements.with_quads(statements.quads[:_MOST_LISTED])
        return cls(len(statements), digest(statements), tuple(first))

    def lacking(self, other: "StatementSet") -> list[tuple[Term, ...]]:
        """Statements that the other is known to have, and this is known not to have."""
        return sorted({*other.listed} - {*self.listed}) if len(self.listed) == self.size else []


@dataclass(frozen=True)
class Scope(Serializable):
    """What a preview of a load or an upgrade showed, which must still hold when it is applied."""

    files: str
    """The digest of their statements."""
    plan: str
    """A digest of the plan and the options."""
    version: int
    """The id of the current version."""
    removed: StatementSet = field(default_factory=StatementSet)
    left: StatementSet = field(default_factory=StatementSet)
    """The stored statements that would stay on retired terms."""

    @property
    def fingerprint(self) -> str:
        return fingerprint_in_parts(self._parts)

    @property
    def _parts(self) -> dict[str, object]:
        statements = {"removed": self.removed.digest, "left": self.left.digest}
        return {"files": self.files, "plan": self.plan, "version": self.version, **statements}

    def confirm(self, shown: str | None, version: Version) -> None:
        """Raise `NotAsShown` unless this is what was shown. None means that nothing was."""
        if shown is not None and shown != self.fingerprint:
            name_of = partial(shorten, prefixes=version.kb.prefixes)
            differences = self.differences(shown, version, name_of)
            message = " ".join([NOT_AS_PREVIEWED, *differences])
            raise NotAsShown(message, fingerprint=self.fingerprint, differences=differences)

    def differences(
        self, shown: "str | Scope", version: Version, name_of: NameOf = str
    ) -> list[str]:
        """How it differs from an earlier scope, or from what is known of one by its fingerprint."""
        earlier = shown if isinstance(shown, Scope) else None
        changed = changed_parts(earlier.fingerprint if earlier else str(shown), self._parts)
        if changed is None:
            return [UNKNOWN_FINGERPRINT]
        sentences: Mapping[str, str] = {
            "files": "The files are not the ones that were previewed.",
            "version": f"The ontology has changed since: it is now {version.title}.",
            "plan": "The plan or the options are not the ones that were previewed.",
        }
        found = [sentence for part, sentence in sentences.items() if part in changed]
        if "removed" in changed:
            found += _compared(
                "remove {}", self.removed, earlier.removed if earlier else None, name_of
            )
        if "left" in changed:
            doing = "leave {} on retired terms"
            found += _compared(doing, self.left, earlier.left if earlier else None, name_of)
        return found


def fingerprint_in_parts(parts: Mapping[str, object]) -> str:
    """A short digest for each part, so that the fingerprint alone tells which has changed."""
    return "-".join(fingerprint(part)[:_PART_LENGTH] for part in parts.values())


def changed_parts(shown: str, parts: Mapping[str, object]) -> list[str] | None:
    """The names of the parts that are not as shown.

    It is None if `shown` is no fingerprint of such parts.
    """
    theirs, ours = shown.split("-"), fingerprint_in_parts(parts).split("-")
    if len(theirs) != len(ours):
        return None
    return [name for name, a, b in zip(parts, ours, theirs, strict=True) if a != b]


def plan_digest(plan: Plan, *, direct: bool) -> str:
    """A fingerprint of a plan, in which the order of its rows counts only for patterns.

    Only patterns run in order. A proposal sorts its other rows by counts, which change.
    """
    patterns = [key_of(step) for step in plan.steps if ACTIONS[step.action].is_pattern]
    return fingerprint(patterns, {key_of(step) for step in plan.steps}, direct)


def imports_fingerprint(version: Version) -> str:
    """A fingerprint of the version that an import completes.

    It stays the same when the version's other imports are supplied.
    """
    return fingerprint(version.document_id, version.number)


def mapping_fingerprint(version: Version, namespaces: Iterable[NearNamespace]) -> str:
    """A fingerprint of the current version, and of what mapping these namespaces renames."""
    return fingerprint(version.pk, {pair for near in namespaces for pair in near.mapping.items()})


def _compared(
    doing: str, now: StatementSet, before: StatementSet | None, name_of: NameOf
) -> Iterator[str]:
    would = f"It would {doing.format(counted(now.size, 'statement'))}"
    if before is None:
        yield f"{would}, and the preview had others." if now.size else f"{would}."
        return
    if before.size == now.size:
        yield f"{would}, as before, but not the same."
    else:
        yield f"{would}, where the preview had {before.size:,}."
    if new := before.lacking(now):
        yield f"New among them: {_examples(new, name_of)}."
    if gone := now.lacking(before):
        yield f"No longer among them: {_examples(gone, name_of)}."


def _examples(statements: Sequence[Sequence[Term]], name_of: NameOf) -> str:
    lines = (" ".join(map(name_of, quad[:3]))[:_LONGEST_EXAMPLE] for quad in statements[:_EXAMPLES])
    return "; ".join(f"“{line}”" for line in lines) + (
        "; and others" * (len(statements) > _EXAMPLES)
    )
