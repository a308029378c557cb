"""Two ways for counts to scatter more than Poisson's, each with its extra parameter held fixed."""

from dataclasses import dataclass

import numpy as np
from scipy.special import betaln

from roadrisk_models.arrays import Floats
from roadrisk_models.families import POISSON, RowTerms


class _LogLink:
    def mean(self, eta: Floats) -> Floats:
        return POISSON.mean(eta)

    def link(self, mean: float) -> float:
        return POISSON.link(mean)


@dataclass(frozen=True)
class NegativeBinomial(_LogLink):
    """Variance μ + μ²/k."""

    k: float

    def terms(self, eta: Floats, y: Floats) -> RowTerms:
        mean = self.mean(eta)
        spread = mean / self.k
        log_likelihood = y * eta - (y + self.k) * np.log1p(spread)
        return RowTerms(log_likelihood, (y - mean) / (1 + spread), mean / (1 + spread))

    def constant(self, y: Floats) -> Floats:
        return -betaln(self.k, y + 1) - np.log(self.k + y) - y * np.log(self.k)


@dataclass(frozen=True)
class ZeroInflated(_LogLink):
    """Zero with probability `zero_share`, and otherwise Poisson with mean exp(η)."""

    zero_share: float

    def terms(self, eta: Floats, y: Floats) -> RowTerms:
        rate = self.mean(eta)
        p_zero, by_chance = self._zeros(rate)
        log_likelihood = np.where(
            y > 0, np.log1p(-self.zero_share) + y * eta - rate, np.log(p_zero)
        )
        information = rate * (1 - self.zero_share - self.zero_share * by_chance * rate)
        return RowTerms(log_likelihood, np.where(y > 0, y - rate, -by_chance * rate), information)

    def constant(self, y: Floats) -> Floats:
        return POISSON.constant(y)

    def joint_information(self, x: Floats, eta: Floats, y: Floats) -> Floats:
        """The observed information [p + 1, p + 1] of the coefficients and log(1 - zero_share)."""
        rate, open_share = self.mean(eta), 1 - self.zero_share
        p_zero, by_chance = self._zeros(rate)
        of_eta = np.where(y > 0, rate, by_chance * rate * (1 - (1 - by_chance) * rate))
        across = np.where(y > 0, 0.0, by_chance * rate / p_zero) @ x
        of_share = np.where(y > 0, 1.0, (open_share * np.expm1(-rate) / p_zero) ** 2).sum()
        return np.block([[(x.T * of_eta) @ x, across[:, None]], [across, of_share]])

    def _zeros(self, rate: Floats) -> tuple[Floats, Floats]:
        """P(0), and the probability that a zero came from the Poisson."""
        poisson_zero = (1 - self.zero_share) * np.exp(-rate)
        p_zero = self.zero_share + poisson_zero
        return p_zero, poisson_zero / p_zero
