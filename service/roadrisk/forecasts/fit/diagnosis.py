"""What a fit is made of, and how well it fits the log that it came from."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy.special import ndtr

from roadrisk.forecasts.answers import Answer
from roadrisk.forecasts.fit.fitting import ForecastFit
from roadrisk.forecasts.timeline import time_column
from roadrisk.site import Site
from roadrisk_models.drift.hypotheses import YEAR_DAYS
from roadrisk_models.point_process import FitTests, Term, judge_fit, kernel_intensity
from roadrisk_models.point_process.sample import TREND

TEST_ALPHA = 0.05


@dataclass(frozen=True)
class Diagnosis:
    """`terms` has the findings. `days` has the counts, the model's and a kernel estimate."""

    terms: Answer
    tests: FitTests
    days: pl.DataFrame


def diagnose(site: Site, fit: ForecastFit) -> Diagnosis:
    history = fit.history(site, fit.start, fit.until)
    line, rhythm = history.timeline, fit.outlook.rhythm
    log, _ = history.daily_log()
    outside = fit.outside.on(line.days)
    sample = log.sample(rhythm.calendar.columns(line.days, outside))
    tests = judge_fit(sample, rhythm.intensity, np.random.default_rng(0))

    pattern = rhythm.intensity.expected(sample).sum(axis=1)
    rates = rhythm.rates(line.days, outside)
    watched = log.watched_h.sum(axis=1) > 0
    factors, variances = np.array(
        [[x.item() for x in fit.outlook.drift.outlook(np.array([d]), d)] for d in range(len(rates))]
    ).T
    followed = (rates * log.watched_h).sum(axis=1) * factors
    days = pl.DataFrame(
        {
            "day": time_column("day", line.day_edges[:-1]),
            "observed": log.counts,
            "pattern": pattern,
            "followed": followed,
            "log_sd": np.sqrt(
                np.maximum(variances - fit.outlook.drift.movement.step_variance[0], 0)
            ),
            "kernel": kernel_intensity(
                np.where(watched, log.counts, rates.sum(axis=1) / 4 * factors)
            ),
        }
    ).filter(watched)
    return Diagnosis(Answer(_terms(fit), list(fit.notes), _findings(fit, tests)), tests, days)


def tests_table(tests: FitTests) -> pl.DataFrame:
    rows = [
        ("Bootstrap, over time", "drift, or a missing slow term", tests.over_time),
        ("Bootstrap, over the week", "a missing daily or weekly term", tests.over_cycle),
        ("Kolmogorov–Smirnov (Rao's correction)", "drift", tests.kolmogorov_smirnov),
        ("Moran's spacings", "bunching", tests.moran),
    ]
    return pl.DataFrame(rows, ["test", "detects", "p_value"], orient="row")


def _name(term: Term) -> str:
    if isinstance(term, str):
        return term
    daily, rest = divmod(term.harmonic, 7)
    return f"{'sin' if term.sine else 'cos'} " + (
        f"{term.harmonic}/week" if rest else f"{daily}/day"
    )


def _terms(fit: ForecastFit) -> pl.DataFrame:
    intensity = fit.outlook.rhythm.intensity
    return pl.DataFrame(
        {
            "term": [_name(term) for term in intensity.terms],
            "coefficient": intensity.coefficients,
            "standard_error": intensity.standard_errors,
            "p_value": 2 * ndtr(-np.abs(intensity.coefficients) / intensity.standard_errors),
        }
    )


def _findings(fit: ForecastFit, tests: FitTests) -> list[str]:
    intensity, movement = fit.outlook.rhythm.intensity, fit.outlook.drift.movement
    effects = dict(zip(intensity.terms, np.expm1(intensity.coefficients), strict=True))
    findings = [
        f"The fit rests on {fit.incidents:,} incidents and has {len(effects)} terms "
        f"(AIC {tests.aic:,.1f}). Around its pattern, the level wanders by about "
        f"{np.sqrt(movement.walk_variance[0] * YEAR_DAYS):.0%} a year, passing spells move it by "
        f"{np.sqrt(movement.spell_variance[0]):.0%}, and single days by "
        f"{np.sqrt(movement.step_variance[0]):.0%} beyond chance."
    ]
    if TREND in effects:
        findings.append(f"Over the log, the rate changed by {effects[TREND]:+.1%} a year.")
    if abs(change := fit.outlook.drift.yearly_change) >= 0.005:
        findings.append(f"Forecasts carry on a change of {change:+.1%} a year, which slowly fades.")
    each = {
        f"variable: {column.name}": f" for each {column.sd:.3g} more"
        for column in fit.outside.measured
    }
    named = [name for name in fit.outside.on(np.zeros(1, dtype=int)) if name in effects]
    if named:
        listed = "; ".join(f"{name} {effects[name]:+z.0%}{each.get(name, '')}" for name in named)
        findings.append(f"Effects on the rate: {listed}.")
    findings.append(
        "The pattern within the week leaves nothing that chance does not explain."
        if tests.over_cycle >= TEST_ALPHA
        else "The week has detail that the pattern misses, such as sharp peaks or times rounded to "
        "the hour; trust hourly forecasts less than daily ones."
    )
    findings.append(
        "Over time, the counts keep to the pattern as a Poisson process would."
        if tests.over_time >= TEST_ALPHA
        else "Over time, the counts stray from the pattern more than a Poisson process would. "
        "Forecasts follow that level, and their bounds allow for it."
    )
    if tests.moran < TEST_ALPHA:
        findings.append("Incidents come in bunches more than chance would have them.")
    return findings
