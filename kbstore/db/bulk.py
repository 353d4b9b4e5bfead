"""Moving many rows between arrays and tables, several times faster than the ORM does."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import chain, islice
from typing import Any

import numpy as np
from django.core.exceptions import EmptyResultSet
from django.db import connection
from django.db.models import F, Model, QuerySet

from kbstore.db.lookups import Many, id_list
from narrower.arrays import Numbers, distinct, ends_of

Columns = Mapping[str, Numbers | int]
"""By column name: an array, or one value for every row."""

_ROWS_AT_ONCE = 50_000
_SQLITE_VALUES = 999
_SORTING_KILOBYTES = 32_768
_BINARY_TYPES = {"bigint": ">i8", "smallint": ">i2", "boolean": "?"}
_BINARY_HEADER = b"PGCOPY\n\xff\r\n\0" + bytes(8)
_BINARY_TRAILER = b"\xff\xff"


def fetch(rows: QuerySet[Any, Any], *columns: str) -> Numbers:
    """Integer columns as an array with one row each."""
    try:
        sql, params = rows.values_list(*columns).query.sql_with_params()
    except EmptyResultSet:
        return np.zeros((0, len(columns)), np.int64)
    return _fetched(sql, params, len(columns))


def fetch_ids(rows: QuerySet[Any, Any], column: str) -> Numbers:
    """One column of integers, sorted."""
    return _aggregated(rows.annotate(fetched=F(column)).values_list("fetched"), "fetched")


def fetch_pair_keys(rows: QuerySet[Any, Any], base: int) -> Numbers:
    """The sorted `pair_keys` of the rows' ids `s` and `o`, less `base`."""
    return _aggregated(rows.values_list("s", "o"), f"((s - {base}) * {1 << 32} + (o - {base}))")


def _aggregated(rows: QuerySet[Any, Any], key: str) -> Numbers:
    """The sorted values of an expression over the rows.

    They come as one text, which for many rows is several times faster than a tuple for each.
    """
    try:
        sql, params = rows.query.sql_with_params()
    except EmptyResultSet:
        return np.zeros(0, np.int64)
    joined = (
        f"string_agg({key}::text, ',')"
        if connection.vendor == "postgresql"
        else f"group_concat({key})"
    )
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {joined} FROM ({sql}) AS found", params)
        return np.sort(np.fromstring(cursor.fetchone()[0] or "", np.int64, sep=","))


def fetch_ends(rows: QuerySet[Any, Any], base: int) -> Numbers:
    """The rows' ids `s` and `o` as an array of two columns, in order."""
    ends: Numbers = np.column_stack(ends_of(fetch_pair_keys(rows, base))) + base
    return ends


def fetch_among(rows: QuerySet[Any, Any], column: str, ids: Numbers, *columns: str) -> Numbers:
    """As `fetch`, for the rows that have one of these ids in a column. There may be millions."""
    blocks = (Many(block[column]) for block in _blocks({column: distinct(ids)}))
    found = [fetch(rows.filter(**{f"{column}__among": block}), *columns) for block in blocks]
    return np.concatenate([np.zeros((0, len(columns)), np.int64), *found])


def fetch_pairs(model: type[Model], base: int, pairs: Numbers, *columns: str) -> Numbers:
    """Columns of the rows whose subject and object, less `base`, make one of these pair keys."""
    postgresql = connection.vendor == "postgresql"
    # SQLite keeps the order of a CROSS JOIN, and so looks each pair up by the table's key.
    sql = (
        f"SELECT {_names(columns)} "
        f"FROM {'unnest(%s::bigint[]) AS pair(value)' if postgresql else 'json_each(%s) AS pair'} "
        f"CROSS JOIN {_table(model)} WHERE subject_id = {base} + (pair.value >> 32) "
        f"AND object_id = {base} + (pair.value & {(1 << 32) - 1})"
    )
    found = [
        _fetched(sql, [id_list(block["pair"])], len(columns))
        for block in _blocks({"pair": distinct(pairs)})
    ]
    return np.concatenate([np.zeros((0, len(columns)), np.int64), *found])


def _fetched(sql: str, params: Sequence[Any], width: int) -> Numbers:
    blocks = [np.zeros(0, np.int64)]
    with connection.cursor() as cursor:
        cursor.execute(sql, params)
        while block := cursor.fetchmany(_ROWS_AT_ONCE):
            blocks.append(np.fromiter(chain.from_iterable(block), np.int64))
    return np.concatenate(blocks).reshape(-1, width)


def fetch_each(queries: Sequence[QuerySet[Any, Any]]) -> list[list[tuple[Any, ...]]]:
    """The rows of several `values_list` queries of one shape, in one round trip."""
    parts, params = [], list[Any]()
    for position, query in enumerate(queries):
        with suppress(EmptyResultSet):
            sql, its_params = query.query.sql_with_params()
            parts.append(f"SELECT {position}, part.* FROM ({sql}) AS part")
            params += its_params
    results: list[list[tuple[Any, ...]]] = [[] for _ in queries]
    if parts:
        with connection.cursor() as cursor:
            cursor.execute(" UNION ALL ".join(parts), params)
            for row in cursor.fetchall():
                results[row[0]].append(row[1:])
    return results


def insert(model: type[Model], columns: Columns) -> None:
    """Insert rows of integers."""
    if connection.vendor != "postgresql":
        if _length(columns):
            insert_rows(model, list(columns), _rows(columns))
        return
    types = {field.column: field.db_type(connection) for field in model._meta.concrete_fields}
    layout = [("width", ">i2")]
    for name in columns:
        layout += [(f"{name} size", ">i4"), (name, _BINARY_TYPES[str(types[name])])]
    for block in _blocks(columns):
        packed = np.empty(_length(block), layout)
        packed["width"] = len(block)
        for name, values in block.items():
            packed[f"{name} size"], packed[name] = packed[name].itemsize, values
        sql = f"COPY {_table(model)} ({_names(columns)}) FROM STDIN (FORMAT binary)"
        with connection.cursor() as cursor, cursor.copy(sql) as copy:
            copy.write(_BINARY_HEADER + packed.tobytes() + _BINARY_TRAILER)


def insert_rows(model: type[Model], names: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Insert rows of integers and text."""
    target = f"{_table(model)} ({_names(names)})"
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        else:
            # Many rows to a statement. OR FAIL spares SQLite a journal for taking one back.
            sql, marks = f"INSERT OR FAIL INTO {target} VALUES ", f"({','.join('?' * len(names))})"
            values, at_once = chain.from_iterable(rows), _SQLITE_VALUES // len(names) * len(names)
            with connection.wrap_database_errors:
                while block := tuple(islice(values, at_once)):
                    statement = sql + ",".join([marks] * (len(block) // len(names)))
                    connection.connection.execute(statement, block)


@contextmanager
def indexed_afterwards(model: type[Model], rows: int) -> Iterator[None]:
    """Drop a table's indexes while so many rows are inserted, and then build them anew.

    Use it in a transaction. It acts only on SQLite, and only where the new rows outnumber those
    that are there, since sorting them all is then quicker. On PostgreSQL it would lock readers out.
    """
    indexes = []
    with connection.cursor() as cursor:
        worthwhile = connection.vendor == "sqlite" and rows >= _ROWS_AT_ONCE
        if worthwhile and not model._default_manager.all()[rows:].exists():
            cursor.execute(
                "SELECT name, sql FROM sqlite_master "
                "WHERE type = 'index' AND tbl_name = %s AND sql IS NOT NULL",
                [model._meta.db_table],
            )
            indexes = cursor.fetchall()
        for name, _ in indexes:
            cursor.execute(f'DROP INDEX "{name}"')
        yield
        if indexes:
            # SQLite sorts in as much memory again as its cache has, and is no faster for it.
            [(usual,)] = cursor.execute("PRAGMA cache_size").fetchall()
            cursor.execute(f"PRAGMA cache_size = -{_SORTING_KILOBYTES}")
            try:
                for _, definition in indexes:
                    cursor.execute(definition)
            finally:
                connection.connection.execute(f"PRAGMA cache_size = {usual}")


def update(
    model: type[Model], keys: Columns, name: str, values: Numbers, *, add: bool = False
) -> None:
    """Set one column of the rows with these keys, or add to it."""
    assignment = f'UPDATE {_table(model)} AS t SET "{name}" = ' + (f't."{name}" + ' if add else "")
    columns = {"value": values, **keys}
    if connection.vendor == "postgresql":
        # Others may be adding to the same rows.
        finding = _by_equality(keys) if add else _through_key(model, keys)
        _join(f"{assignment} given.value FROM", columns, finding)
    else:
        _repeat(f"{assignment} %s", columns, keys)


def add_or_insert(
    model: type[Model], keys: Sequence[str], name: str, rows: Sequence[Sequence[int]]
) -> None:
    """Add each row's last value to a column of the row with its keys, which is made if need be."""
    table, marks = _table(model), f"({','.join(['%s'] * (len(keys) + 1))})"
    at_once = _SQLITE_VALUES // (len(keys) + 1)
    for block in (rows[start : start + at_once] for start in range(0, len(rows), at_once)):
        with connection.cursor() as cursor:
            cursor.execute(
                f"INSERT INTO {table} ({_names([*keys, name])}) "
                f"VALUES {','.join([marks] * len(block))} ON CONFLICT ({_names(keys)}) "
                f'DO UPDATE SET "{name}" = {table}."{name}" + excluded."{name}"',
                list(chain.from_iterable(block)),
            )


def delete(model: type[Model], keys: Columns) -> None:
    if connection.vendor == "postgresql":
        _join(f"DELETE FROM {_table(model)} AS t USING", keys, _through_key(model, keys))
    else:
        _repeat(f"DELETE FROM {_table(model)}", keys, keys)


def analyse(models: Iterable[type[Model]]) -> None:
    """Tell the query planner how large these tables have become."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(f"ANALYZE (SKIP_LOCKED) {', '.join(map(_table, models))}")


def _through_key(model: type[Model], keys: Columns) -> str:
    """The SQL that finds the rows `t` for `given`, through the primary key if these are all of it.

    For equalities the planner may take an index on a part of the key, and then read all instances
    of a class for each of them. Only the primary key has the order that is asked for here. A row's
    `ctid` changes when it is written, so no other transaction may be writing these.
    """
    key = [str(field.column) for field in model._meta.pk_fields]
    if len(key) == 1 or set(key) != set(keys):
        return _by_equality(keys)
    names, given = _names(key), ", ".join(f'given."{name}"' for name in key)
    return (
        f", LATERAL (SELECT ctid AS place, {names} FROM {_table(model)} "
        f"WHERE ({names}) >= ({given}) ORDER BY {names} LIMIT 1) AS found "
        f"{_by_equality(keys, 'found')} AND t.ctid = found.place"
    )


def _by_equality(keys: Columns, table: str = "t") -> str:
    return "WHERE " + " AND ".join(f'{table}."{name}" = given."{name}"' for name in keys)


def _join(statement: str, columns: Columns, finding: str) -> None:
    types = (
        "boolean" if np.asarray(values).dtype == bool else "bigint" for values in columns.values()
    )
    arrays = ", ".join(f"%s::{type_}[]" for type_ in types)
    sql = f"{statement} unnest({arrays}) AS given({_names(columns)}) {finding}"
    for block in _blocks(columns):
        with connection.cursor() as cursor:
            cursor.execute(sql, [f"{{{str(values.tolist())[1:-1]}}}" for values in block.values()])


def _repeat(statement: str, columns: Columns, keys: Columns) -> None:
    if _length(columns):
        match = " AND ".join(f'"{name}" = %s' for name in keys)
        with connection.cursor() as cursor:
            cursor.executemany(f"{statement} WHERE {match}", _rows(columns))  # type: ignore[arg-type]


def _length(columns: Columns) -> int:
    return max(len(values) for values in columns.values() if isinstance(values, np.ndarray))


def _blocks(columns: Columns) -> Iterator[dict[str, Numbers]]:
    length = _length(columns)
    for start in range(0, length, _ROWS_AT_ONCE):
        yield {
            name: np.broadcast_to(values, length)[start : start + _ROWS_AT_ONCE]
            for name, values in columns.items()
        }


def _rows(columns: Columns) -> Iterator[tuple[int, ...]]:
    return chain.from_iterable(
        zip(*(values.tolist() for values in block.values()), strict=True)
        for block in _blocks(columns)
    )


def _table(model: type[Model]) -> str:
    return f'"{model._meta.db_table}"'


def _names(names: Iterable[str]) -> str:
    return ", ".join(f'"{name}"' for name in names)
