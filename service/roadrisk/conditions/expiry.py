"""Let old raw readings go, but never before their conditions are stored."""

import sqlalchemy as sa

from roadrisk.conditions.checkpoints import thin_checkpoints
from roadrisk.conditions.readings import READINGS_LOCK
from roadrisk.site import Site
from roadrisk.store.marks import read_mark, set_mark
from roadrisk.store.partitions import drop_before
from roadrisk.store.tables.traffic import arrivals, readings
from roadrisk.times import DAY_S, HOUR_S, floor_to

_RAW_SINCE = "raw_since"


def raw_since(connection: sa.Connection) -> int | None:
    """Readings from before this time may have expired."""
    return read_mark(connection, _RAW_SINCE)


def expire_readings(site: Site) -> None:
    """Keep `store.raw_days` of readings, counted back from the newest one."""
    while _expire_oldest(site):
        pass


def _expire_oldest(site: Site) -> bool:
    with site.db.write(READINGS_LOCK) as connection:
        oldest = connection.scalar(sa.select(sa.func.min(readings.c.time)))
        newest = connection.scalar(sa.select(sa.func.max(arrivals.c.slot)))
        if oldest is None or newest is None:
            return False
        newest = min(newest, site.now())
        pending = connection.scalar(
            sa.select(sa.func.min(arrivals.c.earliest)).where(arrivals.c.pending == sa.true())
        )
        keep_from = newest - site.settings.store.raw_days * DAY_S
        keep_from = floor_to(keep_from if pending is None else min(keep_from, pending), DAY_S)
        if oldest >= keep_from:
            thin_checkpoints(connection, oldest, newest - HOUR_S)
            return False

        # SQLite deletes row by row, and its other writers wait meanwhile: take an hour at a time.
        step_s = HOUR_S if site.db.is_sqlite else DAY_S
        cut = floor_to(oldest, step_s) + step_s
        drop_before(connection, cut)
        connection.execute(arrivals.delete().where(arrivals.c.slot <= cut))
        set_mark(connection, _RAW_SINCE, max(cut, raw_since(connection) or cut))
        return True
