"""Follow a level through daily counts, and say what is known of it for any later day.

The filter is a dynamic generalised linear model: normal beliefs about the level and the current
spell, a negative binomial for the day's count, and the gamma's update in between.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln, softmax

from roadrisk_models.arrays import Floats, Ints
from roadrisk_models.drift.hypotheses import Movement, hypotheses

FIRST_LEVEL_VARIANCE = 0.1
HYPOTHESES_KEPT = 64


@dataclass(frozen=True)
class Drift:
    """What was known on the morning of each day of a log, and of the day after its last."""

    movement: Movement
    means: Floats  # [days + 1, 2]: level and spell, in logs
    covariances: Floats  # [days + 1, 2, 2]

    def outlook(self, days: Ints, origin: int) -> tuple[Floats, Floats]:
        """The rate's expected factor on these days, and the covariance of its logarithm.

        Only counts before day `origin` are used. Days before the log are as uncertain as days that
        far after it.
        """
        origin = min(max(origin, 0), len(self.means) - 1)
        ahead = np.abs(days - origin)
        loadings = np.column_stack([np.ones(len(days)), self.movement.persistence[0] ** ahead])
        covariance = loadings @ self.covariances[origin] @ loadings.T
        covariance += self.movement.covariance(ahead)
        # The level is as likely to rise as to fall in the mean, so its walk adds nothing here.
        passing = np.diag(covariance) - self.movement.walk_variance[0] * ahead
        return np.exp(loadings @ self.means[origin] + passing / 2), covariance


def follow_drift(counts: Floats, expected: Floats) -> Drift:
    """Follow daily counts against a pattern's expected ones; a day expecting 0 was not watched."""
    movement, log_weights = hypotheses(step_days=1, steps=len(counts))
    for count, (_, mean, variance) in zip(
        counts, _filter(counts, expected, movement), strict=False
    ):
        if mean[0] > 0:
            log_weights = log_weights + _log_probability(count, mean, variance)

    best = np.argsort(log_weights)[-HYPOTHESES_KEPT:]
    movement, weights = movement.take(best), softmax(log_weights[best])
    beliefs = np.array([belief for belief, _, _ in _filter(counts, expected, movement)])
    means = beliefs[:, :2] @ weights
    apart = beliefs[:, :2] - means[:, :, None]
    within = (beliefs[:, [2, 3, 3, 4]] @ weights).reshape(-1, 2, 2)
    covariances = within + (apart * weights) @ apart.swapaxes(1, 2)
    # The first beliefs were centred on these same counts, which makes a tiny log too sure.
    total = max(counts.sum(), 1)
    unearned = 1 / total - 1 / (total + 1 / FIRST_LEVEL_VARIANCE)
    covariances[:, 0, 0] += unearned
    means[:, 0] -= unearned / 2
    return Drift(movement.mean(weights), means, covariances)


def _filter(
    counts: Floats, expected: Floats, movement: Movement
) -> Iterator[tuple[tuple[Floats, ...], Floats, Floats]]:
    """Each morning's beliefs, with the day's mean and log variance, under every hypothesis."""
    keep = movement.persistence
    keep_twice = keep**2
    new_spell = movement.spell_variance * (1 - keep_twice)
    spell = cross = np.zeros_like(keep)
    # The pattern was fitted to these counts, so its factor starts with a mean of 1.
    level = -(FIRST_LEVEL_VARIANCE + movement.spell_variance + movement.step_variance) / 2
    level_variance = np.full_like(keep, FIRST_LEVEL_VARIANCE)
    spell_variance = movement.spell_variance
    for count, pattern in zip([*counts.tolist(), 0], [*expected.tolist(), 0], strict=True):
        with_level, with_spell = level_variance + cross, spell_variance + cross
        variance = with_level + with_spell + movement.step_variance
        mean = pattern * np.exp(level + spell + variance / 2)
        yield (level, spell, level_variance, cross, spell_variance), mean, variance

        spread = 1 + variance * mean
        surprise = np.log((1 + variance * count) / spread) / variance if pattern else 0.0
        gain = mean / spread
        level = level + with_level * surprise
        spell = (spell + with_spell * surprise) * keep
        level_variance = level_variance - with_level**2 * gain + movement.walk_variance
        cross = (cross - with_level * with_spell * gain) * keep
        spell_variance = (spell_variance - with_spell**2 * gain) * keep_twice + new_spell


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
