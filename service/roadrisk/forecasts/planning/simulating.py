"""Simulated incident histories from a fit, for studies of response."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from roadrisk.errors import BadInput
from roadrisk.forecasts.answers import check_range
from roadrisk.forecasts.choices import Size
from roadrisk.forecasts.fit.fitting import ForecastFit
from roadrisk.forecasts.parts import Selection
from roadrisk.forecasts.timeline import Timeline, time_column
from roadrisk.site import Site
from roadrisk_models.arrays import Floats, Ints
from roadrisk_models.long_term.breakdown import time_classes
from roadrisk_models.point_process import simulate_times

MOST_DAYS = 1100
MOST_RUNS = 10_000
MOST_INCIDENTS = 10_000_000
SIZE_COLUMNS = {Size.BLOCKAGE: "duration_min", Size.CASUALTIES: "casualties"}


def simulate(
    site: Site,
    fit: ForecastFit,
    start: int,
    end: int,
    selection: Selection,
    runs: int = 1,
    seed: int = 0,
    most_incidents: int = MOST_INCIDENTS,
) -> Iterator[pl.DataFrame]:
    """One frame a run. Runs differ by chance, by drift and by what the fit is unsure of."""
    check_range(start, end, MOST_DAYS)
    if not 1 <= runs <= MOST_RUNS:
        raise BadInput(f"The number of runs must be from 1 to {MOST_RUNS:,}.")
    network, rng = site.network(), np.random.default_rng(seed)
    chosen = fit.parts.chosen(selection, network)
    line = Timeline.of(start, end, site.zone)
    classes, wanted = time_classes(line.week_quarters), np.outer(chosen.places, chosen.types)
    expected, factors = fit.outlook.draw(fit.stretch(line), runs, rng)
    expected /= site.settings.forecasts.reporting_rate
    about = runs * expected @ (fit.breakdown.table * wanted).sum(axis=(1, 2))[classes]
    if about > most_incidents:
        raise BadInput(
            f"That would be about {about:,.0f} incidents, and the limit is {most_incidents:,}. "
            "Ask for fewer runs or a shorter range."
        )
    section_ids = pl.Series([*network.section_ids, None], dtype=pl.String)

    def history(run: int) -> pl.DataFrame:
        table = fit.breakdown.draw(len(line.days), rng) * wanted
        own = expected * factors[run, line.rows] * table.sum(axis=(1, 2))[classes]
        times = np.minimum(simulate_times(line.edges * 1.0, own, rng).astype(np.int64), end - 1)
        pieces = line.pieces_of(times)
        places, kinds = np.divmod(_draw_cells(table, classes[pieces], rng), len(chosen.types))
        sizes = {name: np.full(len(times), np.nan) for name in SIZE_COLUMNS.values()}
        for size in [size for size in SIZE_COLUMNS if size in fit.sizes]:
            for kind in np.unique(kinds).tolist():
                hours = line.quarters[pieces[kinds == kind]] // 4
                sizes[SIZE_COLUMNS[size]][kinds == kind] = (
                    fit.sizes[size].of_type(kind).draw(hours, rng)
                )
        numbers = pl.int_range(1, len(times) + 1, eager=True).cast(pl.String)
        return pl.DataFrame(
            {
                "run": np.full(len(times), run + 1),
                "incident_id": f"simulated-{run + 1}-" + numbers,
                "time": time_column("time", times),
                "section_id": section_ids.gather(np.minimum(places, len(network))),
                "road": pl.Series(fit.parts.roads, dtype=pl.String).gather(places),
                "type": pl.Series(fit.parts.types, dtype=pl.String).gather(kinds),
                **sizes,
            },
            nan_to_null=True,
        )

    return map(history, range(runs))


def _draw_cells(table: Floats, classes: Ints, rng: np.random.Generator) -> Ints:
    cells = np.zeros(len(classes), dtype=np.int64)
    for number in np.unique(classes):
        shares, own = table[number].ravel(), classes == number
        cells[own] = rng.choice(len(shares), own.sum(), p=shares / shares.sum())
    return cells
