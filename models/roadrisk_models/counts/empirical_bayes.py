"""A site's own record weighed against that of sites like it, and before-and-after studies."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincc, gammaincinv, ndtri

from roadrisk_models.arrays import Floats


@dataclass(frozen=True)
class SiteEstimate:
    """Each site's own mean, over the same span as its count."""

    weight: Floats  # on the safety function
    estimate: Floats
    variance: Floats
    interval: Floats  # [2, n]
    p_excess: Floats  # that the site's mean is above the function's


def empirical_bayes(
    expected: Floats, observed: Floats, k: float, level: float = 0.95
) -> SiteEstimate:
    """w = 1 / (1 + μ/k); the estimate wμ + (1 - w)x has variance (x + k) / (1 + k/μ)²."""
    weight = 1 / (1 + expected / k)
    estimate = weight * expected + (1 - weight) * observed
    if k == math.inf:
        # Sites do not differ from the function, so their own records add nothing.
        nothing = np.zeros(len(estimate))
        return SiteEstimate(weight, estimate, nothing, np.stack([estimate, estimate]), nothing)
    shape, scale = observed + k, expected / (expected + k)
    tails = np.array([[(1 - level) / 2], [(1 + level) / 2]])
    interval = gammaincinv(shape, tails) * scale
    return SiteEstimate(
        weight, estimate, shape * scale**2, interval, gammaincc(shape, expected + k)
    )


@dataclass(frozen=True)
class BeforeAfter:
    """An effect is the ratio of incidents with the treatment to incidents without it."""

    without_treatment: Floats  # each site's expected count afterwards, had nothing been done
    effect: float
    standard_error: float
    interval: tuple[float, float]
    naive_effect: float  # takes the count before at face value; NaN if that is zero


def before_after(
    expected_before: Floats,
    observed_before: Floats,
    expected_after: Floats,
    observed_after: Floats,
    k: float,
    level: float = 0.95,
    trend: BeforeAfter | None = None,
) -> BeforeAfter:
    """The empirical Bayes study of treated sites.

    Sites are chosen for a bad record, which is partly bad luck and would have ended anyway. So
    the count after is set against the empirical Bayes estimate before, carried forward by the
    change in the safety function's expectation. `trend` is the same study of untreated sites:
    whatever befell them would have befallen these too.
    """
    before = empirical_bayes(expected_before, observed_before, k)
    growth = expected_after / expected_before * (trend.effect if trend else 1.0)
    without = growth * before.estimate
    count = float(observed_after.sum())
    doubt = float(growth**2 @ before.variance / without.sum() ** 2)
    if trend:
        doubt += (trend.standard_error / trend.effect) ** 2
    scale = float(1 / (without.sum() * (1 + doubt)))
    naive = float(growth @ observed_before)
    naive_effect = count / naive if naive else math.nan
    if count == 0:
        return BeforeAfter(
            without, 0.0, math.nan, (0.0, -math.log((1 - level) / 2) * scale), naive_effect
        )
    effect, log_error = count * scale, math.sqrt(1 / count + doubt)
    spread = math.exp(ndtri((1 + level) / 2) * log_error)
    interval = (effect / spread, effect * spread)
    return BeforeAfter(without, effect, effect * log_error / (1 + doubt), interval, naive_effect)
