"""Take a store of release 0.1.0 to the next release.

On SQLite, Django adds a column that cannot be null by copying the whole table, and the copy is no
longer in the order of its key. So the tables that the second migration clustered get only indexes
and columns that may be null.
"""

from typing import Any
from zlib import crc32

from django.apps.registry import Apps
from django.conf import settings
from django.db import migrations, models
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.utils import timezone

IDS_PER_KNOWLEDGE_BASE = 1 << 32
RDF_TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"
NEW_CLUSTERED_TABLES = ("termcount", "voter", "value", "valuemove")

Column = tuple[str, "models.Field[Any, Any]"]


def automatic_key() -> Column:
    return "id", models.BigAutoField(
        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
    )


def key(*names: str) -> Column:
    return "pk", models.CompositePrimaryKey(*names, serialize=False)


def unchecked(
    model: str, related_name: str = "+", null: bool = False
) -> "models.ForeignKey[Any, Any]":
    """A reference with neither a constraint nor an index of its own."""
    return models.ForeignKey(
        f"kbstore.{model}",
        models.DO_NOTHING,
        related_name,
        null=null,
        db_constraint=False,
        db_index=False,
    )


def terms(*names: str) -> list[Column]:
    return [(name, unchecked("termrow")) for name in names]


def integers(*names: str) -> list[Column]:
    return [(name, models.BigIntegerField()) for name in names]


def index(model: str, name: str, *fields: str) -> migrations.AddIndex:
    return migrations.AddIndex(model, models.Index(fields=list(fields), name=name))


def cluster_new_tables(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    """On SQLite, make them again without row ids, while they have no rows and no indexes."""
    if editor.connection.vendor != "sqlite":
        return
    with editor.connection.cursor() as cursor:
        for table in (f"kbstore_{name}" for name in NEW_CLUSTERED_TABLES):
            cursor.execute("SELECT sql FROM sqlite_master WHERE name = %s", [table])
            (definition,) = cursor.fetchone()
            cursor.execute(f"DROP TABLE {table}")
            cursor.execute(f"{definition} WITHOUT ROWID")


def count_statements(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    """Fill `TermCount`: by class for `rdf:type`, and under term 0 for any other predicate."""
    term_rows = apps.get_model("kbstore", "TermRow").objects
    for pk in apps.get_model("kbstore", "KnowledgeBase").objects.values_list("pk", flat=True):
        base = pk * IDS_PER_KNOWLEDGE_BASE
        rdf_type = term_rows.get(digest=base + crc32(RDF_TYPE.encode()), text=RDF_TYPE).pk
        editor.execute(
            "INSERT INTO kbstore_termcount (predicate_id, object_id, statements) "
            "SELECT predicate_id, CASE WHEN predicate_id = %s THEN object_id ELSE %s END, count(*) "
            "FROM kbstore_statement WHERE subject_id BETWEEN %s AND %s GROUP BY 1, 2",
            [rdf_type, base, base, base + IDS_PER_KNOWLEDGE_BASE - 1],
        )


REMOVALS = (
    migrations.DeleteModel("Lease"),
    migrations.DeleteModel("UpgradePart"),
    migrations.RemoveField("Revision", "outsiders"),
)

NEW_TABLES = (
    migrations.CreateModel(
        "TermCount",
        [key("predicate", "object"), *terms("predicate", "object"), *integers("statements")],
    ),
    migrations.CreateModel(
        "Voter",
        [
            key("changeset", "ordinal"),
            ("changeset", unchecked("changeset", "voters")),
            *integers("ordinal"),
            ("name", models.CharField(max_length=150)),
            ("reason", models.TextField(blank=True)),
            *integers("upheld", "overruled"),
        ],
    ),
    migrations.CreateModel(
        "Receipt",
        [
            automatic_key(),
            ("kb", models.ForeignKey("kbstore.knowledgebase", models.CASCADE, "+", db_index=False)),
            ("identity", models.UUIDField()),
            (
                "user",
                models.ForeignKey(
                    settings.AUTH_USER_MODEL, models.SET_NULL, "+", null=True, db_index=False
                ),
            ),
            ("time", models.DateTimeField(default=timezone.now)),
            ("request", models.CharField(max_length=32, blank=True)),
            ("first", models.BigIntegerField(null=True)),
            ("last", models.BigIntegerField(null=True)),
            ("outcome", models.JSONField(null=True)),
        ],
        {"constraints": [models.UniqueConstraint(fields=["kb", "identity"], name="one_receipt")]},
    ),
    migrations.CreateModel(
        "MailFailure",
        [
            automatic_key(),
            (
                "user",
                models.OneToOneField(
                    settings.AUTH_USER_MODEL, models.CASCADE, related_name="mail_failure"
                ),
            ),
            ("time", models.DateTimeField(auto_now=True)),
            ("reason", models.TextField()),
        ],
    ),
    migrations.CreateModel(
        "Value",
        [
            key("subject", "predicate", "object"),
            ("subject", unchecked("instance")),
            *terms("predicate", "object"),
            *integers("profile"),
        ],
    ),
    migrations.CreateModel(
        "ValueProfileRow",
        [
            key("revision", "id"),
            ("revision", unchecked("revision")),
            *integers("id", "size", "digest", "predicate", "concept"),
            ("narrower", models.SmallIntegerField()),
            ("possible", models.TextField()),
            ("shared", models.TextField()),
            *integers("refinements"),
        ],
        {"db_table": "kbstore_valueprofile"},
    ),
    migrations.CreateModel(
        "ValueMove",
        [
            key("changeset", "subject", "predicate", "object"),
            ("changeset", unchecked("changeset")),
            *terms("subject", "predicate", "object"),
            *integers("before", "after"),
        ],
    ),
    migrations.RunPython(cluster_new_tables, migrations.RunPython.noop),
)

RENAMES = (
    migrations.AlterModelTable("Lesson", "kbstore_precedent"),
    migrations.RenameModel("Lesson", "PrecedentRow"),
)

NEW_COLUMNS = (
    migrations.AddField("KnowledgeBase", "value_settings", models.JSONField(default=dict)),
    migrations.AddField("PrecedentRow", "predicate", unchecked("termrow", null=True)),
    migrations.AddField("Draft", "head", models.BigIntegerField(default=0)),
    migrations.AddField("Job", "request", models.CharField(max_length=32, default="")),
    migrations.AddField("Job", "notify", models.BooleanField(default=False)),
    migrations.AddField("Job", "identity", models.UUIDField(null=True)),
    migrations.AddField("Vote", "reason", models.TextField(blank=True, default="")),
    migrations.AddField("Vote", "action", models.UUIDField(null=True, db_index=True)),
    migrations.AddField("Vote", "replaced_by", models.UUIDField(null=True)),
    migrations.AddField("Vote", "cast_as", models.JSONField(null=True)),
)

NEW_INDEXES = (
    index("Statement", "statement_by_predicate", "predicate", "subject"),
    index("Statement", "statement_by_object", "object", "predicate"),
    index("Voter", "voter_by_name", "name", "changeset"),
    index("Receipt", "receipt_by_user", "user", "kb", "last"),
    index("Value", "value_by_profile", "profile", "subject"),
    index("ValueProfileRow", "valueprofile_by_content", "revision", "digest"),
    index("ValueProfileRow", "valueprofile_by_concept", "revision", "concept"),
    index("ValueMove", "valuemove_by_subject", "subject", "changeset"),
)

# These change nothing in the database.
NEW_CHOICES = (
    migrations.AlterField(
        "Entry",
        "effect",
        models.SmallIntegerField(
            choices=[
                (1, "Added"),
                (-1, "Removed"),
                (2, "Rejected"),
                (-2, "Reopened"),
                (3, "Marked Curated"),
                (-3, "Unmarked Curated"),
            ]
        ),
    ),
    migrations.AlterField(
        "Vote",
        "outcome",
        models.CharField(
            max_length=10,
            default="open",
            choices=[
                ("open", "Open"),
                ("upheld", "Upheld"),
                ("overruled", "Overruled"),
                ("replaced", "Replaced"),
            ],
        ),
    ),
    migrations.AlterField(
        "Job",
        "kind",
        models.CharField(
            max_length=10,
            choices=[
                ("create", "Creating the knowledge base"),
                ("review", "Comparing the new version"),
                ("preview", "Previewing the upgrade"),
                ("apply", "Upgrading"),
                ("upgrade", "Upgrading from files"),
                ("import", "Supplying an import"),
                ("add", "Loading data"),
                ("map", "Mapping a namespace"),
                ("try", "Trying the definitions"),
                ("worksheet", "Taking a worksheet's decisions"),
                ("rollback", "Rolling back"),
                ("check", "Checking a patch"),
                ("patch", "Applying a patch"),
                ("delete", "Deleting the knowledge base"),
                ("decide", "Deciding in bulk"),
            ],
        ),
    ),
)


class Migration(migrations.Migration):
    dependencies = (
        ("kbstore", "0002_clustered_tables"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    )
    operations = (
        *REMOVALS,
        *RENAMES,
        *NEW_TABLES,
        *NEW_COLUMNS,
        *NEW_INDEXES,
        *NEW_CHOICES,
        migrations.RunPython(count_statements, migrations.RunPython.noop),
    )
