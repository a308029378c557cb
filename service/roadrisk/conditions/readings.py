"""Raw readings into the store, and out of it as arrays.

A reading is known once its interval has ended, so that is the time by which it is filed: the
window that ends at T holds the readings that ended after T − 5 minutes and by T.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Self

import numpy as np
import polars as pl
import sqlalchemy as sa

from roadrisk.store.bulk import Changes, read_frame, read_numbers, upsert
from roadrisk.store.database import hold
from roadrisk.store.partitions import make_room
from roadrisk.store.tables.traffic import arrivals, readings
from roadrisk.times import CYCLE_S, DAY_S
from roadrisk_models.arrays import Bools, Floats, Ints

READINGS_LOCK = "readings"


@dataclass(frozen=True)
class Readings:
    """Arrays of one length, in the order of `end` and then `detector`; NaN is missing."""

    end: Ints
    detector: Ints
    interval_s: Floats
    count: Floats
    speed_kmh: Floats
    occupancy_pct: Floats
    trucks: Floats
    speed_sd_kmh: Floats
    headway_s: Floats

    def __len__(self) -> int:
        return len(self.end)

    def __getitem__(self, which: Bools | Ints | slice) -> Self:
        return type(self)(*(getattr(self, field.name)[which] for field in fields(self)))

    @classmethod
    def from_columns(cls, columns: Floats) -> Self:
        """From a matrix with one row for each field."""
        end, detector = columns[:2].astype(np.int64)
        order = np.lexsort((detector, end))
        return cls(end[order], detector[order], *columns[2:, order].astype(np.float32, order="C"))

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        parts = parts or [cls.from_columns(np.empty((len(fields(cls)), 0)))]
        return cls(
            *(np.concatenate([getattr(part, f.name) for part in parts]) for f in fields(cls))
        )

    def ended_between(self, after: int, until: int) -> Self:
        first, last = np.searchsorted(self.end, [after, until], side="right")
        return self[first:last]


def store_readings(connection: sa.Connection, rows: pl.DataFrame) -> Changes:
    """Store checked rows that have a `detector_key`, and note which conditions they outdate."""
    hold(connection, READINGS_LOCK)
    rows = rows.with_columns(pl.col(pl.Datetime).dt.epoch("s"))
    make_room(connection, (rows["time"] // DAY_S).unique())
    changes = upsert(connection, readings, rows)
    if changes:
        _note_arrivals(connection, rows, corrected=changes.changed > 0)
    return changes


def mark_all_pending(connection: sa.Connection) -> None:
    """Have every period that still has its readings worked out again."""
    hold(connection, READINGS_LOCK)
    connection.execute(arrivals.update().values(pending=True))


def read_readings(connection: sa.Connection, after: int, until: int) -> Readings:
    """The readings that ended after one 30-second boundary and by another."""
    earliest = connection.scalar(
        sa.select(sa.func.min(arrivals.c.earliest)).where(
            arrivals.c.slot > after, arrivals.c.slot <= until
        )
    )
    if earliest is None:
        return Readings.joined([])
    end = readings.c.time + readings.c.interval_s
    values = [readings.c[field.name] for field in fields(Readings)[2:]]
    query = sa.select(end, readings.c.detector_key, *values).where(
        readings.c.time >= earliest, readings.c.time < until, end > after, end <= until
    )
    return Readings.from_columns(read_numbers(connection, query))


def _note_arrivals(connection: sa.Connection, rows: pl.DataFrame, corrected: bool) -> None:
    slot = (pl.col("time") + pl.col("interval_s") + CYCLE_S - 1) // CYCLE_S * CYCLE_S
    slots = rows.group_by(slot=slot).agg(earliest=pl.col("time").min())
    first, last = rows.select(pl.col("time").min(), last=pl.col("time").max()).row(0)
    if corrected:
        # A correction may have changed an interval, and so moved a reading out of its old slot.
        connection.execute(
            arrivals.update()
            .where(arrivals.c.slot.between(first, last + DAY_S), arrivals.c.earliest <= last)
            .values(pending=True, revision=arrivals.c.revision + 1)
        )
    known = sa.select(arrivals).where(arrivals.c.slot.between(first, slots["slot"].max()))
    noted = slots.join(read_frame(connection, known), on="slot", how="left").select(
        "slot",
        earliest=pl.min_horizontal("earliest", "earliest_right"),
        revision=pl.col("revision").fill_null(0) + 1,
        pending=True,
    )
    upsert(connection, arrivals, noted)
