"""The multinomial logit (Montero and Barceló 1997, §4.4), with coefficients that sum to zero.

P(type k | x) = exp(x′B_k) / Σ_j exp(x′B_j).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import helmert
from scipy.special import log_softmax, softmax

from roadrisk_models.arrays import Floats, Ints
from roadrisk_models.errors import CannotFit
from roadrisk_models.pooling.priors import Prior, choose_spreads, precisions

__all__ = ["MultinomialFit", "fit_multinomial"]

_CHOOSING_ROUNDS = range(1, 5)
_MOST_ROUNDS = 60


@dataclass(frozen=True)
class MultinomialFit:
    coefficients: Floats  # B [p, K]; each row sums to zero
    covariances: Floats  # [K, p, p]: of each type's column of B
    log_likelihood: float
    converged: bool

    def shares(self, x: Floats) -> Floats:
        """Each type's probability [n, K]."""
        return softmax(x @ self.coefficients, axis=-1)


def fit_multinomial(
    x: Floats, types: Ints, type_count: int, priors: Sequence[Prior] | None = None
) -> MultinomialFit:
    """Fit `types` [n], coded from 0, on x [n, p]; `priors` cover the columns, or None for none."""
    width = x.shape[1]
    if type_count < 2:
        return MultinomialFit(np.zeros((width, 1)), np.zeros((1, width, width)), 0.0, True)
    x = np.asarray(x, dtype=np.float64)
    # Orthonormal contrasts keep the sum at zero and treat all types alike.
    contrasts, free = helmert(type_count), type_count - 1
    observed = np.eye(type_count)[types]
    priors = [
        Prior(prior.size * free, prior.scale, prior.fixed)
        for prior in priors or [Prior(width, np.inf, fixed=True)]
    ]
    spreads = np.array([prior.scale for prior in priors])
    all_fixed = all(prior.fixed for prior in priors)

    def log_likelihood(theta: Floats) -> float:
        eta = x @ theta.reshape(-1, free) @ contrasts
        return float(np.sum(observed * log_softmax(eta, axis=1)))

    def objective(theta: Floats) -> float:
        return log_likelihood(theta) - 0.5 * float(precisions(priors, spreads) @ theta**2)

    theta = np.zeros(width * free)
    converged = False
    for round_ in range(_MOST_ROUNDS):
        shares = softmax(x @ theta.reshape(-1, free) @ contrasts, axis=1)
        information = _information(x, shares, contrasts)
        pull = (x.T @ (observed - shares) @ contrasts.T).ravel() + information @ theta
        if round_ in _CHOOSING_ROUNDS and not all_fixed:
            spreads = choose_spreads(priors, spreads, information, pull)
        information += np.diag(precisions(priors, spreads))
        try:
            step = np.linalg.solve(information, pull) - theta
        except np.linalg.LinAlgError:
            raise CannotFit("the columns depend on each other; leave one out") from None
        floor = objective(theta)
        while objective(theta + step) < floor - 1e-10 * abs(floor):
            step = step / 2.0
        theta = theta + step
        converged = bool(np.abs(step).max() < 1e-7)
        if converged:
            break
    covariance = np.linalg.inv(information).reshape(width, free, width, free)
    return MultinomialFit(
        theta.reshape(-1, free) @ contrasts,
        np.einsum("iajb,ak,bk->kij", covariance, contrasts, contrasts),
        log_likelihood(theta),
        converged,
    )


def _information(x: Floats, shares: Floats, contrasts: Floats) -> Floats:
    width, free = x.shape[1], len(contrasts)
    means = shares @ contrasts.T
    blocks = np.empty((width, free, width, free))
    for a in range(free):
        for b in range(a + 1):
            weight = shares @ (contrasts[a] * contrasts[b]) - means[:, a] * means[:, b]
            blocks[:, a, :, b] = blocks[:, b, :, a] = (x.T * weight) @ x
    return blocks.reshape(width * free, width * free)
