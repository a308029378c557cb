"""The ways in which a log rate might move, as a grid with prior weights.

A short log cannot say how much its level wanders, and the best-fitting answer is often "not at
all". Averaging over the grid keeps that doubt in the bounds.
"""

from dataclasses import dataclass

import numpy as np

from roadrisk_models.arrays import Floats, Ints

YEAR_DAYS = 365.2425
YEARLY_WALK_SD = (0.02, 0.035, 0.06, 0.1, 0.17, 0.3, 0.55, 1.0)
LONGEST_WALK_YEARS = 10
SPELL_SD = (0.01, 0.03, 0.06, 0.11, 0.2, 0.4)
SPELL_STEPS = (2.0, 7.0, 25.0)
STEP_SD = (0.015, 0.05, 0.1, 0.16, 0.24, 0.36, 0.6)


@dataclass(frozen=True)
class Movement:
    """log rate = random walk + AR(1) spell + independent noise; one entry per hypothesis."""

    walk_variance: Floats  # added in each step
    spell_variance: Floats  # in the long run
    persistence: Floats  # the share of a spell that is left a step later
    step_variance: Floats

    def take(self, rows: Ints) -> "Movement":
        return Movement(
            self.walk_variance[rows],
            self.spell_variance[rows],
            self.persistence[rows],
            self.step_variance[rows],
        )

    def mean(self, weights: Floats) -> "Movement":
        """The one hypothesis that stands for a weighted mixture of them."""
        spell = weights @ self.spell_variance
        return Movement(
            np.array([weights @ self.walk_variance]),
            np.array([spell]),
            np.array([(weights * self.spell_variance) @ self.persistence / spell]),
            np.array([weights @ self.step_variance]),
        )

    def covariance(self, steps: Ints) -> Floats:
        """Between these steps under the first hypothesis, given the level and spell at step 0."""
        apart = np.abs(np.subtract.outer(steps, steps))
        since = self.persistence[0] ** steps
        return (
            self.walk_variance[0] * np.minimum.outer(steps, steps)
            + self.spell_variance[0] * (self.persistence[0] ** apart - np.outer(since, since))
            + self.step_variance[0] * (apart == 0)
        )


def hypotheses(step_days: float, steps: int) -> tuple[Movement, Floats]:
    """The grid for a series of so many steps of this length, and each point's log prior weight."""
    grid = np.meshgrid(YEARLY_WALK_SD, SPELL_SD, SPELL_STEPS, STEP_SD)
    walk, spell, lasts, noise = (axis.ravel() for axis in grid)
    # Log-normal, about a tenth a year for the level and 6 % for a spell.
    log_prior = -(np.log(walk / 0.1) ** 2 + (np.log(spell / 0.06) / 1.2) ** 2) / 2
    # Left to walk for a century, a level would reach rates that no log shows.
    step_years = min(step_days / YEAR_DAYS, LONGEST_WALK_YEARS / steps)
    movement = Movement(walk**2 * step_years, spell**2, np.exp(-1 / lasts), noise**2)
    return movement, log_prior
