"""The Celery app. Start a worker with `celery -A curation worker`."""

import os
import sys
from collections.abc import Callable
from typing import Any

import django.conf  # noqa: F401  Celery would import it with the working directory on the path.
from celery import Celery
from celery.loaders.app import AppLoader


class _Loader(AppLoader):
    """Imports as Python does. Celery's own loader looks in the working directory first."""

    def import_from_cwd(
        self, module: str, imp: Callable[..., Any] | None = None, package: str | None = None
    ) -> Any:
        return (imp or self.import_module)(module, package=package)


os.environ.setdefault("DJANGO_SETTINGS_MODULE", "curation.settings")

# Making the app also puts the working directory on the path, where a user's own scripts may lie.
_path = sys.path.copy()
app = Celery("narrower", loader=f"{__name__}:_Loader")
sys.path[:] = _path
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks(["kbstore"])
app.set_default()
