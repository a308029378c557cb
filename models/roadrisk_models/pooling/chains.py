"""Section terms along carriageways: a first-order autoregression from neighbour to neighbour.

With G sections of q terms each, in road order, the penalised information is a band matrix of
width q, so that the work grows with G and not with G³.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import cho_solve_banded, cholesky_banded
from scipy.optimize import minimize
from scipy.special import expit, logit

from roadrisk_models.arrays import Bools, Floats
from roadrisk_models.pooling.priors import Prior

# A weak gamma prior keeps a spread off zero and infinity when there are few incidents to go by.
_SPREAD_SHAPE = 0.5


@dataclass(frozen=True)
class ChainPrior:
    """The prior of all section terms [G, q]."""

    priors: Sequence[Prior]  # over the q terms
    linked: Bools  # [G]: the section follows the one before it on the road
    spreads: Floats  # one for each prior
    correlations: Floats  # between neighbours, one for each prior

    @classmethod
    def initial(cls, priors: Sequence[Prior], linked: Bools) -> "ChainPrior":
        return cls(
            priors,
            linked,
            np.array([prior.scale for prior in priors]),
            np.array([0.0 if prior.fixed else 0.5 for prior in priors]),
        )

    def precision(self) -> tuple[Floats, Floats]:
        """The precision's diagonal, and each term's entry with the next section's; both [G, q]."""
        sizes = [prior.size for prior in self.priors]
        own, rho = np.repeat(self.spreads**-2.0, sizes), np.repeat(self.correlations, sizes)
        leads = np.append(self.linked[1:], False)
        links = self.linked.astype(float) + leads
        return (
            own * (1.0 + np.outer(links, rho**2 / (1.0 - rho**2))),
            -np.outer(leads, own * rho / (1.0 - rho**2)),
        )

    def penalty(self, effects: Floats) -> float:
        """Minus the log prior density of `effects` [G, q], but for its constant."""
        diagonal, onward = self.precision()
        neighbours = np.sum(onward[:-1] * effects[:-1] * effects[1:])
        return float(0.5 * np.sum(diagonal * effects**2) + neighbours)

    def factor(self, band: Floats) -> Floats:
        """The Cholesky factor of the information, given `as_band`, plus this prior's precision."""
        diagonal, onward = self.precision()
        total = band.copy(order="F")
        total[0] += diagonal.ravel()
        total[-1] += onward.ravel()
        return cholesky_banded(total, lower=True, overwrite_ab=True, check_finite=False)

    def chosen(self, band: Floats, pull: Floats) -> "ChainPrior":
        """The spreads and correlations that are likeliest in the working model."""
        free = np.array([not prior.fixed for prior in self.priors])
        if not free.any():
            return self
        scales = np.array([prior.scale for prior in self.priors])[free]
        sizes = np.array([prior.size for prior in self.priors])[free]

        def at(point: Floats) -> "ChainPrior":
            spreads, correlations = self.spreads.copy(), self.correlations.copy()
            spreads[free] = np.exp(point[: len(sizes)])
            correlations[free] = expit(point[len(sizes) :])
            return replace(self, spreads=spreads, correlations=correlations)

        def cost(point: Floats) -> float:
            trial = at(point)
            sigma, rho = trial.spreads[free], trial.correlations[free]
            factor = trial.factor(band)
            volume = len(self.linked) * np.log(sigma) + self.linked.sum() * np.log1p(-(rho**2)) / 2
            evidence = pull @ solve(factor, pull) / 2 - np.log(factor[0]).sum() - sizes @ volume
            belief = _SPREAD_SHAPE * np.log(sigma) - sigma / scales + np.log(rho * (1.0 - rho))
            return -float(evidence + belief.sum())

        found = minimize(
            cost,
            np.concatenate([np.log(self.spreads[free]), logit(self.correlations[free])]),
            method="L-BFGS-B",
            bounds=[(-6.0, 1.5)] * len(sizes) + [(-4.0, 4.0)] * len(sizes),
            options={"maxiter": 5, "eps": 1e-5, "gtol": 0.05},
        )
        return at(found.x)

    def covariances(self, blocks: Floats) -> Floats:
        """Each section's own block [G, q, q] of the inverse of `blocks` plus this precision."""
        diagonal, onward = self.precision()
        inverse = np.empty_like(blocks)
        for g, block in enumerate(blocks):
            pivot = block + np.diag(diagonal[g])
            if self.linked[g]:
                pivot -= inverse[g - 1] * np.outer(onward[g - 1], onward[g - 1])
            inverse[g] = np.linalg.inv(pivot)
        for g in np.flatnonzero(self.linked)[::-1]:
            gain = inverse[g - 1] * onward[g - 1]
            inverse[g - 1] += gain @ inverse[g] @ gain.T
        return inverse


def as_band(blocks: Floats) -> Floats:
    """The block-diagonal matrix of `blocks` [G, q, q] in LAPACK's lower band form [q + 1, G q]."""
    count, size, _ = blocks.shape
    band = np.zeros((size + 1, count, size))
    for below in range(size):
        band[below, :, : size - below] = np.diagonal(blocks, -below, axis1=1, axis2=2)
    return np.asfortranarray(band.reshape(size + 1, count * size))


def solve(factor: Floats, right: Floats) -> Floats:
    """Solve with the matrix whose `ChainPrior.factor` is given."""
    return cho_solve_banded((factor, True), right, check_finite=False)
