from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("kbstore", "0003_counts_receipts_and_values"),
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
            model_name="knowledgebase",
            name="language",
            field=models.CharField(blank=True, default="", max_length=35),
        ),
        migrations.AddField(
            model_name="knowledgebase",
            name="picture_hosts",
            field=models.JSONField(default=list),
        ),
    ]
