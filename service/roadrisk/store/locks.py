"""Let one process at a time do a piece of work. A lock goes when its holder dies."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

import filelock
import sqlalchemy as sa

from roadrisk.store.database import Database, lock_number


@contextmanager
def sole_turn(db: Database, work: str, longest_s: int | None = None) -> Iterator[bool]:
    """Tells whether this process has the turn; never waits for it.

    On PostgreSQL, a holder that freezes or loses its network is thrown off after `longest_s`.
    """
    if db.is_sqlite:
        lock = filelock.FileLock(f"{db.url.database}.{lock_number(work):08x}.lock", blocking=False)
        try:
            lock.acquire()
        except filelock.Timeout:
            yield False
            return
        try:
            yield True
        finally:
            lock.release()
        return

    with db.engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
        # Closing the connection is the one release that cannot fail.
        connection.detach()
        if longest_s is not None:
            connection.exec_driver_sql(f"SET idle_session_timeout = {longest_s * 1000}")
        try:
            yield bool(connection.scalar(sa.func.pg_try_advisory_lock(lock_number(work)).select()))
        finally:
            # The server would take a moment to notice the closing.
            with suppress(sa.exc.DBAPIError):
                connection.execute(sa.func.pg_advisory_unlock_all().select())
