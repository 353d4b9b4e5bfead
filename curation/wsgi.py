"""The site as a WSGI application."""

import os

from django.core.wsgi import get_wsgi_application

from curation import celery  # noqa: F401  Pages send jobs through this app.
from narrower.collector import collect_seldom

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "curation.settings")

application = get_wsgi_application()
collect_seldom()
