"""Bijleveld's simulations: the terms of his Table 1, and the tests of fit on his Table 2."""

from dataclasses import astuple

import numpy as np

from roadrisk_models.long_term import DailyLog, fit_rhythm
from roadrisk_models.point_process import (
    Sample,
    Wave,
    judge_fit,
    select_terms,
    simulate_times,
    waves,
)
from roadrisk_models.point_process.sample import LEVEL, TREND

PERIOD = 2.0
TABLE_1 = {Wave(1): -0.64, Wave(2): 0.56, Wave(4): -0.21, Wave(4, sine=True): -0.22}
TABLE_2 = {
    TREND: 0.0787,
    Wave(1): 0.04918,
    Wave(2, True): 0.66789,
    Wave(3, True): -0.37012,
    Wave(3): 0.48918,
}
# "Order 25": the trend and twelve harmonics, which leaves cos 20πt out of reach.
CANDIDATES = [TREND, *waves(range(1, 13))]
OUT_OF_REACH = Wave(20)


def paper_sample(terms, points, rng):
    """So many points expected on [0, 4], of which those on [0, 2] are fitted."""
    edges = np.linspace(0, 2 * PERIOD, 8001)
    middles = (edges[1:] + edges[:-1]) / 2
    rate = np.exp(
        sum(
            size * (middles if term == TREND else term.at(middles / PERIOD))
            for term, size in terms.items()
        )
    )
    times = simulate_times(edges, points * rate / rate.sum(), rng)
    return Sample.of_times(times[times < PERIOD], PERIOD, PERIOD)


def table_1(rng, runs=200):
    print(f"Table 1, {runs} runs, selection at 1 %")
    for points in 1000, 3000, 5000, 7000:
        fits = [
            select_terms(paper_sample(TABLE_1, points, rng), CANDIDATES[1:]) for _ in range(runs)
        ]
        found = [fit for fit in fits if set(TABLE_1) <= set(fit.terms)]
        only = sum(set(fit.terms) == {LEVEL, *TABLE_1} for fit in fits)
        means = np.mean(
            [[fit.coefficients[fit.terms.index(t)] for t in TABLE_1] for fit in found], 0
        )
        print(
            f"  n = {points}: all four in {len(found) / runs:.0%}, and no other in "
            f"{only / runs:.0%}; means {means.round(2)}"
        )


def table_2(rng):
    print("Table 2, n = 1000: share of runs rejected at 5 %")
    for size, runs in (0.0, 600), (0.25, 150), (0.5, 150), (1.0, 150):
        tests = []
        for _ in range(runs):
            sample = paper_sample(TABLE_2 | {OUT_OF_REACH: size}, 1000, rng)
            judged = judge_fit(sample, select_terms(sample, CANDIDATES), rng, draws=199)
            tests.append((judged.over_time, judged.kolmogorov_smirnov, judged.moran))
        ours, rao, moran = np.mean(np.array(tests) <= 0.05, axis=0)
        print(
            f"  cos 20πt × {size}, {runs} runs: bootstrap {ours:.1%}, the paper's KS {rao:.1%}, "
            f"Moran {moran:.1%}"
        )


def calendar_size(rng, runs=150):
    """The same tests on the service's own model, whose terms have priors and a looser selection."""
    days = 180
    turns = 2 * np.pi * (np.arange(days * 96) + 0.5) / 96
    rate = np.exp(-0.8 * np.cos(turns) - 0.3 * np.cos(2 * turns) + 0.2 * np.sin(turns / 7))
    tests = []
    for _ in range(runs):
        times = simulate_times(np.arange(len(rate) + 1) * 900, 10 * days * rate / rate.sum(), rng)
        log = DailyLog(0, np.full((days, 96), 0.25), (times // 86_400).astype(int), times % 86_400)
        rhythm = fit_rhythm(log)
        sample = log.sample(rhythm.calendar.columns(log.day_numbers, {}))
        tests.append(astuple(judge_fit(sample, rhythm.intensity, rng, draws=199))[:4])
    rao, moran, over_time, over_week = np.mean(np.array(tests) <= 0.05, axis=0)
    print(f"A true calendar model, {days} days of 10, {runs} runs: share rejected at 5 %")
    print(
        f"  over time {over_time:.1%}, over the week {over_week:.1%}, KS {rao:.1%}, Moran "
        f"{moran:.1%}"
    )


if __name__ == "__main__":
    table_1(np.random.default_rng(1))
    table_2(np.random.default_rng(2))
    calendar_size(np.random.default_rng(3))
