"""Django's SQLite backend, made to store any text."""

from collections.abc import Mapping
from typing import Any

from django.db.backends.sqlite3 import base, operations

from kbstore.db import text


class _Cursor(base.SQLiteCursorWrapper):
    def execute(self, query: str, params: Any = None) -> Any:
        """Run the query, and again without lone surrogates if the driver refuses one.

        The driver does so before it has run anything, so other queries need no check.
        """
        try:
            return super().execute(query, params)
        except UnicodeEncodeError:
            if params is None or isinstance(params, Mapping):
                raise
            whole = [text.without_surrogates(p) if isinstance(p, str) else p for p in params]
            return super().execute(query, whole)


class _Operations(operations.DatabaseOperations):
    def adapt_json_value(self, value: Any, encoder: Any) -> str:
        return text.json_without_surrogates(super().adapt_json_value(value, encoder))


class DatabaseWrapper(base.DatabaseWrapper):
    ops_class = _Operations

    def create_cursor(self, name: str | None = None) -> Any:
        return self.connection.cursor(factory=_Cursor)
