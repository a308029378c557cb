"""Bounds on counts whose own mean is uncertain."""

import numpy as np
from scipy import stats

from roadrisk_models.arrays import Floats, Ints


def count_bounds(mean: Floats, relative_variance: Floats, level: float) -> tuple[Ints, Ints]:
    """Whole numbers, both included, each passed with a chance of at most (1 − level) / 2.

    The count is negative binomial, with variance mean + relative_variance·mean².
    """
    tail, shape = (1 - level) / 2, 1 / np.maximum(relative_variance, 1e-9)
    shape, p = np.broadcast_arrays(shape, shape / (shape + mean))
    lower, upper = np.zeros((2, *p.shape), dtype=np.int64)
    # Most section-hours expect next to nothing, and a quantile search is slow.
    none = p**shape
    for bound, share in (lower, tail), (upper, 1 - tail):
        some = none < share
        bound[some] = stats.nbinom.ppf(share, shape[some], p[some])
    return lower, upper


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
