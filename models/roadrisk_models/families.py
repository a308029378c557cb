"""Distributions of a response, as functions of the linear predictor η."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from scipy.special import gammaln

from roadrisk_models.arrays import Floats

__all__ = ["LOGISTIC", "POISSON", "Family", "RowTerms"]

# exp overflows at 709; a wild trial step must give a bad likelihood, not a NaN.
_LARGEST_ETA = 300.0


class RowTerms(NamedTuple):
    """What Fisher scoring needs of each row, all [n]."""

    log_likelihood: Floats  # may leave out what does not depend on η
    score: Floats  # its derivative by η
    information: Floats  # minus its second derivative, or the expectation of that; never negative


class Family(Protocol):
    """A distribution with its link."""

    def mean(self, eta: Floats) -> Floats:
        """The expected response."""

    def link(self, mean: float) -> float:
        """The η that gives this expected response."""

    def terms(self, eta: Floats, y: Floats) -> RowTerms:
        """Each row's log-likelihood and its first two derivatives."""

    def constant(self, y: Floats) -> Floats:
        """The part of each row's log-likelihood that `terms` leaves out."""


@dataclass(frozen=True)
class _Logistic:
    def mean(self, eta: Floats) -> Floats:
        odds = np.exp(np.minimum(eta, _LARGEST_ETA))
        return odds / (1.0 + odds)

    def link(self, mean: float) -> float:
        share = min(max(mean, 1e-12), 1.0 - 1e-12)
        return float(np.log(share / (1.0 - share)))

    def terms(self, eta: Floats, y: Floats) -> RowTerms:
        eta = np.minimum(eta, _LARGEST_ETA)
        odds = np.exp(eta)
        against = 1.0 / (1.0 + odds)
        probability = odds * against
        return RowTerms(y * eta + np.log(against), y - probability, probability * against)

    def constant(self, y: Floats) -> Floats:
        return np.zeros(len(y))


@dataclass(frozen=True)
class _Poisson:
    def mean(self, eta: Floats) -> Floats:
        return np.exp(np.minimum(eta, _LARGEST_ETA))

    def link(self, mean: float) -> float:
        return float(np.log(max(mean, 1e-12)))

    def terms(self, eta: Floats, y: Floats) -> RowTerms:
        mean = self.mean(eta)
        return RowTerms(y * eta - mean, y - mean, mean)

    def constant(self, y: Floats) -> Floats:
        return -gammaln(y + 1.0)


LOGISTIC: Family = _Logistic()
POISSON: Family = _Poisson()
