"""Wood's (2005) intervals for a safety function, and the exact ones of the same mixture."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import betainc, gammainc, gammaincc, ndtri

from roadrisk_models.arrays import Bools, Floats
from roadrisk_models.choices import CountFamily
from roadrisk_models.counts.fitting import CountFit

_HALVINGS = 30
# Beyond this a mean is all but unknown, and wider intervals would only overflow.
_LARGEST_VARIANCE = 100.0


@dataclass(frozen=True)
class Intervals:
    """For n sites. An interval is [2, n], lower and upper; a bound is one-sided."""

    mean: Floats
    mean_interval: Floats
    safety_interval: Floats  # of a new site's own mean; NaN unless negative binomial
    exact_safety_interval: Floats
    count_bound: Floats  # holds whatever the distribution
    exact_count_bound: Floats
    exact_count_interval: Floats


def intervals(
    fit: CountFit, x: Floats, offset: Floats | float = 0.0, level: float = 0.95
) -> Intervals:
    mean = fit.mean(x, offset)
    variance = np.minimum(fit.log_mean_variance(x), _LARGEST_VARIANCE)
    tails = np.array([(1 - level) / 2, (1 + level) / 2])
    z = ndtri(tails)[:, None]
    # The variance of sites' own means about μ, over μ².
    between = 1 / fit.k + fit.zero_share / (1 - fit.zero_share)
    safety_variance = mean**2 * (variance + (variance + 1) * between)
    mixture = _Mixture(fit, mean, variance)
    safety = exact_safety = np.full((2, len(mean)), np.nan)
    if fit.family is CountFamily.NEGATIVE_BINOMIAL:
        safety = np.maximum(mean + z * np.sqrt(safety_variance), 0)
        exact_safety = np.array([mixture.safety_quantile(tail) for tail in tails])
    return Intervals(
        mean=mean,
        mean_interval=mean * np.exp(z * np.sqrt(variance)),
        safety_interval=safety,
        exact_safety_interval=exact_safety,
        count_bound=count_bound(mean, mean + safety_variance, 1 - level),
        exact_count_bound=mixture.count_quantile(level),
        exact_count_interval=np.array([mixture.count_quantile(tail) for tail in tails]),
    )


def count_bound(mean: Floats, variance: Floats, alpha: float) -> Floats:
    """A count that no distribution on 0, 1, 2... with these moments exceeds more often than α."""
    square = np.select(
        [mean <= 0.5, mean < 1],
        [
            mean**2 + (variance - mean**2) / alpha,
            1 + mean**2 + (mean**2 + variance - mean * (1 + 2 * alpha)) / alpha,
        ],
        variance * (1 - alpha) / alpha,
    )
    return np.where(mean <= alpha, 0.0, np.floor(mean + np.sqrt(square)))


class _Mixture:
    """A new site: the function's mean is lognormal, and the fitted family lies about it."""

    def __init__(self, fit: CountFit, mean: Floats, variance: Floats) -> None:
        self._fit, self._mean, self._sd = fit, mean, np.sqrt(variance)
        # The trapezoid rule is all but exact once its step is below the integrand's own width.
        sharpness = np.max(self._sd * np.sqrt(fit.k if fit.k < math.inf else mean), initial=1.0)
        nodes = np.linspace(-6, 6, min(int(17 * sharpness), 400) | 1)
        self._weights = np.exp(-(nodes**2) / 2) / np.exp(-(nodes**2) / 2).sum()
        self._means = mean[:, None] * np.exp(self._sd[:, None] * nodes)

    def safety_quantile(self, probability: float) -> Floats:
        k = self._fit.k
        if k == math.inf:
            return self._mean * np.exp(ndtri(probability) * self._sd)

        def reached(log_ratio: Floats) -> Bools:
            safety = self._mean * np.exp(log_ratio)
            return gammainc(k, k * safety[:, None] / self._means) @ self._weights >= probability

        low, high = np.full_like(self._mean, -100.0), np.full_like(self._mean, 100.0)
        return self._mean * np.exp(_bisect(reached, low, high, lambda middle: middle, _HALVINGS))

    def count_quantile(self, probability: float) -> Floats:
        def reached(count: Floats) -> Bools:
            return self._count_cdf(count[:, None]) @ self._weights >= probability

        low, high = np.full_like(self._mean, -1.0), np.ceil(self._mean)
        while (short := ~reached(high) & (high < 1e15)).any():
            low, high = np.where(short, high, low), np.where(short, 2 * high + 1, high)
        return _bisect(reached, low, high, np.ceil, math.ceil(np.log2(np.max(high - low))))

    def _count_cdf(self, count: Floats) -> Floats:
        k, zero_share = self._fit.k, self._fit.zero_share
        if k < math.inf:
            return betainc(k, count + 1, k / (k + self._means))
        return zero_share + (1 - zero_share) * gammaincc(count + 1, self._means / (1 - zero_share))


def _bisect(
    reached: Callable[[Floats], Bools],
    low: Floats,
    high: Floats,
    rounded: Callable[[Floats], Floats],
    halvings: int,
) -> Floats:
    """The least value in (low, high] that has `reached` true, for each row."""
    for _ in range(halvings):
        middle = rounded((low + high) / 2)
        enough = reached(middle)
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return high + 0.0
