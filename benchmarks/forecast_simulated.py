"""Forecasts of the next twelve months from simulated logs of other lengths, rates and trends."""

import numpy as np

from roadrisk_models.long_term import DailyLog, Outlook, Stretch, count_bounds, fit_rhythm

RUNS, MONTH_DAYS, MONTHS = 20, 30, 12
# Days of log, incidents a day, the yearly trend, and the SD of a year's walk.
LOGS = (
    (730, 0.2, 0.0, 0.05),
    (730, 5, 0.0, 0.0),
    (730, 5, 0.0, 0.15),
    (1096, 20, 0.15, 0.03),
    (1096, 20, -0.1, 0.03),
    (730, 200, 0.0, 0.08),
    (120, 10, 0.0, 0.08),
)


def simulated_rates(days, rate, trend, walk_sd, rng):
    """By day, with quiet weekends, a season of ±10 % and days that vary by 10 %."""
    day = np.arange(days)
    season = 0.1 * np.cos(2 * np.pi * (day / 365.25 + rng.random()))
    walk = rng.normal(0, walk_sd / np.sqrt(365), days).cumsum()
    logs = season + walk + np.log1p(trend) * day / 365.25 + rng.normal(0, 0.1, days)
    return rate * np.where(day % 7 < 5, 1.1, 0.75) * np.exp(logs)


def one_run(days, *law, rng):
    """[carried or not, expected or inside, months], and the months' counts."""
    counts = rng.poisson(simulated_rates(days + MONTHS * MONTH_DAYS, *law, rng))
    events = np.repeat(np.arange(days), counts[:days])
    log = DailyLog(0, np.full((days, 96), 0.25), events, 86_400 * rng.beta(3, 2, len(events)))
    rows, quarters = np.divmod(np.arange(MONTHS * MONTH_DAYS * 96), 96)
    ahead = Stretch(np.arange(days, len(counts)), {}, rows, quarters, np.full(len(rows), 0.25))
    rhythm, seen, found = fit_rhythm(log), counts[days:].reshape(MONTHS, -1).sum(axis=1), []
    for carry_trend in True, False:
        outlook = Outlook.of(rhythm, log, {}, carry_trend)
        expected, variance = outlook.expect(ahead, rows // MONTH_DAYS)
        expected = np.bincount(rows // MONTH_DAYS, expected)
        lower, upper = count_bounds(expected, variance, 0.9)
        found.append([expected, (lower <= seen) & (seen <= upper)])
    return found, seen


if __name__ == "__main__":
    rng = np.random.default_rng(0)
    print(f"Simulated logs, {RUNS} of each; {MONTHS} months from one fit")
    for law in LOGS:
        found, seen = map(
            np.array, zip(*(one_run(*law, rng=rng) for _ in range(RUNS)), strict=True)
        )
        print("  {} days of {}, trend {:+.0%}, walk {:.0%}".format(*law))
        for name, (expected, inside) in zip(
            ("default", "carry_trend off"), np.moveaxis(found, 0, 2), strict=True
        ):
            print(
                f"    {name:16} error {np.abs(expected - seen).mean() / seen.mean():.1%}, bias "
                f"{expected.mean() / seen.mean() - 1:+.1%}, inside 90 % bounds {inside.mean():.0%}"
            )
