"""Django's PostgreSQL backend, made to store any text and to set up the query planner."""

from typing import Any

from django.db.backends.postgresql import base
from psycopg.abc import Buffer
from psycopg.adapt import Loader
from psycopg.types.json import Jsonb, JsonbDumper
from psycopg.types.string import StrDumperUnknown

from kbstore.db import text

# Compiling a query costs more than any of ours takes to run. The default cost of a page suits
# spinning disks: with it, a bulk decision would read whole tables and not use their keys.
_PLANNER = "SET jit = off; SET random_page_cost = 1.1"


class _TextDumper(StrDumperUnknown):
    def dump(self, obj: str) -> bytes:
        return (obj if obj.isascii() and "\0" not in obj else text.escape(obj)).encode()


class _JsonDumper(JsonbDumper):
    def dump(self, obj: Any) -> bytes:
        return text.escape_json(str(super().dump(obj) or b"", "utf-8")).encode()


class _TextLoader(Loader):
    def load(self, data: Buffer) -> str:
        return text.unescape(str(data, "utf-8"))


class _JsonLoader(Loader):
    """Gives JSON as text, which Django's field decodes."""

    def load(self, data: Buffer) -> str:
        return text.unescape(str(data, "utf-8"), nul="\\u0000")


class DatabaseWrapper(base.DatabaseWrapper):
    def get_new_connection(self, conn_params: dict[str, Any]) -> Any:
        connection = super().get_new_connection(conn_params)
        adapters = connection.adapters
        adapters.register_dumper(str, _TextDumper)
        adapters.register_dumper(Jsonb, _JsonDumper)
        adapters.register_loader("text", _TextLoader)
        adapters.register_loader("varchar", _TextLoader)
        adapters.register_loader("jsonb", _JsonLoader)
        return connection

    def init_connection_state(self) -> None:
        """Set the planner's options by a statement, since PgBouncer refuses them at start-up."""
        super().init_connection_state()
        if "options" not in self.settings_dict["OPTIONS"]:
            self.connection.execute(_PLANNER)
