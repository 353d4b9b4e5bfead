"""The product's settings, on a store of the test run's own. DATABASE_URL chooses PostgreSQL."""

import atexit
import os
import shutil
import tempfile

os.environ["NARROWER_HOME"] = _home = tempfile.mkdtemp(prefix="narrower-tests-")
atexit.register(shutil.rmtree, _home, ignore_errors=True)

from curation.settings import *  # noqa: E402, F403
from curation.settings import DATABASES  # noqa: E402

if "DATABASE_URL" in os.environ:
    DATABASES["default"]["TEST"] = {"NAME": f"narrower_test_{os.getpid()}"}
else:
    # A file, since jobs and concurrent curators use connections of their own.
    DATABASES["default"]["TEST"] = {"NAME": f"{_home}/test.sqlite3"}
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
DATABASES["default"]["CONN_MAX_AGE"] = 0

CELERY_BROKER_URL = "memory://"
CELERY_BROKER_TRANSPORT_OPTIONS = {}
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
