"""Index statements by predicate and by object, and count them by term."""

from zlib import crc32

from django.apps.registry import Apps
from django.db import migrations, models
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

IDS_PER_KNOWLEDGE_BASE = 1 << 32
RDF_TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"


def count_statements(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    terms = apps.get_model("kbstore", "TermRow").objects
    for pk in apps.get_model("kbstore", "KnowledgeBase").objects.values_list("pk", flat=True):
        base = pk * IDS_PER_KNOWLEDGE_BASE
        typing = terms.get(digest=base + crc32(RDF_TYPE.encode()), text=RDF_TYPE).pk
        editor.execute(
            "INSERT INTO kbstore_termcount (predicate_id, object_id, statements) "
            "SELECT predicate_id, CASE WHEN predicate_id = %s THEN object_id ELSE %s END, count(*) "
            "FROM kbstore_statement WHERE subject_id BETWEEN %s AND %s GROUP BY 1, 2",
            [typing, base, base, base + IDS_PER_KNOWLEDGE_BASE - 1],
        )


def term() -> "models.ForeignKey[models.Model, models.Model]":
    return models.ForeignKey(
        "kbstore.termrow", models.DO_NOTHING, "+", db_constraint=False, db_index=False
    )


class Migration(migrations.Migration):
    dependencies = (("kbstore", "0002_clustered_tables"),)
    operations = (
        migrations.AddIndex(
            "statement",
            models.Index(fields=["predicate", "subject"], name="statement_by_predicate"),
        ),
        migrations.AddIndex(
            "statement", models.Index(fields=["object", "predicate"], name="statement_by_object")
        ),
        migrations.CreateModel(
            "TermCount",
            [
                ("pk", models.CompositePrimaryKey("predicate", "object", serialize=False)),
                ("predicate", term()),
                ("object", term()),
                ("statements", models.BigIntegerField()),
            ],
        ),
        migrations.RunPython(count_statements, migrations.RunPython.noop),
    )
