"""Does a safety function fit? A test for overdispersion, and cumulated residuals."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, ndtri

from roadrisk_models.arrays import Floats
from roadrisk_models.counts.fitting import CountFit
from roadrisk_models.glm import RatioTest


def overdispersion_test(poisson: CountFit, negative_binomial: CountFit) -> RatioTest:
    """The likelihood-ratio test of 1/k = 0. That is a boundary, which halves the χ² tail."""
    statistic = max(2 * (negative_binomial.log_likelihood - poisson.log_likelihood), 0.0)
    return RatioTest(statistic, 1, float(chdtrc(1, statistic)) / 2 if statistic > 0 else 1.0)


@dataclass(frozen=True)
class Cure:
    """Residuals cumulated up to each distinct value of a covariate, with bounds ±`bound`."""

    values: Floats
    cumulated: Floats
    bound: Floats

    @property
    def share_outside(self) -> float:
        """Of the values before the last, where the bounds close to zero."""
        outside = np.abs(self.cumulated[:-1]) > self.bound[:-1]
        return float(outside.mean()) if len(outside) else 0.0


def cure(covariate: Floats, residuals: Floats, level: float = 0.95) -> Cure:
    """With S the running sum of squared residuals, the bound is z √(S (1 - S / S_total)).

    Rows that tie on the covariate enter together, so the order of the rows does not matter.
    """
    values, group = np.unique(covariate, return_inverse=True)
    squares = np.cumsum(np.bincount(group, residuals**2))
    remaining = 1 - squares / squares[-1] if squares[-1] > 0 else 0.0
    bound = ndtri((1 + level) / 2) * np.sqrt(squares * remaining)
    return Cure(values, np.cumsum(np.bincount(group, residuals)), bound)
