"""Forecasts on the real logs, each from the data before it: error, and how often the bounds hold.

`--years 2011 2014` runs Leeds on the years that the defaults were chosen on.
"""

import argparse
from dataclasses import replace
from itertools import pairwise

import numpy as np
import polars as pl

from benchmarks.real_sites import TAIWAN_GAPS, real_site, taiwan_files
from benchmarks.shared_data import shared
from roadrisk.forecasts.choices import Period, Size
from roadrisk.forecasts.fit.fitting import fit_forecasts
from roadrisk.forecasts.planning.expecting import Question, forecast
from roadrisk.forecasts.timeline import period_edges
from roadrisk.times import parse_range

INSIDE = pl.col("observed").is_between("lower", "upper")


def summary(name, rows):
    error = rows["observed"] - rows["expected"]
    print(
        f"  {name:24} {rows.height:5} rows, mean {rows['observed'].mean():7.2f}, mean absolute "
        f"error {error.abs().mean():5.2f}, bias {-error.mean():+5.2f}, inside 90 % bounds "
        f"{rows.select(INSIDE).to_series().mean():.1%}"
    )


def leeds(first_year, last_year):
    print(f"Leeds, {first_year}–{last_year}, fitted again at the start of each month")
    tables = {by: [] for by in (Period.MONTH, Period.WEEK, Period.DAY)}
    with real_site("Europe/London", {"incidents": shared("data/leeds/incidents.csv")}) as site:
        span = parse_range(f"{first_year}-01-01", f"{last_year + 1}-01-01", site.zone)
        for start, end in pairwise(period_edges(*span, Period.MONTH, site.zone).tolist()):
            fit = fit_forecasts(site, start)
            for by, found in tables.items():
                table = forecast(
                    site, fit, Question(start, end, by, observed=True, sizes=True)
                ).table
                found.append(table.filter(pl.col("start").dt.epoch("s") >= start, covered=1))
        for by, found in tables.items():
            summary(f"{by}s", pl.concat(found))
        months, history = pl.concat(tables[Period.MONTH]), fit.history(site, *span)
        sizes = fit.measuring.sizes(history.events, Size.CASUALTIES)
        periods = history.timeline.periods(period_edges(*span, Period.MONTH, site.zone))
        casualties = np.bincount(periods[history.events["piece"].to_numpy()], sizes)
        bounds = {name: pl.col(f"{name}_casualties") for name in ("expected", "lower", "upper")}
        summary("casualties by month", months.select(**bounds, observed=pl.Series(casualties)))


def exact_coverage(site, fit, question):
    """Coverage with the counts' wholeness taken out, which is 90 % for a right forecast.

    A count stands for a range of the forecast's quantiles; it is inside by the share of that range
    that lies between 5 % and 95 %.
    """
    shares, quantiles = [], []
    for level in np.arange(0.01, 1, 0.02):
        table = forecast(site, fit, replace(question, level=level, observed=False)).table
        shares += [(1 - level) / 2, (1 + level) / 2]
        quantiles += [table["lower"].to_numpy(), table["upper"].to_numpy()]
    table = forecast(site, fit, question).table
    own = np.array(quantiles) == table["observed"].to_numpy()
    central = np.abs(np.array(shares) - 0.5) < 0.45
    inside = np.where(
        own.any(axis=0),
        central @ (own / np.maximum(own.sum(axis=0), 1)),
        table.select(INSIDE).to_series(),
    )
    return inside[table["section_id"].is_not_null().to_numpy()].mean()


def taiwan():
    configs = {
        "gaps found by the fit": "",
        "gaps declared": TAIWAN_GAPS,
        "gaps ignored": "\n[forecasts]\nfind_gaps = false\n",
    }
    for name, config in configs.items():
        print(
            f"Taiwan, the 8 whole weeks of September and October, fitted before September; {name}"
        )
        with real_site("Asia/Taipei", taiwan_files(), config) as site:
            fit = fit_forecasts(site, parse_range("2023-09-01", "2023-11-01", site.zone)[0])
            span = parse_range("2023-09-04", "2023-10-30", site.zone)
            question = Question(*span, Period.WEEK, per_section=True, observed=True)
            rows = forecast(site, fit, question).table.drop_nulls("section_id")
            summary("section-weeks", rows)
            summary("those that expect over 3", rows.filter(pl.col("expected") > 3))
            print(f"  inside, allowing for small counts: {exact_coverage(site, fit, question):.1%}")
            for by in Period.WEEK, Period.DAY:
                summary(
                    f"network {by}s", forecast(site, fit, Question(*span, by, observed=True)).table
                )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, nargs=2, default=(2015, 2018))
    parser.add_argument("--only", choices=("leeds", "taiwan"))
    arguments = parser.parse_args()
    if arguments.only != "taiwan":
        leeds(*arguments.years)
    if arguments.only != "leeds":
        taiwan()
