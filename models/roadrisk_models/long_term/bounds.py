"""Bounds on counts and totals whose own mean is uncertain."""

import numpy as np
from scipy import stats

from roadrisk_models.arrays import Floats, Ints


def count_law(mean: Floats, relative_variance: Floats) -> tuple[Floats, Floats]:
    """SciPy's `n` and `p` for a negative binomial of variance mean + relative_variance·mean²."""
    shape = 1 / np.maximum(relative_variance, 1e-9)
    return shape, shape / (shape + mean)


def count_bounds(mean: Floats, relative_variance: Floats, level: float) -> tuple[Ints, Ints]:
    """Whole numbers, both included, each passed with a chance of at most (1 − level) / 2."""
    tail = (1 - level) / 2
    shape, p = np.broadcast_arrays(*count_law(mean, relative_variance))
    lower, upper = np.zeros((2, *p.shape), dtype=np.int64)
    # Most section-hours expect next to nothing, and a quantile search is slow.
    none = p**shape
    for bound, share in (lower, tail), (upper, 1 - tail):
        some = none < share
        bound[some] = stats.nbinom.ppf(share, shape[some], p[some])
    return lower, upper


def total_bounds(
    mean: Floats, variance: Floats, chance_of_none: Floats, level: float
) -> tuple[Floats, Floats]:
    """Bounds on a sum of sizes: nothing at all, or else a gamma with the remaining moments."""
    some = np.maximum(1 - chance_of_none, 1e-12)
    mean_if_some = np.maximum(mean / some, 1e-12)
    variance_if_some = np.maximum((variance + mean**2) / some - mean_if_some**2, 1e-12)
    scale = variance_if_some / mean_if_some

    def quantile(share: float) -> Floats:
        within = np.clip((share - chance_of_none) / some, 0, 1)
        return np.where(mean > 0, stats.gamma.ppf(within, mean_if_some / scale, scale=scale), 0)

    return quantile((1 - level) / 2), quantile((1 + level) / 2)


def envelope(paths: Floats, level: float) -> tuple[Floats, Floats]:
    """A band that holds this share of simulated paths [paths, steps] from start to finish.

    Each step's own quantiles give the band its lopsided shape, which is then widened as a whole.
    """
    low, middle, high = np.quantile(paths, [0.025, 0.5, 0.975], axis=0)
    # Counts move in whole steps, so no side of the band is narrower than one.
    below, above = np.maximum(middle - low, 1), np.maximum(high - middle, 1)
    furthest = np.maximum((paths - middle) / above, (middle - paths) / below).max(axis=1)
    reach = np.quantile(furthest, level, method="higher") + 1e-9
    return np.maximum(middle - reach * below, paths.min()), middle + reach * above
