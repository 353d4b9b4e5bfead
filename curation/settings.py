"""Embedded when nothing is set; deployed with DATABASE_URL and REDIS_URL (docs/deployment.md)."""

import os
import sqlite3
from datetime import timedelta
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

import dj_database_url

from curation.home import home, secret_key
from narrower.errors import BadInput


def _number(name: str, default: float) -> float:
    text = os.environ.get(name, "").strip()
    if text and not text.replace(".", "", 1).isdecimal():
        raise BadInput(f"{name} must be a number, not {text!r}.")
    return float(text or default)


PACKAGE = Path(__file__).resolve().parent
# A checkout has the templates and static files beside the package, and a wheel inside it.
ASSETS = PACKAGE if (PACKAGE / "templates").is_dir() else PACKAGE.parent

DEBUG = os.environ.get("NARROWER_DEBUG") == "1"
SECRET_KEY = os.environ.get("NARROWER_SECRET_KEY") or secret_key()

SITE_URL = os.environ.get("NARROWER_URL", "").rstrip("/")
_site = urlsplit(SITE_URL or "http://127.0.0.1:8000")
if _site.scheme not in ("http", "https") or not _site.hostname or _site.path:
    raise BadInput(f"NARROWER_URL must be like https://narrower.example.org, not {SITE_URL!r}.")
ALLOWED_HOSTS = [_site.hostname, "localhost", "127.0.0.1", "[::1]"]
ALLOWED_HOSTS += os.environ.get("NARROWER_ALLOWED_HOSTS", "").replace(",", " ").split()
CSRF_TRUSTED_ORIGINS = [SITE_URL] if SITE_URL else []
PROXIES = int(_number("NARROWER_PROXIES", _site.scheme == "https"))
"""How many reverse proxies stand in front. Narrower has no TLS, so HTTPS means at least one."""
if _site.scheme == "https":
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = ["^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

DATABASES: dict[str, Any]
if _database_url := os.environ.get("DATABASE_URL"):
    if not _database_url.startswith(("postgres://", "postgresql://", "pgsql://")):
        raise BadInput("DATABASE_URL must begin with postgresql://. Leave it unset for SQLite.")
    _database = dj_database_url.parse(_database_url, conn_max_age=600, conn_health_checks=True)
    DATABASES = {"default": {**_database, "ENGINE": "kbstore.db.postgresql"}}
else:
    DATABASES = {
        "default": {
            "ENGINE": "kbstore.db.sqlite",
            "NAME": home() / "narrower.sqlite3",
            "CONN_MAX_AGE": 600,
            "OPTIONS": {
                # A transaction that began by reading could not wait for the write lock later.
                "transaction_mode": "IMMEDIATE",
                "timeout": 600,
                "init_command": "PRAGMA journal_mode=WAL; PRAGMA cache_size=-131072;"
                "PRAGMA journal_size_limit=67108864",
            },
        }
    }

REDIS_URL = os.environ.get("REDIS_URL", "")
CELERY_BROKER_URL = REDIS_URL or "sqla+sqlite:///broker.sqlite3"
CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, Any] = (
    {"socket_connect_timeout": 2, "socket_timeout": 5, "max_retries": 0}
    if REDIS_URL
    # The file's path is no part of the URL, where a ?, a ; or a % in it would mean something else.
    else {"creator": partial(sqlite3.connect, home() / "broker.sqlite3", check_same_thread=False)}
)
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_TASK_DEFAULT_QUEUE = os.environ.get("NARROWER_QUEUE", "narrower")
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_ENABLE_REMOTE_CONTROL = bool(REDIS_URL)

JOB_SILENCE_SECONDS = _number("NARROWER_JOB_SILENCE_SECONDS", 30)
"""A job with no heartbeat for this long is given to another worker."""
BUSY_SECONDS = _number("NARROWER_BUSY_SECONDS", 5)
"""How long a request that writes waits for a lock before it says that the database is busy."""
LEASE_SECONDS = 300
_IN_MEMORY = "django.core.cache.backends.locmem.LocMemCache"
CACHES: dict[str, dict[str, object]] = {
    "default": {"BACKEND": _IN_MEMORY},
    "leases": {"BACKEND": _IN_MEMORY, "LOCATION": "leases", "OPTIONS": {"MAX_ENTRIES": 10_000}},
}
if REDIS_URL:
    CACHES["leases"] = {
        "BACKEND": "django.core.cache.backends.redis.RedisCache",
        "LOCATION": REDIS_URL,
        "KEY_PREFIX": "narrower-lease",
        "OPTIONS": {"socket_timeout": 0.5, "socket_connect_timeout": 0.5},
    }

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "axes",
    "django_htmx",
    "template_partials",
    "kbstore",
    "curation",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "curation.serving.failures.Outages",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "curation.serving.middleware.HtmxResponses",
    "curation.serving.middleware.ReaderLanguages",
    "curation.serving.middleware.SignInRequired",
    "curation.serving.admission.Admission",
    "curation.serving.middleware.RefusalResponses",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "curation.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": [
                "curation.templatetags.narrower",
                "curation.templatetags.uncounted",
                "django.contrib.humanize.templatetags.humanize",
                "template_partials.templatetags.partials",
            ],
            "context_processors": [
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "django.template.context_processors.request",
                "curation.pages.knowledge_base",
                "curation.pages.ways_to_sign_in",
            ],
        },
    }
]

STATIC_URL = "/static/"
# As an installed app, django-ninja would make every command wait for pydantic to load.
_ninja = find_spec("ninja")
assert _ninja is not None
STATICFILES_DIRS = [ASSETS / "static", Path(str(_ninja.origin)).with_name("static")]
WHITENOISE_USE_FINDERS = True

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'none'"],
        "base-uri": ["'none'"],
        "frame-ancestors": ["'none'"],
        **{
            name: ["'self'"]
            for name in ("connect-src", "form-action", "img-src", "script-src", "style-src")
        },
    }
}

LOGIN_URL = LOGOUT_REDIRECT_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
CSRF_FAILURE_VIEW = "curation.views.signing_in.expired_form"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
# By the pair, so that neither a colleague in the same office nor a stranger can lock someone out.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_RESET_ON_SUCCESS = AXES_DISABLE_ACCESS_LOG = True
AXES_LOCKOUT_TEMPLATE = "account/locked.html"

OIDC_ISSUER = os.environ.get("NARROWER_OIDC_ISSUER", "").strip().rstrip("/")
OIDC_CLIENT_ID = os.environ.get("NARROWER_OIDC_CLIENT_ID", "").strip()
OIDC_CLIENT_SECRET = os.environ.get("NARROWER_OIDC_CLIENT_SECRET", "")
_issuer = urlsplit(OIDC_ISSUER)
OIDC_NAME = os.environ.get("NARROWER_OIDC_NAME") or _issuer.hostname or ""
if OIDC_ISSUER or OIDC_CLIENT_ID:
    _is_local = _issuer.scheme == "http" and _issuer.hostname in ("localhost", "127.0.0.1", "::1")
    if not (_issuer.scheme == "https" and _issuer.hostname) and not _is_local:
        raise BadInput(
            f"NARROWER_OIDC_ISSUER must be like https://login.example.org, not {OIDC_ISSUER!r}."
        )
    if not OIDC_CLIENT_ID:
        raise BadInput("NARROWER_OIDC_ISSUER needs NARROWER_OIDC_CLIENT_ID beside it.")
_passwords = os.environ.get("NARROWER_PASSWORDS", "").strip() or "on"
if _passwords not in ("on", "off"):
    raise BadInput(f"NARROWER_PASSWORDS must be on or off, not {_passwords!r}.")
PASSWORDS = _passwords == "on"
if not PASSWORDS and not OIDC_ISSUER:
    raise BadInput("With NARROWER_PASSWORDS=off and no NARROWER_OIDC_ISSUER, nobody could sign in.")

_mail = urlsplit(os.environ.get("NARROWER_SMTP_URL", ""))
SENDS_MAIL = bool(_mail.geturl())
if SENDS_MAIL:
    _ports = {"smtp": 25, "smtp+tls": 587, "smtps": 465}
    if _mail.scheme not in _ports or not _mail.hostname:
        raise BadInput("NARROWER_SMTP_URL must begin with smtp://, smtp+tls:// or smtps://.")
    EMAIL_HOST, EMAIL_PORT = _mail.hostname, _mail.port or _ports[_mail.scheme]
    EMAIL_HOST_USER = unquote(_mail.username or "")
    EMAIL_HOST_PASSWORD = unquote(_mail.password or "")
    EMAIL_USE_TLS, EMAIL_USE_SSL = _mail.scheme == "smtp+tls", _mail.scheme == "smtps"
    EMAIL_TIMEOUT = 10
DEFAULT_FROM_EMAIL = os.environ.get("NARROWER_MAIL_FROM") or f"narrower@{_site.hostname}"

DATA_UPLOAD_MAX_MEMORY_SIZE = 32 << 20
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000

TIME_ZONE = os.environ.get("NARROWER_TIME_ZONE", "UTC")
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "handlers": {"stderr": {"class": "logging.StreamHandler"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {name: {"level": "ERROR"} for name in ("django.request", "waitress.queue")},
}
