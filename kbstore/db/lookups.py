"""Two lookups that behave the same on SQLite and PostgreSQL."""

from collections.abc import Iterable
from typing import Any

from django.db import connection
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.signals import connection_created
from django.db.models import BigIntegerField, ForeignObject, Lookup, TextField
from django.db.models.lookups import IContains
from django.db.models.sql.compiler import SQLCompiler

Sql = tuple[str, tuple[Any, ...]]


def id_list(ids: Iterable[int]) -> str:
    """The one parameter that stands for all these ids."""
    listed = ",".join(map(str, map(int, ids.tolist() if hasattr(ids, "tolist") else ids)))
    return f"{{{listed}}}" if connection.vendor == "postgresql" else f"[{listed}]"


class Among(Lookup):
    """`id__among=ids` is `id__in=ids` with a single parameter, however many ids there are."""

    lookup_name = "among"
    prepare_rhs = False

    def get_prep_lookup(self) -> str:
        return id_list(self.rhs)

    def as_sql(self, compiler: SQLCompiler, connection: BaseDatabaseWrapper) -> Sql:
        column, params = self.process_lhs(compiler, connection)
        if connection.vendor == "postgresql":
            return f"{column} = ANY(%s::bigint[])", (*params, self.rhs)
        return f"{column} IN (SELECT value FROM json_each(%s))", (*params, self.rhs)


class Mentions(IContains):
    """`text__mentions=word` ignores case in any script. SQLite's LIKE does so only in ASCII."""

    lookup_name = "mentions"

    def as_sql(self, compiler: SQLCompiler, connection: BaseDatabaseWrapper) -> Sql:
        if connection.vendor == "postgresql" or self.rhs.isascii():
            sql, params = IContains(self.lhs, self.rhs).as_sql(compiler, connection)
            return sql, tuple(params)
        column, params = compiler.compile(self.lhs)
        return f"instr(casefold({column}), %s) > 0", (*params, self.rhs.casefold())


def _add_casefold(connection: BaseDatabaseWrapper, **_: object) -> None:
    if connection.vendor == "sqlite":
        connection.connection.create_function("casefold", 1, str.casefold, deterministic=True)


def register() -> None:
    BigIntegerField.register_lookup(Among)
    ForeignObject.register_lookup(Among)
    TextField.register_lookup(Mentions)
    connection_created.connect(_add_casefold)
