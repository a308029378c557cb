"""Normal priors on runs of coefficients, and the choice of their spreads from the data.

A spread σ maximises the marginal likelihood of the working (Gaussian) model, times a weak gamma
prior that keeps it off zero and infinity when there are few incidents to go by.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from roadrisk_models.arrays import Floats

SPREAD_SHAPE = 0.5
_UPDATES = 8


@dataclass(frozen=True)
class Prior:
    """`size` consecutive coefficients, each normal about 0 with one shared spread."""

    size: int
    scale: float  # the spread if `fixed`; otherwise the order of spread to expect
    fixed: bool = False


def precisions(priors: Sequence[Prior], spreads: Floats) -> Floats:
    """1/σ² for each coefficient."""
    return np.repeat(spreads**-2.0, [prior.size for prior in priors])


def choose_spreads(
    priors: Sequence[Prior], spreads: Floats, information: Floats, pull: Floats
) -> Floats:
    """Better spreads by Fellner–Schall updates (Wood and Fasiolo 2017).

    The working model's coefficients solve (information + diag(1/σ²)) β = pull.
    """
    owner = np.repeat(np.arange(len(priors)), [prior.size for prior in priors])
    scales = np.array([prior.scale for prior in priors])
    fixed = np.array([prior.fixed for prior in priors])
    for _ in range(_UPDATES):
        precision = precisions(priors, spreads)
        covariance = np.linalg.inv(information + np.diag(precision))
        used = np.maximum(1.0 - precision * np.diag(covariance), 0.0)
        freedom = np.bincount(owner, used, len(priors))
        size = np.bincount(owner, precision * (covariance @ pull) ** 2, len(priors))
        growth = np.sqrt((size + SPREAD_SHAPE) / (freedom + spreads / scales))
        spreads = np.where(fixed, spreads, spreads * growth)
    return spreads
