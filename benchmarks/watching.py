"""Monitoring, unusual days and interventions: the reference series, and each test's size."""

import numpy as np
import polars as pl
from statsmodels.duration.hazard_regression import PHReg

from benchmarks.shared_data import shared
from roadrisk.forecasts.interventions.from_table import table_subject
from roadrisk.forecasts.interventions.study import study
from roadrisk_models.compound import (
    OrdinaryDays,
    Ties,
    count_crossing,
    count_intercept,
    fit_cox,
    fit_sizes,
    total_intercept,
)
from roadrisk_models.compound.unusual import COUNT_SLOPE, TOTAL_SLOPE, excess
from roadrisk_models.intervention import Counts, Series, plain_ratio, rate_ratio
from roadrisk_models.long_term import DailyLog, Outlook, Stretch, envelope, fit_rhythm


def reference_series():
    belts = pl.read_csv(shared("data/reference/seatbelts.csv"))
    years = pl.read_csv(shared("data/reference/coal-disasters.csv"))["date"].to_numpy().astype(int)
    coal, labels = (
        np.bincount(years - years.min()),
        [str(y) for y in range(years.min(), years.max() + 1)],
    )
    subjects = {
        "Seat belts, drivers": table_subject(belts["drivers"], "170", season=12),
        "Seat belts, against rear": table_subject(
            belts["drivers"], "170", control=belts["rear"], season=12
        ),
        "Coal, date not given": table_subject(coal, None, labels),
    }
    for name, subject in subjects.items():
        row = study(subject).summary.table.row(0, named=True)
        print(
            f"{name}: from {row['date']}, {row['ratio']:.3f} "
            f"({row['lower']:.3f}–{row['upper']:.3f}); quasi-Poisson {row['plain_ratio']:.3f} "
            f"({row['plain_lower']:.3f}–{row['plain_upper']:.3f}); of {row['made_up_dates']} "
            f"made-up dates {row['made_up_found']} found, and {row['made_up_found_plain']} by "
            f"quasi-Poisson; likeliest date {row['likeliest_date']}"
        )


def cox_against_statsmodels():
    log = pl.read_csv(shared("data/taiwan-freeways/incidents.csv"), try_parse_dates=True)
    log = log.filter(pl.col("duration_min") > 0).gather_every(4)
    sizes, hours = log["duration_min"].to_numpy() * 1.0, log["time"].dt.hour().to_numpy()
    for ties in Ties:
        theirs = PHReg(sizes, np.eye(24)[hours, 1:], ties=ties.value).fit()
        apart = np.abs(fit_cox(sizes, hours.astype(int), 24, ties).effects[1:] - theirs.params)
        print(f"Cox, {len(sizes)} Taiwan durations, {ties}: {apart.max():.0e} from statsmodels")


def wandering(steps, walk_sd, spell_sd, persistence, step_sd, rng):
    spell = rng.normal(0, spell_sd, steps)
    for step in range(1, steps):
        spell[step] = persistence * spell[step - 1] + np.sqrt(1 - persistence**2) * spell[step]
    return np.exp(rng.normal(0, walk_sd, steps).cumsum() + spell + rng.normal(0, step_sd, steps))


def intervention_size(rng, runs=300):
    print(f"Interventions with no effect: 96 months, date at 60, {runs} runs, found at 5 %")
    cases = {
        "Poisson, 100 a month": (100, 0, 0, 0, 0),
        "drift and spells, 100 a month": (100, 0.03, 0.06, 0.6, 0.04),
        "drift and spells, 3 a month": (3, 0.03, 0.06, 0.6, 0.04),
    }
    seasons = np.eye(12)[np.arange(96) % 12, 1:]
    for name, (mean, *movement) in cases.items():
        found = []
        for _ in range(runs):
            counts = rng.poisson(mean * wandering(96, *movement, rng)) * 1.0
            series = Series(Counts(counts, np.ones(96)), 30.44, seasons)
            found.append([test(series, 60).p_value < 0.05 for test in (rate_ratio, plain_ratio)])
        print("  {}: ours {:.1%}, quasi-Poisson {:.1%}".format(name, *np.mean(found, axis=0)))


def monitoring_size(rng, fits=120, days=365, watched=90):
    print(
        f"Monitoring with no change: a year fitted, {watched} days watched, {fits} logs, out of "
        "the 95 % band"
    )
    rows = np.repeat(np.arange(watched), 96)
    ahead = Stretch(
        days + np.arange(watched),
        {},
        rows,
        np.tile(np.arange(96), watched),
        np.full(len(rows), 0.25),
    )
    for name, movement in {
        "Poisson": (0, 0, 0, 0),
        "drift and spells": (0.005, 0.08, 0.8, 0.1),
    }.items():
        left = []
        for _ in range(fits):
            counts = rng.poisson(10 * wandering(days + watched, *movement, rng))
            events = np.repeat(np.arange(days), counts[:days])
            log = DailyLog(
                0, np.full((days, 96), 0.25), events, rng.uniform(0, 86_400, len(events))
            )
            expected, factors = Outlook.of(fit_rhythm(log), log, {}).draw(ahead, 2000, rng)
            paths = rng.poisson(np.bincount(rows, expected) * factors).cumsum(axis=1)
            (lower, upper), seen = envelope(paths * 1.0, 0.95), counts[days:].cumsum()
            left.append(((seen < lower) | (seen > upper)).any())
        print(f"  {name}, 10 a day: {np.mean(left):.1%}")


def unusual_day_size(rng, days=5000):
    print(f"Ordinary days marked at 5 %, of {days}; rates vary 15 % by day, sizes in whole minutes")

    def sizes_at(hours):
        return np.floor(
            rng.lognormal(3 + 0.3 * np.cos(hours * np.pi / 12), 0.9)
            * (rng.random(len(hours)) > 0.2)
        )

    hours = rng.integers(24, size=20_000)
    law = fit_sizes(sizes_at(hours), hours)
    pool = law.rescale(law.draw(hours, rng), hours)
    endless = count_intercept(COUNT_SLOPE, 0.05), total_intercept(TOTAL_SLOPE, 0.05)
    for expected in 1, 5, 50:
        ordinary = OrdinaryDays.simulate(np.array([expected]), 0.15**2, pool, rng)
        marked = []
        for count in rng.poisson(expected * rng.lognormal(-(0.15**2) / 2, 0.15, days)):
            shares = np.sort(rng.random(count))
            hours, times = (24 * shares).astype(int), expected * shares
            sizes = sizes_at(hours)
            steps, rarest = (
                law.rescale(sizes, hours),
                law.chance_of_at_least(sizes, hours).min(initial=np.inf),
            )
            verdict = ordinary.judge(expected, times, steps, rarest)
            marked.append(
                [p < 0.05 for p in (verdict.count, verdict.total, verdict.single)]
                + [
                    excess(times, np.ones(count), COUNT_SLOPE) > endless[0],
                    excess(times, steps, TOTAL_SLOPE) > endless[1],
                ]
            )
        line = "  {} a day: count {:.1%}, total {:.1%}, single {:.1%}; endless {:.1%} and {:.1%}"
        print(line.format(expected, *np.mean(marked, axis=0)))


if __name__ == "__main__":
    print(
        f"Volf's lines: total u = {total_intercept(1.4, 0.05):.4f}, count u = "
        f"{count_intercept(1.2, 0.05):.4f}; P(8.17) = {count_crossing(8.17, 1.2):.4f}, "
        f"P(40) = {count_crossing(40, 1.2):.4e}"
    )
    cox_against_statsmodels()
    reference_series()
    unusual_day_size(np.random.default_rng(1))
    intervention_size(np.random.default_rng(2))
    monitoring_size(np.random.default_rng(3))
