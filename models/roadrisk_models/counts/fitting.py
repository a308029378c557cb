"""Poisson, negative binomial and zero-inflated Poisson regression with a log link.

All three use the Fisher scoring of the short-term models. The one extra parameter of the last
two is found by a search along its profile likelihood.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import expit

from roadrisk_models.arrays import Floats
from roadrisk_models.choices import CountFamily
from roadrisk_models.counts.families import NegativeBinomial, ZeroInflated
from roadrisk_models.errors import CannotFit
from roadrisk_models.glm import POISSON, Family, GlmFit, fit_glm

# A gain in log-likelihood below this means that the maximum lies at the Poisson boundary.
_NO_GAIN = 1e-6


@dataclass(frozen=True)
class CountFit:
    """The mean is (1 - zero_share) exp(x′β + offset)."""

    family: CountFamily
    coefficients: Floats  # [p]
    covariance: Floats  # [p + 1, p + 1], of β and then log(1 - zero_share); k is held fixed
    log_likelihood: float
    converged: bool
    k: float = math.inf
    zero_share: float = 0.0

    @property
    def standard_errors(self) -> Floats:
        return np.sqrt(np.diag(self.covariance)[:-1])

    @property
    def parameters(self) -> int:
        return len(self.coefficients) + (self.family is not CountFamily.POISSON)

    @property
    def aic(self) -> float:
        return 2 * self.parameters - 2 * self.log_likelihood

    def mean(self, x: Floats, offset: Floats | float = 0.0) -> Floats:
        return (1 - self.zero_share) * POISSON.mean(x @ self.coefficients + offset)

    def log_mean_variance(self, x: Floats) -> Floats:
        """Wood's V = x′Cov(β)x, for each row of x."""
        extended = np.column_stack([x, np.ones(len(x))])
        return np.einsum("ij,ij->i", extended @ self.covariance, extended)


def fit_counts(x: Floats, y: Floats, family: CountFamily, offset: Floats | None = None) -> CountFit:
    """Fit counts y [n] on x [n, p]. The offset is the logarithm of each row's exposure."""
    y = np.asarray(y, float)
    if np.any((y < 0) | (y != np.round(y))):
        raise CannotFit("Counts must be whole numbers, zero or more.")
    if not y.any():
        raise CannotFit("Every count is zero, so there is nothing to fit.")
    offset = np.zeros(len(y)) if offset is None else offset
    poisson = fit_glm(x, y, POISSON, offset=offset)

    def fit_at(distribution: Family) -> GlmFit:
        return fit_glm(x, y, distribution, offset=offset, start=poisson.coefficients)

    if family is CountFamily.NEGATIVE_BINOMIAL:
        log_k, fit = _profile(lambda at: fit_at(NegativeBinomial(math.exp(at))), -9, 14)
        if fit.log_likelihood > poisson.log_likelihood + _NO_GAIN:
            return replace(_count_fit(family, fit), k=math.exp(log_k))
    if family is CountFamily.ZERO_INFLATED and not y.all():
        log_odds, fit = _profile(lambda at: fit_at(ZeroInflated(expit(at))), -12, 8)
        if fit.log_likelihood > poisson.log_likelihood + _NO_GAIN:
            inflated = ZeroInflated(float(expit(log_odds)))
            information = inflated.joint_information(x, x @ fit.coefficients + offset, y)
            scale = np.outer(*[np.abs(np.diag(information)) ** -0.5] * 2)
            covariance = np.linalg.pinv(information * scale) * scale
            return replace(
                _count_fit(family, fit), covariance=covariance, zero_share=inflated.zero_share
            )
    return _count_fit(family, poisson)


def _profile(fit_at: Callable[[float], GlmFit], low: float, high: float) -> tuple[float, GlmFit]:
    best = minimize_scalar(
        lambda at: -fit_at(at).log_likelihood,
        bounds=(low, high),
        method="bounded",
        options={"xatol": 1e-6},
    )
    return float(best.x), fit_at(best.x)


def _count_fit(family: CountFamily, fit: GlmFit) -> CountFit:
    covariance = np.pad(fit.covariance, (0, 1))
    return CountFit(family, fit.coefficients, covariance, fit.log_likelihood, fit.converged)
