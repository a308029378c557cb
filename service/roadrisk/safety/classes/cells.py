"""A site's section-months, split by the conditions that held in them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from roadrisk.conditions.history import scenes
from roadrisk.conditions.scene import Scene
from roadrisk.conditions.variables import catalogue
from roadrisk.errors import BadInput
from roadrisk.safety.classes.factors import UNKNOWN, Factor, cut
from roadrisk.safety.history import YEAR_S, History
from roadrisk.safety.rows import Rows
from roadrisk.safety.sections import Span, section_rows, span_edges
from roadrisk.times import PERIOD_S, floor_to, local
from roadrisk_models.arrays import Ints

USUAL_FACTORS = tuple(map(Factor, ("road", "lanes", "aadt", "weather", "light", "weekend")))


def site_cells(history: History, factors: Sequence[Factor]) -> Rows:
    """A factor is a column of the section-months or else a variable of the 5-minute periods."""
    months = section_rows(history, Span.MONTH)
    variables = catalogue(history.site.network())
    passing = [f for f in factors if f.name in variables and not months.has(f.name)]
    if not passing:
        return months
    for factor in passing:
        if (variables[factor.name].classes is None) != bool(factor.cuts):
            how = (
                "has classes of its own"
                if factor.cuts
                else f"needs cuts, as in {factor.name}:10,20"
            )
            raise BadInput(f"The factor {factor.name} {how}.")
    split = _split_months(history, passing)
    whole = months.frame.drop("incidents", "years", "km_years", "million_vehicle_km")
    frame = (
        whole.with_columns(place=months.places)
        .join(split, on=["section_id", "month"], maintain_order="left")
        .with_columns(km_years=pl.col("years") * pl.col("length_km"))
    )
    return replace(months, frame=frame.drop("place"), places=frame["place"])


def _split_months(history: History, factors: Sequence[Factor]) -> pl.DataFrame:
    site, edges = history.site, span_edges(history, Span.MONTH)
    keys = ["section_id", "month", *(factor.name for factor in factors)]
    placed = history.events.drop_nulls("section_key")
    cells: list[pl.DataFrame] = []
    for scene in scenes(site, floor_to(history.start, PERIOD_S), history.end):
        incidents = np.zeros(scene.shape, np.int32)
        here = placed.filter(
            pl.col("time").is_between(scene.times[0], scene.times[-1] + PERIOD_S, "left")
        )
        period = (here["time"].to_numpy() - scene.times[0]) // PERIOD_S
        np.add.at(incidents, (period, here["section_key"].to_numpy()), 1)
        counted = history.coverage.covered(scene.times) | (incidents > 0)
        moment, section = np.nonzero(counted)
        classes = {factor.name: _classes(scene, factor) for factor in factors}
        periods = pl.DataFrame(
            {
                "section_id": section,
                "month": np.searchsorted(edges[1:], scene.times, side="right")[moment],
                **{name: codes[counted] for name, (codes, _) in classes.items()},
                "incidents": incidents[counted],
            }
        ).with_columns(years=PERIOD_S / YEAR_S)
        cells = [pl.concat([*cells, periods]).group_by(keys).sum()]
    names = {
        "section_id": site.network().section_ids,
        "month": [f"{local(edge, site.zone):%Y-%m}" for edge in edges[:-1]],
    }
    coded = cells[0].sort(keys)
    return coded.with_columns(
        *(pl.Series(name, labels).gather(coded[name]) for name, labels in names.items()),
        *(
            pl.Series(name, labels, pl.Enum(labels)).gather(coded[name].replace(UNKNOWN, None))
            for name, (_, labels) in classes.items()
        ),
    )


def _classes(scene: Scene, factor: Factor) -> tuple[Ints, list[str]]:
    values = scene.value(factor.name)
    if factor.cuts:
        return cut(values, factor.cuts)
    names = catalogue(scene.network)[factor.name].classes or ()
    return np.nan_to_num(values, nan=UNKNOWN).astype(np.int64), list(names)
