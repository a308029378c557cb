"""Cumulated residuals against a forecast made before the watch began."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from roadrisk.errors import BadInput, Conflict
from roadrisk.forecasts.answers import Answer, check_level, check_range, percent
from roadrisk.forecasts.comparing import Comparison
from roadrisk.forecasts.fit.fitting import ForecastFit
from roadrisk.forecasts.parts import Selection
from roadrisk.forecasts.timeline import as_date, day_start, month_start, time_column
from roadrisk.log.coverage import coverage
from roadrisk.site import Site
from roadrisk.times import iso
from roadrisk_models.long_term import envelope

MOST_DAYS = 1500
PATHS = 5000


@dataclass(frozen=True)
class Watch(Answer):
    """`departure` says what a lasting one is, if there is one now."""

    level: float = 0.0
    departure: str | None = None


def monitor(
    site: Site,
    fit: ForecastFit,
    selection: Selection,
    start: int | None = None,
    end: int | None = None,
    level: float | None = None,
    seed: int = 0,
) -> Watch:
    """By default from the end of the fit's log to the end of the log's last month.

    The band holds over that whole period at once, the days still to come included, so looking at it
    every day raises no more false alarms than its level says.
    """
    settings, covered = site.settings.forecasts, coverage(site)
    level = settings.watch_level if level is None else level
    check_level(level)
    start = fit.until if start is None else max(start, fit.until)
    known_until = day_start(covered.end, site.zone)
    if known_until <= start:
        raise Conflict(
            f"The log has no whole day from {iso(start, site.zone)} on to set against the "
            "forecast. Begin the watch earlier."
        )
    end = month_start(covered.end - 1, site.zone, 1) if end is None else end
    check_range(start, end, MOST_DAYS)
    chosen = fit.parts.chosen(selection, site.network())
    history = fit.history(site, start, end)
    line, rng = history.timeline, np.random.default_rng(seed)
    days, past = len(line.days), line.day_edges[:-1] < known_until

    expected, factors = fit.outlook.draw(fit.stretch(line), PATHS, rng)
    seen = Comparison(fit, history, expected * history.hours / line.hours).by_piece(chosen)
    to_come = expected * fit.breakdown.shares(chosen.places, chosen.types, line.week_quarters)
    due = np.bincount(line.rows, np.where(past[line.rows], seen, to_come))
    if not due[past].any():
        raise BadInput("The log does not cover these places in the watched period.")
    factors *= fit.breakdown.draw_share(chosen.places, chosen.types, PATHS, days, rng)
    lower, upper = envelope(np.cumsum(rng.poisson(due * factors), axis=1, dtype=float), level)
    observed = np.bincount(history.counted(chosen)["row"].to_numpy(), minlength=days)
    table = pl.DataFrame(
        {
            "day": time_column("day", line.day_edges[:-1]),
            "expected": due,
            "observed": np.where(past & (due > 0), observed, np.nan),
            "residual": np.where(past, np.cumsum(observed - due), np.nan),
            "lower": lower - np.cumsum(due),
            "upper": upper - np.cumsum(due),
        },
        nan_to_null=True,
    ).with_columns(
        pl.col("observed").cast(pl.Int64),
        outside=~pl.col("residual").is_between(pl.col("lower") - 1e-6, pl.col("upper") + 1e-6),
    )

    outside = table["outside"].drop_nulls().to_numpy()
    run = int(np.cumprod(outside[::-1]).sum())
    count, total = int(observed[past].sum()), float(due[past].sum())
    summary = (
        f"Since {as_date(line.days[0])} the log has {count:,} incidents where {total:,.0f} were "
        f"forecast ({count / total - 1:+z.0%}), counting {selection.words}."
    )
    band = f"the band that holds {percent(level)} of ordinary periods"
    departure = None
    if run >= settings.lasting_days:
        since = as_date(line.days[len(outside) - run])
        verdict = (
            f"That has been outside {band} since {since}: the rate, or the reporting, has changed."
        )
        departure = f"{summary} {verdict}"
    elif run:
        verdict = f"That is outside {band}, but not yet for {settings.lasting_days} days."
    elif outside.any():
        verdict = f"That left {band} on {as_date(line.days[outside.argmax()])}, and is back inside."
    else:
        verdict = f"That has stayed inside {band}."
    return Watch(table, list(fit.notes), [summary, verdict], level, departure)
