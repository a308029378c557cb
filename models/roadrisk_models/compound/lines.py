"""Lines u + v·τ that a standard process crosses with a given probability, however long it runs."""

import numpy as np
from scipy.optimize import brentq
from scipy.stats import poisson


def total_intercept(
    slope: float, alpha: float, event_rate: float = 1.0, size_rate: float = 1.0
) -> float:
    """u for the sum of exponential sizes, from the ruin probability (1 − p)·exp(−p·g·u)."""
    load = event_rate / size_rate / slope
    _check(load)
    return max(0.0, float(np.log(load / alpha)) / ((1 - load) * size_rate))


def count_crossing(intercept: float, slope: float) -> float:
    """The probability that a unit Poisson count ever passes the line.

    The paper's finite sum alternates, and its terms cancel ruinously. This one has only positive
    terms: the count last meets the line at some whole number k, and then stays below for good.
    """
    load = 1 / slope
    _check(load)
    terms = int(60 / (load - 1 - np.log(load)) + 10 * (intercept + 1) / (1 - load))
    k = np.floor(intercept) + 1 + np.arange(terms)
    return float((1 - load) * poisson.pmf(k, load * (k - intercept)).sum())


def count_intercept(slope: float, alpha: float) -> float:
    """u for the count."""
    if count_crossing(0, slope) <= alpha:
        return 0.0
    # The count is tamer than the sum of exponential sizes, whose line therefore lies higher.
    highest = total_intercept(slope, alpha) + 1
    return float(brentq(lambda u: count_crossing(u, slope) - alpha, 0, highest))


def _check(load: float) -> None:
    if not 0 < load < 1:
        raise ValueError("The line must rise faster than the process does on average.")
