"""Many rows at once, into the database and out of it."""

import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl
import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite

from roadrisk.store.database import is_postgres
from roadrisk_models.arrays import Floats

_DTYPES: dict[type, pl.DataType] = {
    int: pl.Int64(),
    float: pl.Float64(),
    str: pl.String(),
    bool: pl.Boolean(),
}


@dataclass(frozen=True)
class Changes:
    added: int = 0
    changed: int = 0

    def __add__(self, other: "Changes") -> "Changes":
        return Changes(self.added + other.added, self.changed + other.changed)

    def __bool__(self) -> bool:
        return self.added + self.changed > 0


def upsert(connection: sa.Connection, table: sa.Table, rows: pl.DataFrame) -> Changes:
    """Add new rows and replace those that differ, in the columns that `rows` has.

    Of rows with the same primary key, the last counts. Times become epoch seconds.
    """
    keys = [column.name for column in table.primary_key]
    rows = rows.select(name for name in rows.columns if name in table.columns)
    rows = rows.with_columns(pl.col(pl.Datetime).dt.epoch("s"))
    rows = rows.unique(keys, keep="last", maintain_order=True)
    if rows.is_empty():
        return Changes()

    quote = connection.dialect.identifier_preparer.quote
    target, names = quote(table.name), ", ".join(map(quote, rows.columns))
    values: list[tuple[Any, ...]] | None = None
    if is_postgres(connection):
        _stage(connection, target, names, rows)
        source = f"SELECT {names} FROM staged"
    else:
        # The driver binds a None several times slower than a number.
        empty = [column.name for column in rows if column.null_count() == rows.height]
        marks = ", ".join("NULL" if name in empty else "?" for name in rows.columns)
        source, values = f"VALUES ({marks})", rows.drop(empty).rows()
    insert = f"INSERT INTO {target} ({names}) {source} ON CONFLICT ({', '.join(map(quote, keys))})"

    def run(action: str) -> int:
        options = {"preserve_rowcount": True}
        return connection.exec_driver_sql(f"{insert} {action}", values, options).rowcount

    # Two passes tell added from changed; fresh data, the usual case, needs only the first.
    added, changed = run("DO NOTHING"), 0
    others = [quote(name) for name in rows.columns if name not in keys]
    if added < rows.height and others:
        differs = "IS DISTINCT FROM" if is_postgres(connection) else "IS NOT"
        changed = run(
            f"DO UPDATE SET {', '.join(f'{name} = excluded.{name}' for name in others)} WHERE "
            + " OR ".join(f"{target}.{name} {differs} excluded.{name}" for name in others)
        )
    if is_postgres(connection):
        connection.exec_driver_sql("DROP TABLE staged")
    return Changes(added, changed)


def put(connection: sa.Connection, table: sa.Table, rows: Sequence[Mapping[str, Any]]) -> None:
    """Write rows over those with the same primary key; for few rows, or ones with bytes or JSON."""
    if not rows:
        return
    insert = postgresql.insert(table) if is_postgres(connection) else sqlite.insert(table)
    replaced = {name: insert.excluded[name] for name in rows[0]}
    statement = insert.on_conflict_do_update(index_elements=table.primary_key, set_=replaced)
    connection.execute(statement, rows)


def read_frame(connection: sa.Connection, query: sa.Select[*tuple[Any, ...]]) -> pl.DataFrame:
    """The query's rows, typed by its columns even when there are none."""
    schema = {
        name: _DTYPES[column.type.python_type] for name, column in query.selected_columns.items()
    }
    return pl.DataFrame([tuple(row) for row in connection.execute(query)], schema, orient="row")


def read_numbers(connection: sa.Connection, query: sa.Select[*tuple[Any, ...]]) -> Floats:
    """A query of numbers alone as [columns, rows], with NaN for NULL. The fast way for readings."""
    sql = str(query.compile(connection, compile_kwargs={"literal_binds": True}))
    width = len(query.selected_columns)
    cursor: Any = connection.connection.cursor()
    if not is_postgres(connection):
        cursor.execute(sql)
        # As Python tuples, all the rows at once would take five times the memory.
        parts = [np.array(rows, dtype=float) for rows in iter(lambda: cursor.fetchmany(20_000), [])]
        return np.concatenate([np.empty((0, width)), *parts]).T
    # All rows as one CSV text: the driver's cost is by the row, even in a COPY.
    cursor.execute(f"SELECT string_agg(btrim(line::text, '()'), E'\\n') FROM ({sql}) AS line")
    (text,) = cursor.fetchone()
    if text is None:
        return np.empty((width, 0))
    schema = {str(column): pl.Float64 for column in range(width)}
    return pl.read_csv(text.encode(), has_header=False, schema=schema).to_numpy().T


def _stage(connection: sa.Connection, target: str, names: str, rows: pl.DataFrame) -> None:
    connection.exec_driver_sql(f"CREATE TEMP TABLE staged AS SELECT {names} FROM {target} LIMIT 0")
    text = io.BytesIO()
    rows.write_csv(text, include_header=False, quote_style="non_numeric")
    cursor: Any = connection.connection.cursor()
    with cursor.copy("COPY staged FROM STDIN (FORMAT CSV)") as copy:
        copy.write(text.getbuffer())
