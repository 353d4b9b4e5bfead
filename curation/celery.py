"""The Celery app. Start a worker with `celery -A curation worker`."""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "curation.settings")

app = Celery("narrower")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks(["kbstore"])
app.set_default()
