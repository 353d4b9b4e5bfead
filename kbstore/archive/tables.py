"""The archive's tables, in the order in which they are restored.

These names are a promise to every later release, and so are written out, not taken from the
models. When a model changes, change what a column maps to. A table or a column that is added says
which `manifest.VERSION` first had it, so that earlier archives can still be read.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from django.db.models import Model, Q

from kbstore import models
from kbstore.archive import values
from kbstore.archive.values import ColumnType, Numbered, PlainColumn, RowPosition
from kbstore.models import KnowledgeBase
from kbstore.storage.encoding import Encoding
from kbstore.storage.profiles import content_digest
from kbstore.storage.terms import term_digest

Block = Mapping[str, values.Values]
"""Some rows, as the values of each field."""

JSON, TEXT, INTEGER, BOOLEAN = ColumnType(), PlainColumn(str), PlainColumn(int), PlainColumn(bool)
LIST, OBJECT, PACKED = PlainColumn(list), PlainColumn(dict), values.Packed()
TIME, PROFILE, ACCOUNT = values.Time(), values.ProfileNumber(), values.Account()
IDENTITY = values.Identity()
TERM, CHANGESET = Numbered("terms", first=0), Numbered("changesets", first=1)
DOCUMENT, VERSION, REVISION = map(RowPosition, ("documents", "versions", "revisions"))


@dataclass(frozen=True)
class ArchiveTable:
    name: str
    model: type[Model]
    owner: str
    """The field that leads to the knowledge base, or whose id lies in its range."""
    columns: Mapping[str, tuple[str, ColumnType]]
    """By its name in the archive: the model's field and the kind of value."""
    derived: Mapping[str, Callable[[Block, KnowledgeBase], values.Values]] = field(
        default_factory=dict
    )
    """The fields that restoring works out again."""
    by_position: bool = False
    """Other tables refer to its rows by `RowPosition`."""
    personal: bool = False
    """Its rows mean nothing without their accounts."""
    since: int = 1
    """The first version of the archive that has this table."""
    added: Mapping[str, tuple[int, Any]] = field(default_factory=dict)
    """For each later column: the first version that has it, and its value in earlier ones."""

    dropped: Mapping[str, int] = field(default_factory=dict)
    """For each column that earlier versions end with: the first version that lacks it."""

    def columns_in(self, version: int) -> tuple[str, ...]:
        kept = (name for name in self.columns if self.added.get(name, (1,))[0] <= version)
        return (*kept, *(name for name, since in self.dropped.items() if version < since))

    @property
    def file(self) -> str:
        return f"{self.name}.jsonl"

    def rows_of(self, kb: KnowledgeBase) -> Any:
        first, last = kb.ids
        ranged = Q(**{f"{self.owner}__gte": first, f"{self.owner}__lte": last})
        owned = Q(**{self.owner: kb.pk}) if self.owner.endswith(("kb", "pk")) else ranged
        keys = [key.attname for key in self.model._meta.pk_fields]
        return self.model._default_manager.filter(owned).order_by(*keys)


def _same(kind: ColumnType, *names: str) -> dict[str, tuple[str, ColumnType]]:
    """Columns that are called as their fields are."""
    return {name: (name, kind) for name in names}


def _own(block: Block, kb: KnowledgeBase) -> list[int]:
    return [kb.pk for _ in next(iter(block.values()))]


def _term_digests(block: Block, kb: KnowledgeBase) -> list[int]:
    return [term_digest(kb.base, text) for text in block["text"]]


def _digests(columns: tuple[str, ...]) -> Callable[[Block, KnowledgeBase], list[int]]:
    return lambda block, _: list(map(content_digest, zip(*map(block.get, columns), strict=True)))


_TRIPLE = _same(TERM, "subject", "predicate", "object")
_QUAD = {**_TRIPLE, "graph": ("graph", TERM)}
_IN_CHANGESET = _same(CHANGESET, "changeset")
_MOVE = _same(PROFILE, "before", "after")
_SHARED = {"revision": ("revision", REVISION), "number": ("id", PROFILE), **_same(INTEGER, "size")}

TABLES = (
    ArchiveTable(
        "terms",
        models.TermRow,
        "id",
        {"number": ("id", TERM), "text": ("text", TEXT)},
        {"digest": _term_digests},
    ),
    ArchiveTable(
        "documents",
        models.Document,
        "kb",
        {**_same(LIST, "files", "names"), **_same(PACKED, "content"), **_same(LIST, "summaries")},
        {"kb": _own},
        by_position=True,
        added={"summaries": (2, [])},
    ),
    ArchiveTable(
        "versions",
        models.Version,
        "kb",
        {
            "number": ("number", INTEGER),
            "title": ("title", TEXT),
            "created": ("created", TIME),
            "document": ("document", DOCUMENT),
            "missing_imports": ("missing_imports", LIST),
            "previous": ("previous", VERSION),
            "plan": ("plan", JSON),
            "renamed": ("renamed", OBJECT),
            "dropped": ("dropped", JSON),
            "signs": ("signs", OBJECT),
        },
        {"kb": _own},
        by_position=True,
        added={"dropped": (2, None), "signs": (2, {})},
    ),
    ArchiveTable(
        "imports",
        models.Version.imports.through,
        "version__kb",
        {"version": ("version", VERSION), "document": ("document", DOCUMENT)},
    ),
    ArchiveTable(
        "revisions",
        models.Revision,
        "version__kb",
        {
            "version": ("version", VERSION),
            "schema": ("schema", PACKED),
            "glossary": ("glossary", values.PackedGlossary()),
            "tally": ("tally", OBJECT),
        },
        by_position=True,
        dropped={"outsiders": 2},
    ),
    ArchiveTable(
        "profiles",
        models.ProfileRow,
        "revision__version__kb",
        {
            **_SHARED,
            "sort": ("sort", INTEGER),
            **_same(TEXT, "types", "subject_of", "object_of"),
            **_same(TEXT, "classes", "as_subject", "as_object", "refinements"),
        },
        {"digest": _digests(Encoding.PROFILE_COLUMNS)},
    ),
    ArchiveTable(
        "link_profiles",
        models.LinkProfileRow,
        "revision__version__kb",
        {**_SHARED, **_same(TEXT, "stated", "added", "removed", "refinements", "conditional")},
        {"digest": _digests(Encoding.DIGESTED_LINK_COLUMNS)},
        added={"conditional": (2, "")},
    ),
    ArchiveTable(
        "value_profiles",
        models.ValueProfileRow,
        "revision__version__kb",
        {
            **_SHARED,
            **_same(INTEGER, "predicate", "concept", "narrower", "refinements"),
            **_same(TEXT, "possible", "shared"),
        },
        {"digest": _digests(Encoding.VALUE_COLUMNS)},
        since=2,
    ),
    ArchiveTable("statements", models.Statement, "subject", {**_QUAD, **_same(BOOLEAN, "curated")}),
    ArchiveTable(
        "instances",
        models.Instance,
        "term",
        {**_same(TERM, "term"), **_same(PROFILE, "profile"), **_same(INTEGER, "likeness")},
    ),
    ArchiveTable(
        "links",
        models.Link,
        "subject",
        {**_same(TERM, "subject", "object"), **_same(PROFILE, "profile")},
    ),
    ArchiveTable(
        "values", models.Value, "subject", {**_TRIPLE, **_same(PROFILE, "profile")}, since=2
    ),
    ArchiveTable(
        "changesets",
        models.Changeset,
        "id",
        {
            "number": ("id", CHANGESET),
            **_same(TEXT, "action", "author"),
            "account": ("user", ACCOUNT),
            "time": ("time", TIME),
            **_same(TEXT, "summary", "reason"),
            **_same(REVISION, "revision_before", "revision"),
            "undoes": ("undoes", Numbered("changesets", first=1, optional=True)),
            "undone": ("undone", BOOLEAN),
            **_same(INTEGER, "added", "removed", "decided"),
            **_same(OBJECT, "counts", "details"),
        },
        {"kb": _own},
    ),
    ArchiveTable(
        "entries",
        models.Entry,
        "changeset",
        {**_IN_CHANGESET, **_QUAD, **_same(INTEGER, "effect"), **_same(BOOLEAN, "curated")},
    ),
    ArchiveTable(
        "instance_moves",
        models.InstanceMove,
        "changeset",
        {**_IN_CHANGESET, **_same(TERM, "term"), **_MOVE},
    ),
    ArchiveTable(
        "link_moves",
        models.LinkMove,
        "changeset",
        {**_IN_CHANGESET, **_same(TERM, "subject", "object"), **_MOVE},
    ),
    ArchiveTable(
        "value_moves", models.ValueMove, "changeset", {**_IN_CHANGESET, **_TRIPLE, **_MOVE}, since=2
    ),
    ArchiveTable("mentions", models.Mention, "term", {**_IN_CHANGESET, **_same(TERM, "term")}),
    ArchiveTable(
        "lessons",
        models.PrecedentRow,
        "changeset",
        {
            **_IN_CHANGESET,
            **_same(INTEGER, "ordinal", "likeness", "times"),
            **_same(BOOLEAN, "accepted", "as_object"),
            **_same(TERM, "term", "subject", "object"),
            "predicate": ("predicate", Numbered("terms", first=0, optional=True)),
        },
        added={"predicate": (2, None)},
    ),
    ArchiveTable(
        "voters",
        models.Voter,
        "changeset",
        {
            **_IN_CHANGESET,
            **_same(INTEGER, "ordinal", "upheld", "overruled"),
            **_same(TEXT, "name", "reason"),
        },
        since=2,
    ),
    ArchiveTable(
        "credits",
        models.CreditRow,
        "changeset",
        {
            **_IN_CHANGESET,
            **_same(INTEGER, "ordinal"),
            **_same(TEXT, "author", "reason", "time", "summary"),
            **_same(LIST, "subjects"),
        },
        since=2,
    ),
    ArchiveTable(
        "misfits",
        models.MisfitRow,
        "changeset",
        {**_IN_CHANGESET, **_same(INTEGER, "cause"), **_TRIPLE, **_same(TEXT, "kept_by")},
        since=2,
    ),
    ArchiveTable(
        "receipts",
        models.Receipt,
        "kb",
        {
            "identity": ("identity", IDENTITY),
            "account": ("user", ACCOUNT),
            "time": ("time", TIME),
            "request": ("request", TEXT),
            **_same(JSON, "first", "last", "outcome"),
        },
        {"kb": _own},
        since=2,
    ),
    ArchiveTable(
        "comments",
        models.Comment,
        "term",
        {**_same(TERM, "term"), **_same(TEXT, "author", "text"), **_same(TIME, "time")},
    ),
    ArchiveTable(
        "flags",
        models.Flag,
        "term",
        {**_same(TERM, "term"), **_same(TEXT, "author"), **_same(TIME, "time")},
    ),
    ArchiveTable(
        "advisers",
        models.Adviser,
        "kb",
        {
            **_same(TEXT, "name", "author"),
            "created": ("created", TIME),
            "version": ("version", VERSION),
            "size": ("size", INTEGER),
        },
        {"kb": _own},
        by_position=True,
        since=2,
    ),
    ArchiveTable(
        "advice",
        models.AdviceRow,
        "subject",
        {
            "adviser": ("adviser", RowPosition("advisers")),
            **_TRIPLE,
            **_same(INTEGER, "millionths"),
        },
        since=2,
    ),
    ArchiveTable(
        "recipes",
        models.RecipeRow,
        "kb",
        {
            **_same(TEXT, "name", "author"),
            "created": ("created", TIME),
            "version": ("version", VERSION),
            "definition": ("definition", OBJECT),
        },
        {"kb": _own},
        since=2,
    ),
    ArchiveTable(
        "shapes_and_queries",
        models.DependentFile,
        "kb",
        {
            **_same(TEXT, "name", "kind", "author"),
            "created": ("created", TIME),
            "content": ("content", values.Bytes()),
        },
        {"kb": _own},
        since=2,
    ),
    ArchiveTable(
        "members",
        models.Membership,
        "kb",
        {"account": ("user", ACCOUNT), "role": ("role", TEXT)},
        {"kb": _own},
        personal=True,
    ),
    ArchiveTable(
        "votes",
        models.Vote,
        "subject",
        {
            "account": ("user", ACCOUNT),
            **_TRIPLE,
            **_same(BOOLEAN, "accept", "disputed", "complete"),
            "outcome": ("outcome", TEXT),
            "time": ("time", TIME),
            **_same(JSON, "closed_by", "cast_as"),
            "reason": ("reason", TEXT),
            **_same(IDENTITY, "action", "replaced_by"),
        },
        personal=True,
        added={
            "reason": (2, ""),
            "action": (2, None),
            "replaced_by": (2, None),
            "cast_as": (2, None),
        },
    ),
)

KNOWLEDGE_BASE = ArchiveTable(
    "knowledge_base",
    KnowledgeBase,
    "pk",
    {
        **_same(TEXT, "title", "assume"),
        "created": ("created", TIME),
        "head": ("head", INTEGER),
        "revision": ("revision", REVISION),
        **_same(OBJECT, "counts", "prefixes"),
        "has_graphs": ("has_graphs", BOOLEAN),
        "votes_needed": ("votes_needed", INTEGER),
        "rules": ("rules", LIST),
        "definitions": ("definitions", TEXT),
        "value_settings": ("value_settings", OBJECT),
        "language": ("language", TEXT),
        "picture_hosts": ("picture_hosts", LIST),
        "signs": ("signs", OBJECT),
        "conditional": ("conditional", BOOLEAN),
    },
    added={
        "conditional": (2, True),
        "value_settings": (2, {}),
        "language": (2, ""),
        "picture_hosts": (2, []),
        "signs": (2, {}),
    },
)
"""One row, which points to a revision and so comes last."""

ALL_TABLES = (*TABLES, KNOWLEDGE_BASE)
