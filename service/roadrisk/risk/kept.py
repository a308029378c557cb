"""The predictions that were made at each 5-minute boundary, kept with their model's version."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np
import polars as pl
import sqlalchemy as sa

from roadrisk.conditions.export import section_periods
from roadrisk.kinds import Level, Status
from roadrisk.site import Site
from roadrisk.store.bulk import put
from roadrisk.store.packed import pack, read_packed
from roadrisk.store.tables.live import predictions
from roadrisk_models.arrays import Floats, Ints

_CELLS_A_PIECE = 500_000
_QUANTITIES = ("probability", "relative_risk", "status", "level")


@dataclass(frozen=True)
class Kept:
    """Arrays are [times, sections]. A boundary at which no cycle ran is not among `times`."""

    times: Ints
    model_versions: list[int | None]
    probability: Floats
    relative_risk: Floats
    status: Ints
    level: Ints


def keep(connection: sa.Connection, kept: Kept) -> None:
    """What was said first stands, even if the clock steps back over its time."""
    span = predictions.c.time.between(int(kept.times[0]), int(kept.times[-1]))
    held = set(connection.scalars(sa.select(predictions.c.time).where(span)))
    rows = pack(kept.times, {name: getattr(kept, name) for name in _QUANTITIES})
    put(
        connection,
        predictions,
        [
            row | {"model_version": version}
            for row, version in zip(rows, kept.model_versions, strict=True)
            if row["time"] not in held
        ],
    )


def kept_predictions(site: Site, start: int | None, end: int | None) -> Iterator[Kept]:
    """Those from `start` up to `end`, in pieces."""
    sections = len(site.network())
    piece = sa.select(predictions.c.time, predictions.c.model_version).order_by(predictions.c.time)
    piece = piece.limit(max(1, _CELLS_A_PIECE // max(1, sections)))
    if end is not None:
        piece = piece.where(predictions.c.time < end)
    while True:
        with site.db.read() as connection:
            query = piece if start is None else piece.where(predictions.c.time >= start)
            rows = connection.execute(query).all()
            if not rows:
                return
            times = np.array([row.time for row in rows])
            stored = read_packed(connection, predictions, times, sections, _QUANTITIES)
        yield Kept(
            times,
            [row.model_version for row in rows],
            stored["probability"],
            stored["relative_risk"],
            np.nan_to_num(stored["status"], nan=Status.NO_MODEL.code).astype(np.int8),
            np.nan_to_num(stored["level"], nan=Level.UNKNOWN.code).astype(np.int8),
        )
        start = int(times[-1]) + 1


def frames(site: Site, start: int | None, end: int | None) -> Iterator[pl.DataFrame]:
    """`export predictions`."""
    # An empty piece first gives a table of no rows its columns.
    numbers, codes = np.zeros((0, 0), np.float32), np.zeros((0, 0), np.int8)
    empty = Kept(np.zeros(0, int), [], numbers, numbers, codes, codes)
    for kept in chain([empty], kept_predictions(site, start, end)):
        sections = kept.status.shape[1]
        versions = pl.Series(kept.model_versions, dtype=pl.Int64)
        yield section_periods(site.network().section_ids[:sections], kept.times).with_columns(
            probability=pl.Series(kept.probability.ravel(), nan_to_null=True),
            status=pl.Series(list(map(str, Status))).gather(kept.status.ravel()),
            relative_risk=pl.Series(kept.relative_risk.ravel(), nan_to_null=True),
            level=pl.Series(list(map(str, Level))).gather(kept.level.ravel()),
            model_version=versions.gather(np.repeat(np.arange(len(kept.times)), sections)),
        )
