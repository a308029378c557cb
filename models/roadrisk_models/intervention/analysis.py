"""The rate ratio at a date, and the checks on it: made-up dates, the likeliest date, residuals."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import logsumexp, ndtr, ndtri, softmax

from roadrisk_models.arrays import Floats, Ints
from roadrisk_models.drift import hypotheses
from roadrisk_models.errors import CannotFit
from roadrisk_models.glm import LOGISTIC, POISSON, fit_glm
from roadrisk_models.intervention.series import LEAST_BEFORE, Series
from roadrisk_models.intervention.structural import Steps, estimate_steps
from roadrisk_models.long_term.bounds import envelope

NO_DATES = np.zeros(0, dtype=np.int64)
MOST_DATES_SEARCHED = 200
MOST_MADE_UP_DATES = 40
PATHS = 2000


@dataclass(frozen=True)
class RateRatio:
    """The rate from period `at` on, over what it would have been; `p_value` tests for 1."""

    at: int
    ratio: float
    lower: float
    upper: float
    p_value: float


@dataclass(frozen=True)
class Departure:
    """From period `start` on: the counts forecast from those before, and the residuals' band."""

    start: int
    expected: Floats
    cumulated: Floats
    lower: Floats
    upper: Floats


def rate_ratio(series: Series, at: int, level: float = 0.95) -> RateRatio:
    """With an interval that allows for drift, autocorrelation and overdispersion."""
    series.check(at)
    date = np.array([at])
    return _ratio(estimate_steps(series, date, NO_DATES, date), 0, at, level)


def plain_ratio(series: Series, at: int, level: float = 0.95, known: Ints = NO_DATES) -> RateRatio:
    """The usual quasi-likelihood estimate, whose interval takes the periods as independent."""
    series.check(at)
    watched = series.watched
    design, precision = series.design(np.append(known, at))
    counts, offset = series.treated.counts[watched], np.log(series.treated.exposure[watched])
    family, trials = POISSON if series.control is None else LOGISTIC, np.ones(len(counts))
    if series.control is not None:
        trials = counts + series.control.counts[watched]
        offset = offset - np.log(series.control.exposure[watched])
    shares = counts / np.maximum(trials, 1)
    fit = fit_glm(design[watched], shares, family, offset=offset, weights=trials, penalty=precision)
    terms = family.terms(design[watched] @ fit.coefficients + offset, shares)
    pearson = trials @ (terms.score**2 / terms.information)
    dispersion = max(float(pearson) / max(int((trials > 0).sum()) - fit.degrees_of_freedom, 1), 1)
    mean, sd = fit.coefficients[-1], fit.standard_errors[-1] * np.sqrt(dispersion)
    ratio, lower, upper = np.exp(mean + sd * ndtri([0.5, (1 - level) / 2, (1 + level) / 2]))
    return RateRatio(at, float(ratio), float(lower), float(upper), float(2 * ndtr(-abs(mean) / sd)))


def made_up_dates(
    series: Series, at: int, level: float = 0.95
) -> list[tuple[RateRatio, RateRatio]]:
    """The same analysis, and the plain one, at other dates, with the real step allowed for.

    Nothing is known to have happened then, so about 1 − level of them should find an effect.
    """
    margin = max(len(series) // 16, 1)
    dates = _possible_dates(series)
    dates = dates[
        (np.abs(dates - at) > margin) & (dates >= margin) & (dates <= len(series) - margin)
    ]
    dates = _thinned(dates, MOST_MADE_UP_DATES)
    real = np.array([at])
    steps = estimate_steps(series, dates, real, real)
    return [
        (_ratio(steps, column, date, level), plain_ratio(series, date, level, real))
        for column, date in enumerate(dates.tolist())
    ]


def likely_dates(series: Series) -> tuple[Ints, Floats]:
    """Periods at which a step could begin, and each one's probability, given that there is one."""
    dates = _possible_dates(series)
    # An odd last period or two is not yet a lasting step.
    dates = _thinned(dates[: max(len(dates) - 2, 1)], MOST_DATES_SEARCHED)
    if not len(dates):
        raise CannotFit(f"A change needs {LEAST_BEFORE} periods with some incidents before it.")
    steps = estimate_steps(series, dates, NO_DATES, around=_thinned(dates, 6)[1:])
    return dates, softmax(logsumexp(steps.log_weights, axis=0))


def departure(
    series: Series, at: int, lead: int, level: float, rng: np.random.Generator
) -> Departure:
    """Forecast from `lead` periods before the date, and cumulate what happened less that.

    The residuals should stay in their band through the lead, and leave it only after the date. The
    band holds over all the periods together.
    """
    start = max(at - lead, min(at, int(_possible_dates(series)[0])))
    date = np.array([at])
    weights = softmax(estimate_steps(series, date, NO_DATES, date).log_weights[:, 0])
    movement = hypotheses(series.period_days, len(series))[0].mean(weights)
    values, noise = series.log_rates(date)
    design, precision = series.design(NO_DATES)
    periods = np.arange(len(series))
    since = movement.persistence[0] ** periods
    covariance = movement.covariance(periods) + movement.spell_variance[0] * np.outer(since, since)
    covariance += (design / precision) @ design.T

    past = np.flatnonzero(series.watched[:start])
    across = covariance[past, start:]
    slopes = np.linalg.solve(covariance[np.ix_(past, past)] + np.diag(noise[past]), across)
    centre, spread = values[past] @ slopes, covariance[start:, start:] - across.T @ slopes
    watched = series.watched[start:]
    if series.control is not None:
        control_values, control_noise = series.group_log_rates(series.control, date)
        centre += control_values[start:]
        spread += np.diag(np.where(watched, control_noise[start:], 0))
    logs = rng.multivariate_normal(centre, spread, PATHS, method="eigh", check_valid="ignore")
    exposure = series.treated.exposure[start:] * watched
    simulated = rng.poisson(np.minimum(np.exp(logs) * exposure, 1e15))
    expected = np.exp(centre) * exposure
    lower, upper = envelope(np.cumsum(simulated, axis=1, dtype=float), level)
    due, seen = np.cumsum(expected), np.cumsum(series.treated.counts[start:] * watched)
    return Departure(start, expected, seen - due, lower - due, upper - due)


def _ratio(steps: Steps, column: int, at: int, level: float) -> RateRatio:
    weights = softmax(steps.log_weights[:, column])
    means, sds = steps.means[:, column], np.sqrt(steps.variances[:, column])

    def below(value: float) -> float:
        return float(weights @ ndtr((value - means) / sds))

    def quantile(share: float) -> float:
        reach = np.abs(means).max() + 10 * sds.max()
        return float(np.exp(brentq(lambda value: below(value) - share, -reach, reach)))

    p_value = max(2 * min(below(0), 1 - below(0)), 0)
    return RateRatio(
        at, quantile(0.5), quantile((1 - level) / 2), quantile((1 + level) / 2), p_value
    )


def _possible_dates(series: Series) -> Ints:
    """Watched periods with enough before them to compare with."""
    watched = series.watched
    enough = np.cumsum(watched) >= LEAST_BEFORE
    for group in series.treated, series.control:
        if group is not None:
            enough &= np.cumsum(group.counts * watched) > 0
    return 1 + np.flatnonzero(enough[:-1] & watched[1:])


def _thinned(dates: Ints, most: int) -> Ints:
    return dates[:: max(-(-len(dates) // most), 1)]
