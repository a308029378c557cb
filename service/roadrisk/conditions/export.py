"""`export conditions`: each section's traffic, weather and light in each 5-minute period."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from roadrisk.batch import TIME
from roadrisk.conditions.history import scene_at, scenes, traffic_span
from roadrisk.conditions.scene import Scene
from roadrisk.conditions.settle import settle
from roadrisk.conditions.variables import Source, catalogue
from roadrisk.site import Site
from roadrisk.times import PERIOD_S
from roadrisk_models.arrays import Ints


def section_periods(section_ids: list[str], times: Ints) -> pl.DataFrame:
    """`time` and `section_id`, in the order of a flattened array [times, sections]."""
    return pl.DataFrame(
        {
            "time": pl.Series(np.repeat(times, len(section_ids)) * 1_000_000).cast(TIME),
            "section_id": pl.Series(section_ids, dtype=pl.String).gather(
                np.tile(np.arange(len(section_ids)), len(times))
            ),
        }
    )


def variable_column(scene: Scene, name: str) -> pl.Series:
    """A variable flattened, with a factor's classes by name and null for missing."""
    values = pl.Series(name, scene.value(name).ravel(), nan_to_null=True)
    classes = catalogue(scene.network)[name].classes
    if classes is None:
        return values.cast(pl.Float64).round(3)
    return pl.Series(name, classes, dtype=pl.String).gather(values.cast(pl.Int32))


def frames(site: Site, start: int | None, end: int | None) -> Iterator[pl.DataFrame]:
    """`time` is the period's start; the values are those known at its end."""
    settle(site)
    first, last = traffic_span(site) or (0, 0)
    first, last = max(first, start or first), min(last, last if end is None else end)
    names = [
        variable.name
        for variable in catalogue(site.network()).values()
        if variable.source not in (Source.PLACE, Source.TIME) or variable.name == "light"
    ]

    def rows_of(scene: Scene) -> pl.DataFrame:
        rows = section_periods(scene.network.section_ids, scene.times - PERIOD_S)
        rows = rows.with_columns(variable_column(scene, name) for name in names)
        return rows.filter(scene.live.ravel())

    # So that an empty table still has its columns.
    yield rows_of(scene_at(site, first)).clear()
    yield from map(rows_of, scenes(site, first + PERIOD_S, last + PERIOD_S))
