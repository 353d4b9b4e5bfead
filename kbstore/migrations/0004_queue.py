import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("kbstore", "0003_counts_receipts_and_values"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="SearchBlock",
            fields=[
                ("id", models.BigIntegerField(primary_key=True, serialize=False)),
                ("text", models.TextField()),
            ],
        ),
        migrations.AddField(
            model_name="document",
            name="summaries",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="draft",
            name="drops_used_files",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="draft",
            name="file_changes",
            field=models.TextField(default=""),
        ),
        migrations.AddField(
            model_name="draft",
            name="keep_others",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="draft",
            name="replacing",
            field=models.TextField(default=""),
        ),
        migrations.AddField(
            model_name="knowledgebase",
            name="conditional",
            field=models.BooleanField(default=True),
        ),
        migrations.AddField(
            model_name="knowledgebase",
            name="language",
            field=models.CharField(blank=True, default="", max_length=35),
        ),
        migrations.AddField(
            model_name="knowledgebase",
            name="picture_hosts",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="knowledgebase",
            name="signs",
            field=models.JSONField(default=dict),
        ),
        migrations.AddField(
            model_name="linkprofilerow",
            name="conditional",
            field=models.TextField(default=""),
        ),
        migrations.AddField(
            model_name="version",
            name="dropped",
            field=models.JSONField(null=True),
        ),
        migrations.AddField(
            model_name="version",
            name="signs",
            field=models.JSONField(default=dict),
        ),
        migrations.AlterField(
            model_name="job",
            name="kind",
            field=models.CharField(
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
                    ("rollback", "Undoing"),
                    ("check", "Checking a patch"),
                    ("patch", "Applying a patch"),
                    ("push", "Pushing to the store"),
                    ("checkpush", "Comparing with the store"),
                    ("delete", "Deleting the knowledge base"),
                    ("advise", "Taking advice"),
                    ("decide", "Deciding in bulk"),
                ],
                max_length=10,
            ),
        ),
        migrations.CreateModel(
            name="Adviser",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=60)),
                ("author", models.CharField(max_length=150)),
                ("created", models.DateTimeField(default=django.utils.timezone.now)),
                ("size", models.BigIntegerField()),
                (
                    "kb",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="advisers",
                        to="kbstore.knowledgebase",
                    ),
                ),
                (
                    "version",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="kbstore.version",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="AdviceRow",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "subject",
                        "adviser",
                        "predicate",
                        "object",
                        blank=True,
                        editable=False,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("millionths", models.BigIntegerField()),
                (
                    "object",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="kbstore.termrow",
                    ),
                ),
                (
                    "predicate",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="kbstore.termrow",
                    ),
                ),
                (
                    "subject",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="kbstore.termrow",
                    ),
                ),
                (
                    "adviser",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="kbstore.adviser",
                    ),
                ),
            ],
            options={
                "db_table": "kbstore_advice",
            },
        ),
        migrations.CreateModel(
            name="CreditRow",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "changeset",
                        "ordinal",
                        blank=True,
                        editable=False,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("ordinal", models.BigIntegerField()),
                ("author", models.CharField(max_length=150)),
                ("reason", models.TextField(blank=True)),
                ("time", models.TextField(blank=True)),
                ("summary", models.TextField(blank=True)),
                ("subjects", models.JSONField(default=list)),
                (
                    "changeset",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="credits",
                        to="kbstore.changeset",
                    ),
                ),
            ],
            options={
                "db_table": "kbstore_credit",
            },
        ),
        migrations.CreateModel(
            name="DependentFile",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                ("kind", models.CharField(max_length=10)),
                ("content", models.BinaryField()),
                ("author", models.CharField(max_length=150)),
                ("created", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "kb",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="kbstore.knowledgebase",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="MisfitRow",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "changeset",
                        "cause",
                        "subject",
                        "object",
                        "predicate",
                        blank=True,
                        editable=False,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("cause", models.IntegerField()),
                ("kept_by", models.CharField(blank=True, default="", max_length=150)),
                (
                    "changeset",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="kbstore.changeset",
                    ),
                ),
                (
                    "object",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="kbstore.termrow",
                    ),
                ),
                (
                    "predicate",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="kbstore.termrow",
                    ),
                ),
                (
                    "subject",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="kbstore.termrow",
                    ),
                ),
            ],
            options={
                "db_table": "kbstore_misfit",
            },
        ),
        migrations.CreateModel(
            name="RecipeRow",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=120)),
                ("definition", models.JSONField()),
                ("author", models.CharField(max_length=150)),
                ("created", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "kb",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="recipes",
                        to="kbstore.knowledgebase",
                    ),
                ),
                (
                    "version",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="kbstore.version",
                    ),
                ),
            ],
            options={
                "db_table": "kbstore_recipe",
            },
        ),
        migrations.CreateModel(
            name="Remote",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("created", models.DateTimeField(auto_now_add=True)),
                ("query", models.TextField()),
                ("update", models.TextField(blank=True)),
                ("graph", models.TextField(blank=True)),
                ("user", models.TextField(blank=True)),
                ("secret", models.TextField(blank=True)),
                ("timeout", models.FloatField()),
                ("known", models.BinaryField(null=True)),
                ("sent", models.BinaryField(null=True)),
                ("serial", models.BigIntegerField(default=0)),
                ("sending_until", models.DateTimeField(null=True)),
                ("synced", models.DateTimeField(null=True)),
                ("synced_by", models.CharField(blank=True, max_length=4)),
                ("pushed", models.DateTimeField(null=True)),
                (
                    "kb",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="kbstore.knowledgebase",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="ScoreBlock",
            fields=[
                ("id", models.BigIntegerField(primary_key=True, serialize=False)),
                ("claimed", models.DateTimeField(null=True)),
                ("scored", models.DateTimeField(null=True)),
                ("seconds", models.FloatField(default=0)),
                ("head", models.PositiveIntegerField(default=0)),
                ("release", models.TextField(default="")),
                ("layout", models.BigIntegerField(default=0)),
                ("inputs", models.BigIntegerField(default=0)),
                ("outdated", models.BigIntegerField(default=0)),
                ("content", models.BinaryField(default=b"")),
                (
                    "kb",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="kbstore.knowledgebase",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="SignOn",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("issuer", models.TextField()),
                ("subject", models.TextField()),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="sign_ons",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.AddConstraint(
            model_name="adviser",
            constraint=models.UniqueConstraint(fields=("kb", "name"), name="adviser_by_name"),
        ),
        migrations.AddIndex(
            model_name="creditrow",
            index=models.Index(fields=["author", "changeset"], name="credit_by_author"),
        ),
        migrations.AddConstraint(
            model_name="dependentfile",
            constraint=models.UniqueConstraint(fields=("kb", "name"), name="dependent_by_name"),
        ),
        migrations.AddConstraint(
            model_name="reciperow",
            constraint=models.UniqueConstraint(fields=("kb", "name"), name="recipe_by_name"),
        ),
        migrations.AddConstraint(
            model_name="signon",
            constraint=models.UniqueConstraint(
                fields=("issuer", "subject"), name="one_account_each"
            ),
        ),
        migrations.AddConstraint(
            model_name="signon",
            constraint=models.UniqueConstraint(fields=("user", "issuer"), name="one_sign_on_each"),
        ),
    ]
