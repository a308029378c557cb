"""Connections and transactions that behave alike on SQLite and PostgreSQL."""

import sqlite3
import threading
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

import sqlalchemy as sa

from roadrisk.errors import BadInput

_SQLITE_WAIT_S = 60
# A server that vanishes without a word is otherwise waited for as long as TCP likes.
_POSTGRES_PATIENCE = {
    "connect_timeout": 5,
    "keepalives_idle": 10,
    "keepalives_interval": 5,
    "keepalives_count": 3,
}
# A writer that freezes holds its locks; PostgreSQL throws it off after this long.
_IDLE_WRITER = "120s"


class Database:
    def __init__(self, url: str, folder: Path) -> None:
        self.url = _full_url(url, folder)
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        if self.is_sqlite:
            self.engine = sa.create_engine(
                self.url, connect_args={"timeout": _SQLITE_WAIT_S}, max_overflow=-1
            )
            sa.event.listen(self.engine, "connect", _prepare_sqlite)
        else:
            self.engine = sa.create_engine(
                self.url, connect_args=_POSTGRES_PATIENCE, pool_pre_ping=True, max_overflow=20
            )
        # SQLite's own wait for a writer polls, and can starve one thread for long.
        self._one_writer = threading.Lock() if self.is_sqlite else nullcontext()

    @contextmanager
    def read(self) -> Iterator[sa.Connection]:
        """Keep it short: on SQLite an open read holds back the journal's checkpoints."""
        with self._one_kind_of_error(), self.engine.connect() as connection:
            yield connection

    @contextmanager
    def write(self, lock: str) -> Iterator[sa.Connection]:
        """One transaction. Writers that name the same lock take turns; on SQLite all do."""
        with self._one_writer, self._one_kind_of_error(), self.engine.begin() as connection:
            connection.exec_driver_sql(
                "BEGIN IMMEDIATE"
                if self.is_sqlite
                else f"SET LOCAL idle_in_transaction_session_timeout = '{_IDLE_WRITER}'"
            )
            hold(connection, lock)
            yield connection

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def _one_kind_of_error(self) -> Iterator[None]:
        """Bulk work goes straight to the driver, and a read-only server fails in its own way."""
        try:
            yield
        except (self.engine.dialect.loaded_dbapi.OperationalError, sa.exc.InternalError) as error:
            raise sa.exc.OperationalError(None, None, getattr(error, "orig", error)) from error


def is_postgres(connection: sa.Connection) -> bool:
    return connection.dialect.name == "postgresql"


def lock_number(lock: str) -> int:
    return zlib.crc32(f"roadrisk {lock}".encode())


def hold(connection: sa.Connection, lock: str) -> None:
    """Take a further lock until the transaction ends."""
    if is_postgres(connection):
        connection.execute(sa.select(sa.func.pg_advisory_xact_lock(lock_number(lock))))


def _full_url(text: str, folder: Path) -> sa.URL:
    try:
        url = sa.make_url(text)
    except (sa.exc.ArgumentError, ValueError):
        url = sa.URL.create("unknown")
    if url.get_backend_name() in ("postgresql", "postgres"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() == "sqlite" and url.database:
        return url.set(database=str(folder / url.database))
    raise BadInput(
        "store.url must look like sqlite:///roadrisk.db or postgresql://user@host/database."
    )


def _prepare_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    # The driver's own BEGIN is deferred, which fails at once when a reader turns writer.
    connection.isolation_level = None
    connection.execute("PRAGMA journal_mode = WAL")
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA foreign_keys = ON")
