from django.db import migrations


class Migration(migrations.Migration):
    dependencies = (("kbstore", "0009_vote_cast_as"),)
    operations = (
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.RenameModel("Lesson", "PrecedentRow"),
                migrations.AlterModelTable("PrecedentRow", "kbstore_lesson"),
            ]
        ),
    )
