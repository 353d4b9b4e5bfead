from django.apps import AppConfig


class StoreConfig(AppConfig):
    name = "kbstore"
    default_auto_field = "django.db.models.BigAutoField"

    def ready(self) -> None:
        from kbstore.db import lookups

        lookups.register()
