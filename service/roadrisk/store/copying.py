"""Copy a site's rows from one database to another, of the same kind or not."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

import polars as pl
import sqlalchemy as sa

from roadrisk.store.bulk import upsert
from roadrisk.store.database import Database, is_postgres
from roadrisk.store.partitions import make_room
from roadrisk.store.tables import metadata
from roadrisk.store.tables.traffic import readings
from roadrisk.times import DAY_S

_READINGS_AT_ONCE = 100_000
# A row of packed arrays can take megabytes.
_ROWS_AT_ONCE = 200


@contextmanager
def frozen(db: Database) -> Iterator[sa.Connection]:
    """A view of the whole database at one instant, while others go on writing."""
    with db.read() as connection:
        if db.is_sqlite:
            connection.exec_driver_sql("BEGIN")
        else:
            connection.execution_options(isolation_level="REPEATABLE READ")
        yield connection


def copy_tables(
    source: sa.Connection,
    target: sa.Connection,
    only: Mapping[sa.Table, sa.ColumnElement[bool]] | None = None,
    on_table: Callable[[str], None] = lambda _name: None,
) -> None:
    """Copy every table into an empty schema, or the rows that `only` selects of its tables."""
    for table in metadata.sorted_tables:
        if only is not None and table not in only:
            continue
        on_table(table.name)
        query = sa.select(table).where(only[table] if only else sa.true())
        at_once = _READINGS_AT_ONCE if table is readings else _ROWS_AT_ONCE
        result = source.execute(
            query.order_by(*table.primary_key).execution_options(yield_per=at_once)
        )
        for rows in result.partitions():
            if table is readings:
                frame = pl.DataFrame(
                    list(map(tuple, rows)), table.c.keys(), orient="row", infer_schema_length=None
                )
                make_room(target, (frame["time"] // DAY_S).unique())
                upsert(target, table, frame)
            else:
                target.execute(table.insert(), [row._asdict() for row in rows])
        _resume_numbering(target, table)


def _resume_numbering(target: sa.Connection, table: sa.Table) -> None:
    """PostgreSQL's sequences do not see numbers that were copied in."""
    column = table.autoincrement_column
    if is_postgres(target) and column is not None:
        sequence = sa.func.pg_get_serial_sequence(table.name, column.name)
        target.execute(sa.select(sa.func.setval(sequence, sa.func.max(column))))
