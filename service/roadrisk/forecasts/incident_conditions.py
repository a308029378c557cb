"""`export incident-conditions`: each incident with the road, traffic and weather before it."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from roadrisk.conditions.history import scenes
from roadrisk.conditions.scene import Scene
from roadrisk.conditions.settle import settle
from roadrisk.conditions.variables import Variable, catalogue
from roadrisk.forecasts.timeline import time_column
from roadrisk.log.events import read_events
from roadrisk.risk.capacity import CRASH, share_lost
from roadrisk.site import Site
from roadrisk.times import PERIOD_S
from roadrisk_models.arrays import Floats, Ints

ROWS_A_FRAME = 20_000
# Reading through a wait this long costs about what a fresh query does.
CELLS_WORTH_BRIDGING = 10_000
_ALREADY_THERE = ("section", "road", "carriageway")


def frames(site: Site, start: int | None, end: int | None) -> Iterator[pl.DataFrame]:
    """Conditions are those known at the last 5-minute boundary at or before the incident.

    An incident that fits no section has none, and no capacity loss.
    """
    settle(site)
    network, events = site.network(), read_events(site, start, end)
    variables = [v for v in catalogue(network).values() if v.name not in _ALREADY_THERE]
    places = network.sections.select(
        "section_id", "start_km", "end_km", "geometry", section_key=pl.col("key")
    )
    for first in range(0, max(events.height, 1), ROWS_A_FRAME):
        part = events.slice(first, ROWS_A_FRAME)
        values = _conditions(site, part, variables)
        rows = part.join(places, on="section_key", how="left", maintain_order="left")
        rows = rows.with_columns(time_column("time", part["time"].to_numpy()))
        rows = rows.select(
            "incident_id",
            "time",
            "type",
            "section_id",
            pl.exclude("incident_id", "time", "type", "section_id", "section_key"),
        )
        lanes = values[[variable.name for variable in variables].index("lanes")]
        lost = share_lost(
            lanes,
            part["lanes_blocked"].cast(pl.Float64).to_numpy(),
            (part["type"] == CRASH).fill_null(False).to_numpy(),
        )
        placed = pl.col("section_id").is_not_null()
        rows = rows.with_columns(
            capacity_lost_share=pl.when(placed).then(pl.Series(lost).round(4)),
            capacity_assumed=pl.when(placed).then(
                pl.col("lanes_blocked").is_null() | np.isnan(lanes)
            ),
        )
        # A roadway column may be named like one of the incident's own.
        columns = [_column(variable, own) for variable, own in zip(variables, values, strict=True)]
        rows = rows.hstack(
            [c.rename(f"roadway_{c.name}") if c.name in rows else c for c in columns]
        )
        share = pl.col("capacity_lost_share")
        yield rows.with_columns(
            capacity_lost_vehicles=(
                share * pl.col("capacity_vph") * pl.col("duration_min") / 60
            ).round(1)
        )


def _conditions(site: Site, events: pl.DataFrame, variables: list[Variable]) -> Floats:
    """[variables, events]."""
    values = np.full((len(variables), events.height), np.nan)
    placed = np.flatnonzero(events["section_key"].is_not_null().to_numpy())
    keys = events["section_key"].drop_nulls().to_numpy()
    times = events["time"].to_numpy()[placed] // PERIOD_S * PERIOD_S
    for scene in _scenes_around(site, times):
        own = slice(*np.searchsorted(times, [scene.times[0], scene.times[-1] + 1]))
        cells = (times[own] - scene.times[0]) // PERIOD_S, keys[own]
        if len(keys[own]):
            values[:, placed[own]] = [scene.value(variable.name)[cells] for variable in variables]
    return values


def _scenes_around(site: Site, times: Ints) -> Iterator[Scene]:
    longest_wait_s = PERIOD_S * max(CELLS_WORTH_BRIDGING // max(len(site.network()), 1), 1)
    for run in np.split(times, np.flatnonzero(np.diff(times) > longest_wait_s) + 1):
        if len(run):
            yield from scenes(site, int(run[0]), int(run[-1]) + 1)


def _column(variable: Variable, values: Floats) -> pl.Series:
    column = pl.Series(variable.name, values, nan_to_null=True)
    if variable.classes is None:
        return column.round(3)
    return pl.Series(variable.name, variable.classes, dtype=pl.String).gather(column.cast(pl.Int32))
