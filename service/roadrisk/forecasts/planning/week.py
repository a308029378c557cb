"""The coming week's pattern: expected incidents in each hour of an ordinary week."""

import numpy as np
import polars as pl

from roadrisk.conditions.variables import WEEKDAYS
from roadrisk.forecasts.answers import Answer
from roadrisk.forecasts.fit.fitting import ForecastFit
from roadrisk.forecasts.parts import Selection
from roadrisk.site import Site
from roadrisk_models.long_term import Stretch
from roadrisk_models.long_term.rhythm import QUARTERS


def typical_week(site: Site, fit: ForecastFit, selection: Selection, level: float = 0.9) -> Answer:
    """At the level and season of the log's end, with no holiday. The band is on the rate."""
    chosen = fit.parts.chosen(selection, site.network())
    rhythm = fit.outlook.rhythm
    # One day's slow terms serve for all seven, so that the season does not tilt the week.
    day = np.array([rhythm.calendar.last_day + 1])
    ordinary = {name: np.zeros(1) for name in fit.outside.on(day)}
    first = Stretch(day, ordinary, np.zeros(1, dtype=int), np.zeros(1, dtype=int), np.full(1, 0.25))
    scale = (
        fit.outlook.expect(first, first.rows)[0][0] / rhythm.week().ravel()[first.week_quarters[0]]
    )
    shares = fit.breakdown.shares(chosen.places, chosen.types, np.arange(7 * QUARTERS))
    shares /= site.settings.forecasts.reporting_rate
    variance = fit.outlook.drift.covariances[-1, :2, :2].sum()
    variance += fit.breakdown.variance(chosen.places, chosen.types, np.array([7]))[0]
    expected, lower, upper = (
        (scale * shares * factor).reshape(-1, 4).sum(axis=1)
        for factor in rhythm.week_band(level, variance)
    )
    hours = np.arange(len(expected))
    table = pl.DataFrame(
        {
            "weekday": np.array(WEEKDAYS)[hours // 24],
            "hour": hours % 24,
            "expected": expected,
            "lower": lower,
            "upper": upper,
        }
    )
    worst, best = (
        table.row(int(hour), named=True) for hour in (expected.argmax(), expected.argmin())
    )
    finding = f"An ordinary week brings {expected.sum():.3g} incidents. " + (
        f"The worst hour is {worst['weekday']} from {worst['hour']:02}:00, with "
        f"{worst['expected']:.2g}; the quietest is {best['weekday']} from {best['hour']:02}:00, "
        f"with {best['expected']:.2g}."
        if worst["expected"] > 1.01 * best["expected"]
        else "The log shows no pattern within it."
    )
    return Answer(table, list(fit.notes), [finding])
