"""A step in a structural time series, estimated under every hypothesis about the series' drift."""

from dataclasses import dataclass

import numpy as np

from roadrisk_models.arrays import Floats, Ints
from roadrisk_models.drift import Movement, hypotheses
from roadrisk_models.intervention.series import STEP_SD, Series

VALUES_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class Steps:
    """[hypotheses, dates]: the log ratio for a step at that date, and its evidence."""

    means: Floats
    variances: Floats
    log_weights: Floats


def estimate_steps(series: Series, dates: Ints, known: Ints, around: Ints) -> Steps:
    """Try a step at each date in turn, beside the `known` ones.

    The counts are linearised around a Poisson fit with steps at the dates in `around`.
    """
    movement, log_prior = hypotheses(series.period_days, len(series))
    values, noise = series.log_rates(around)
    design, precision = series.design(known)
    columns = np.column_stack([design, values, series.steps(dates)])
    rows = np.arange(len(log_prior))
    batches = np.array_split(rows, min(1 + len(rows) * columns.size // VALUES_AT_ONCE, len(rows)))
    parts = [
        _regress(*_whiten(columns, noise, movement.take(batch)), precision) for batch in batches
    ]
    means, variances, evidence = (np.concatenate(part) for part in zip(*parts, strict=True))
    return Steps(means, variances, evidence + log_prior[:, None])


def _whiten(columns: Floats, noise: Floats, movement: Movement) -> tuple[Floats, Floats]:
    """Kalman's standardised innovations [hypotheses, periods, columns], and log determinants."""
    keep = movement.persistence[:, None]
    walk, long_run = movement.walk_variance[:, None], movement.spell_variance[:, None]
    level, spell = np.zeros((2, len(keep), columns.shape[1]))
    level_variance, cross, spell_variance = np.zeros_like(keep), np.zeros_like(keep), long_run
    whitened = np.zeros((len(keep), *columns.shape))
    log_determinant = np.zeros(len(keep))
    for period, row in enumerate(columns):
        with_level, with_spell = level_variance + cross, spell_variance + cross
        variance = with_level + with_spell + movement.step_variance[:, None] + noise[period]
        surprise = row - level - spell
        if np.isfinite(noise[period]):
            whitened[:, period] = surprise / np.sqrt(variance)
            log_determinant += np.log(variance[:, 0])
        level = level + with_level / variance * surprise
        spell = (spell + with_spell / variance * surprise) * keep
        level_variance = level_variance - with_level**2 / variance + walk
        cross = (cross - with_level * with_spell / variance) * keep
        spell_variance = (spell_variance - with_spell**2 / variance - long_run) * keep**2 + long_run
    return whitened, log_determinant


def _regress(whitened: Floats, log_determinant: Floats, precision: Floats) -> tuple[Floats, ...]:
    """Each step's estimate, variance and marginal likelihood, with the design integrated out."""
    design, rest = np.split(whitened, [len(precision)], axis=2)
    information = design.swapaxes(1, 2) @ design + np.diag(precision)
    overlap = design.swapaxes(1, 2) @ rest
    explained = np.linalg.solve(information, overlap)
    squares = np.einsum("gtc,gtc->gc", rest, rest) - (overlap * explained).sum(axis=1)
    with_values = np.einsum("gt,gtc->gc", rest[:, :, 0], rest)
    with_values -= (overlap[:, :, :1] * explained).sum(axis=1)
    variances = 1 / (squares[:, 1:] + STEP_SD**-2)
    means = with_values[:, 1:] * variances
    without_step = log_determinant + np.linalg.slogdet(information)[1] + squares[:, 0]
    return means, variances, (means**2 / variances + np.log(variances) - without_step[:, None]) / 2
