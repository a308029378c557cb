"""Raw readings by the day on PostgreSQL, so that old ones are dropped and not deleted."""

from collections.abc import Iterable

import sqlalchemy as sa

from roadrisk.store.database import is_postgres
from roadrisk.store.tables.traffic import readings
from roadrisk.times import DAY_S

PARTITION_PREFIX = "readings_day_"


def make_room(connection: sa.Connection, days: Iterable[int]) -> None:
    """See that readings of these days, counted from the epoch, can be stored."""
    if not is_postgres(connection):
        return
    for day in sorted(set(days) - _stored_days(connection)):
        # Attaching, unlike CREATE ... PARTITION OF, lets the cycle go on reading meanwhile.
        name = f'"{PARTITION_PREFIX}{day}"'
        connection.exec_driver_sql(f"CREATE TABLE {name} (LIKE readings)")
        connection.exec_driver_sql(
            f"ALTER TABLE readings ATTACH PARTITION {name} "
            f"FOR VALUES FROM ({day * DAY_S}) TO ({(day + 1) * DAY_S})"
        )


def drop_before(connection: sa.Connection, time: int) -> None:
    """Remove the readings before `time`; on PostgreSQL, the whole days before it."""
    if not is_postgres(connection):
        connection.execute(readings.delete().where(readings.c.time < time))
        return
    for day in _stored_days(connection):
        if (day + 1) * DAY_S <= time:
            connection.exec_driver_sql(f'DROP TABLE "{PARTITION_PREFIX}{day}"')


def _stored_days(connection: sa.Connection) -> set[int]:
    names = connection.exec_driver_sql(
        "SELECT relname FROM pg_inherits JOIN pg_class ON oid = inhrelid "
        "WHERE inhparent = 'readings'::regclass"
    )
    return {int(name.removeprefix(PARTITION_PREFIX)) for (name,) in names}
