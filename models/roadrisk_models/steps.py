"""Look for a threshold: one value of a variable at which the rate of incidents jumps."""

from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from roadrisk_models.arrays import Bools, Floats

__all__ = ["Step", "likeliest_step"]

_FEWEST_ON_A_SIDE = 5
# Cuts within this much log-likelihood of the best are about as good.
_AS_LIKELY = 1.5


class Step(NamedTuple):
    """The jump lies between `low` and `high`; `gain` is in log-likelihood over no jump."""

    low: float
    high: float
    gain: float


def likeliest_step(values: Floats, happened: Bools, expected: Floats) -> Step | None:
    """Try every cut of `values` [n], with Poisson means `expected` [n] scaled on either side."""
    distinct, place = np.unique(values, return_inverse=True)
    observed_below = np.cumsum(np.bincount(place, happened))[:-1]
    expected_below = np.cumsum(np.bincount(place, expected))[:-1]
    observed, total = float(happened.sum()), float(expected.sum())
    above = observed - observed_below
    allowed = np.flatnonzero(np.minimum(observed_below, above) >= _FEWEST_ON_A_SIDE)
    if not len(allowed):
        return None
    sides = ((observed_below, expected_below), (above, total - expected_below))
    gains = np.sum([xlogy(o[allowed], o[allowed] / e[allowed]) for o, e in sides], axis=0)
    gains -= observed * np.log(observed / total)
    good = allowed[gains >= gains.max() - _AS_LIKELY]
    return Step(float(distinct[good[0]]), float(distinct[good[-1] + 1]), float(gains.max()))
