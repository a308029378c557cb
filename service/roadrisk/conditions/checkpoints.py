"""Stored states of detector health, so that a late reading is judged from shortly before it."""

import sqlalchemy as sa

from roadrisk.conditions.health import HealthState
from roadrisk.store.bulk import put
from roadrisk.store.tables.traffic import health_checkpoints as checkpoints
from roadrisk.times import HOUR_S


def latest_checkpoint(
    connection: sa.Connection, time: int, detectors: int
) -> tuple[int | None, HealthState]:
    """The last state stored at or before `time`, and its time; a fresh one if there is none."""
    query = sa.select(checkpoints).where(checkpoints.c.time <= time)
    row = connection.execute(query.order_by(checkpoints.c.time.desc()).limit(1)).first()
    if row is None:
        return None, HealthState.fresh(detectors)
    return row.time, HealthState.from_bytes(row.state, detectors)


def store_checkpoint(connection: sa.Connection, time: int, state: HealthState) -> bool:
    """Tells whether this differs from what was stored for that time."""
    data = state.to_bytes()
    if data == connection.scalar(sa.select(checkpoints.c.state).where(checkpoints.c.time == time)):
        return False
    put(connection, checkpoints, [{"time": time, "state": data}])
    return True


def drop_checkpoints(connection: sa.Connection, after: int, before: int) -> None:
    connection.execute(
        checkpoints.delete().where(checkpoints.c.time > after, checkpoints.c.time < before)
    )


def thin_checkpoints(connection: sa.Connection, raw_since: int, recent_since: int) -> None:
    """Keep the recent ones, one an hour before them, and one from before the oldest reading."""
    time = checkpoints.c.time
    anchor = connection.scalar(sa.select(sa.func.max(time)).where(time <= raw_since))
    if anchor is not None:
        connection.execute(checkpoints.delete().where(time < anchor))
    last_of_hour = sa.select(sa.func.max(time)).group_by(time // sa.literal_column(str(HOUR_S)))
    connection.execute(
        checkpoints.delete().where(time > raw_since, time < recent_since, time.not_in(last_of_hour))
    )
