"""Normal priors on runs of coefficients, and the choice of their spreads from the data.

Most candidate terms do nothing and a few do much, so a term's spread σ is, at even odds, zero
or drawn from a long-tailed (Lomax) law. Its posterior follows from the working (Gaussian) model,
the other terms integrated out.

The term then gets the one σ that shrinks it as far as the average over that posterior would.
Unlike picking the likeliest σ, this does not stake all on a chance pattern.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from roadrisk_models.arrays import Floats

_SWEEPS = 2
# Spreads to weigh, in units of a prior's scale; the first stands for zero.
_GRID = np.append(1e-3, np.geomspace(0.03, 30.0, 31))
_SLAB = _GRID[1:] / (1.0 + _GRID[1:]) ** 3
_BELIEF = np.append(0.5, 0.5 * _SLAB / _SLAB.sum())


@dataclass(frozen=True)
class Prior:
    """`size` consecutive coefficients, each normal about 0 with one shared spread."""

    size: int
    scale: float  # the spread if `fixed`; otherwise the order of spread to expect, if any
    fixed: bool = False


def precisions(priors: Sequence[Prior], spreads: Floats) -> Floats:
    """1/σ² for each coefficient."""
    return np.repeat(spreads**-2.0, [prior.size for prior in priors])


def choose_spreads(
    priors: Sequence[Prior], spreads: Floats, information: Floats, pull: Floats
) -> Floats:
    """Better spreads, term by term, where (information + diag(1/σ²)) β = pull."""
    spreads = spreads.copy()
    ends = np.cumsum([prior.size for prior in priors])
    for _ in range(_SWEEPS):
        covariance = np.linalg.inv(information + np.diag(precisions(priors, spreads)))
        for place, prior in enumerate(priors):
            if prior.fixed:
                continue
            own, old = slice(ends[place] - prior.size, ends[place]), spreads[place] ** -2.0
            variances, axes = np.linalg.eigh(covariance[own, own])
            across = covariance[:, own] @ axes
            # What the data and the other terms' priors say of this term, along its own axes.
            evidence = np.maximum(1.0 / variances - old, 0.0)
            spreads[place] = _averaged_spread(prior, evidence, pull @ across / variances)
            change = spreads[place] ** -2.0 - old
            covariance -= (across * (change / (1.0 + change * variances))) @ across.T
    return spreads


def _averaged_spread(prior: Prior, information: Floats, pull: Floats) -> float:
    if not information.max() * prior.scale**2 > 1e-6:
        # The data are silent, as for a class that the sample never met.
        return prior.scale / 2
    variance = (prior.scale * _GRID[:, None]) ** 2
    explained = (pull**2 * variance / (1.0 + variance * information)).sum(axis=1)
    log_likelihood = (explained - np.log1p(variance * information).sum(axis=1)) / 2.0
    weights = _BELIEF * np.exp(log_likelihood - log_likelihood.max())
    explained = np.maximum(explained, 1e-300)
    wanted = np.log(weights @ explained / weights.sum())
    return prior.scale * float(np.exp(np.interp(wanted, np.log(explained), np.log(_GRID))))
