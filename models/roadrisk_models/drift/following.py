"""Follow a level through daily counts, and say what is known of it for any later day.

The filter is a dynamic generalised linear model: normal beliefs about the level, the current spell
and the level's slope, a negative binomial for the day's count, and the gamma's update in between.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln, softmax

from roadrisk_models.arrays import Floats, Ints
from roadrisk_models.drift.hypotheses import YEAR_DAYS, Movement, hypotheses

FIRST_LEVEL_VARIANCE = 0.1
HYPOTHESES_KEPT = 96
# Most rates that seem to be on a slope are only wandering, so a slope has to earn its place.
SLOPE_CHANCE = 0.25
YEARLY_SLOPE_SD = 0.12
SLOPE_LASTS_DAYS = 5 * YEAR_DAYS
_SLOPE_KEPT = np.exp(-1 / SLOPE_LASTS_DAYS)


@dataclass(frozen=True)
class Drift:
    """What was known on the morning of each day of a log, and of the day after its last."""

    movement: Movement
    slope_variance: float  # in the long run
    means: Floats  # [days + 1, 3]: level, spell and the level's daily slope, in logs
    covariances: Floats  # [days + 1, 3, 3]

    @property
    def yearly_change(self) -> float:
        """The share by which the level was rising, per year, at the log's end."""
        return float(np.expm1(self.means[-1, 2] * YEAR_DAYS))

    def outlook(self, days: Ints, origin: int) -> tuple[Floats, Floats]:
        """The rate's expected factor on these days, and the covariance of its logarithm.

        Only counts before day `origin` are used. Days before the log are as uncertain as days that
        far after it.
        """
        origin = min(max(origin, 0), len(self.means) - 1)
        ahead, known = np.abs(days - origin), self.covariances[origin]
        lasting = self.movement.persistence[0] ** ahead
        loadings = np.column_stack([np.ones(len(days)), lasting, _slope_sum(ahead)])
        moving = self.movement.covariance(ahead)
        covariance = loadings @ known @ loadings.T + moving
        covariance += self.slope_variance * _later_slopes_covariance(ahead)
        # The level is as likely to rise as to fall in the mean, so its walk and slope add nothing.
        passing = np.diag(moving) - self.movement.walk_variance[0] * ahead
        passing += ((loadings[:, :2] @ known[:2, :2]) * loadings[:, :2]).sum(axis=1)
        return np.exp(loadings @ self.means[origin] + passing / 2), covariance


def follow_drift(counts: Floats, expected: Floats, *, carry_trend: bool = True) -> Drift:
    """Follow daily counts against a pattern's expected ones; a day expecting 0 was not watched.

    With `carry_trend`, a slope goes on beyond the last count as far as the counts bear it out.
    """
    movement, slope_variance, log_weights = _with_slopes(len(counts), carry_trend)
    mornings = _filter(counts, expected, movement, slope_variance)
    for count, (_, _, mean, variance) in zip(counts, mornings, strict=False):
        if mean[0] > 0:
            log_weights = log_weights + _log_probability(count, mean, variance)

    best = np.argsort(log_weights)[-HYPOTHESES_KEPT:]
    movement, weights = movement.take(best), softmax(log_weights[best])
    kept = list(_filter(counts, expected, movement, slope_variance[best]))
    states, doubts = (np.array([morning[part] for morning in kept]) for part in (0, 1))
    means = states @ weights
    apart = states - means[:, :, None]
    covariances = doubts @ weights + (apart * weights) @ apart.swapaxes(1, 2)
    # The first beliefs were centred on these same counts, which makes a tiny log too sure.
    total = max(counts.sum(), 1)
    unearned = 1 / total - 1 / (total + 1 / FIRST_LEVEL_VARIANCE)
    covariances[:, 0, 0] += unearned
    means[:, 0] -= unearned / 2
    return Drift(movement.mean(weights), float(slope_variance[best] @ weights), means, covariances)


def _with_slopes(days: int, carry_trend: bool) -> tuple[Movement, Floats, Floats]:
    """The hypotheses, each one's variance of the slope, and their log prior weights."""
    movement, log_prior = hypotheses(step_days=1, steps=days)
    # A slope cannot be told from a walk that is wider than it.
    calm = carry_trend & (movement.walk_variance * YEAR_DAYS < YEARLY_SLOPE_SD**2)
    rows = np.append(np.arange(len(calm)), np.flatnonzero(calm))
    sloped = np.arange(len(rows)) >= len(calm)
    chance = np.where(sloped, SLOPE_CHANCE, 1 - SLOPE_CHANCE * calm[rows])
    slope_variance = sloped * (YEARLY_SLOPE_SD / YEAR_DAYS) ** 2
    return movement.take(rows), slope_variance, log_prior[rows] + np.log(chance)


def _filter(
    counts: Floats, expected: Floats, movement: Movement, slope_variance: Floats
) -> Iterator[tuple[Floats, Floats, Floats, Floats]]:
    """Each morning's state [3, H] and its covariance, and the day's mean and log variance [H]."""
    ones, diagonal = np.ones_like(movement.persistence), np.eye(3)[:, :, None]
    kept = np.array([ones, movement.persistence, _SLOPE_KEPT * ones])
    kept_twice = kept * kept[:, None]
    first = np.array([FIRST_LEVEL_VARIANCE * ones, movement.spell_variance, slope_variance])
    overnight = diagonal * first * (1 - kept**2)
    overnight[0, 0] = movement.walk_variance
    state, doubt = np.zeros_like(kept), diagonal * first
    # The pattern was fitted to these counts, so its factor starts with a mean of 1.
    state[0] = -(FIRST_LEVEL_VARIANCE + movement.spell_variance + movement.step_variance) / 2
    for count, pattern in zip([*counts.tolist(), 0], [*expected.tolist(), 0], strict=True):
        with_rate = doubt[0] + doubt[1]
        variance = with_rate[0] + with_rate[1] + movement.step_variance
        mean = pattern * np.exp(state[0] + state[1] + variance / 2)
        yield state, doubt, mean, variance

        spread, seen = 1 + variance * mean, 1 + variance * count
        # The state is a mean of logs, which rises by half of the variance that the count removes.
        surprise = np.log(seen / spread) / variance + (1 - 1 / seen) / 2 if pattern else 0.0
        state = state + with_rate * surprise
        doubt = doubt - with_rate * (with_rate * (mean / spread))[:, None]
        state[0] += state[2]
        doubt[0] += doubt[2]
        doubt[:, 0] += doubt[:, 2]
        state *= kept
        doubt *= kept_twice
        doubt += overnight


def _slope_sum(days: Ints) -> Floats:
    """How far a fading slope of 1 moves the level in so many days."""
    return (1 - _SLOPE_KEPT**days) / (1 - _SLOPE_KEPT)


def _later_slopes_covariance(days: Ints) -> Floats:
    """Of the level's moves, for a slope of variance 1 whose value on day 0 is known."""

    def variance(spans: Ints) -> Floats:
        return (spans * (1 + _SLOPE_KEPT) - 2 * _SLOPE_KEPT * _slope_sum(spans)) / (1 - _SLOPE_KEPT)

    own, apart = variance(days), variance(np.abs(days - days[:, None]))
    return (own + own[:, None] - apart) / 2 - np.outer(_slope_sum(days), _slope_sum(days))


def _log_probability(count: float, mean: Floats, variance: Floats) -> Floats:
    """Negative binomial, less the term in the count alone."""
    shape = 1 / variance
    odds = mean * variance
    return (
        gammaln(count + shape)
        - gammaln(shape)
        + count * np.log(odds)
        - (count + shape) * np.log1p(odds)
    )
