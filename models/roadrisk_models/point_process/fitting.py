"""Maximum likelihood for a given set of terms: θ′C − ∫ exp(θ′f(t)) dt, by Newton's method."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.sparse import csr_array
from scipy.special import ndtri

from roadrisk_models.arrays import Bools, Floats
from roadrisk_models.errors import CannotFit
from roadrisk_models.point_process.sample import (
    LEVEL,
    Sample,
    Term,
    Wave,
    bin_phases,
    slow_design,
    wave_design,
)

MAX_ITERATIONS = 100


@dataclass(frozen=True)
class Intensity:
    """A fitted log intensity, with the inverse Hessian as its coefficients' covariance."""

    terms: tuple[Term, ...]
    coefficients: Floats
    covariance: Floats
    log_likelihood: float

    @property
    def aic(self) -> float:
        return 2 * len(self.terms) - 2 * self.log_likelihood

    @property
    def standard_errors(self) -> Floats:
        return np.sqrt(np.diag(self.covariance))

    def step_factor(self, columns: Mapping[str, Floats]) -> Floats:
        return np.exp(slow_design(self.terms, columns) @ self.coefficients)

    def cycle_factor(self, phases: Floats) -> Floats:
        return np.exp(wave_design(self.terms, phases) @ self.coefficients)

    def expected(self, sample: Sample) -> csr_array:
        """[steps, bins]: the integrated intensity over the sample's exposure."""
        by_step = self.step_factor(sample.columns)[:, None]
        by_bin = self.cycle_factor(bin_phases(sample.bins))
        return csr_array(sample.exposure.multiply(by_step).multiply(by_bin))

    def band(self, design: Floats, level: float) -> tuple[Floats, Floats, Floats]:
        """The intensity at each row of term values, and its bounds: symmetric in the log."""
        centre = design @ self.coefficients
        spread = ndtri((1 + level) / 2) * np.sqrt(((design @ self.covariance) * design).sum(1))
        return np.exp(centre), np.exp(centre - spread), np.exp(centre + spread)


@dataclass(frozen=True)
class Likelihood:
    """The likelihood of a list of terms, with a normal prior on each to keep it finite."""

    terms: tuple[Term, ...]
    exposure: csr_array
    slow: Floats
    fast: Floats
    totals: Floats
    precision: Floats

    @classmethod
    def of(cls, sample: Sample, terms: Sequence[Term], prior_sd: Mapping[Term, float]) -> Self:
        if not len(sample.steps):
            raise CannotFit("There are no events to fit an intensity to.")
        return cls(
            terms=tuple(terms),
            exposure=sample.exposure,
            slow=slow_design(terms, sample.columns),
            fast=wave_design(terms, bin_phases(sample.bins)),
            totals=sample.totals(terms),
            precision=np.array([prior_sd.get(term, np.inf) ** -2.0 for term in terms]),
        )

    def only(self, chosen: Bools) -> "Likelihood":
        return Likelihood(
            tuple(term for term, keep in zip(self.terms, chosen, strict=True) if keep),
            self.exposure,
            self.slow[:, chosen],
            self.fast[:, chosen],
            self.totals[chosen],
            self.precision[chosen],
        )

    def flat_start(self) -> Floats:
        start = np.zeros(len(self.terms))
        level = self.terms.index(LEVEL)
        start[level] = np.log(self.totals[level] / self.exposure.sum())
        return start

    def value(self, theta: Floats) -> float:
        with np.errstate(over="ignore", invalid="ignore"):
            integral = np.exp(self.slow @ theta) @ (self.exposure @ np.exp(self.fast @ theta))
        return float(theta @ self.totals - integral - self.precision @ theta**2 / 2)

    def score_and_information(self, theta: Floats) -> tuple[Floats, Floats]:
        by_step, by_bin = np.exp(self.slow @ theta), np.exp(self.fast @ theta)
        step_means = by_step * (self.exposure @ by_bin)
        bin_means = by_bin * (self.exposure.T @ by_step)
        score = self.totals - step_means @ self.slow - bin_means @ self.fast

        is_slow = np.array([not isinstance(term, Wave) for term in self.terms])
        slow = self.slow[:, is_slow]
        half = (self.fast.T * bin_means) @ self.fast / 2
        half[np.ix_(is_slow, is_slow)] = (slow.T * step_means) @ slow / 2
        half[is_slow] += ((self.exposure.T @ (slow * by_step[:, None])).T * by_bin) @ self.fast
        return score - self.precision * theta, half + half.T + np.diag(self.precision)

    def maximise(self, theta: Floats) -> Intensity:
        value = self.value(theta)
        for _ in range(MAX_ITERATIONS):
            score, information = self.score_and_information(theta)
            if np.linalg.cond(information) > 1e13:
                break
            step = np.linalg.solve(information, score)
            if step @ score < 1e-8:
                theta = theta + step
                unpenalised = self.value(theta) + self.precision @ theta**2 / 2
                return Intensity(self.terms, theta, np.linalg.inv(information), float(unpenalised))
            while not (trial := self.value(theta + step)) >= value - 1e-9 * abs(value):
                step = step / 2
            theta, value = theta + step, trial
        raise CannotFit(
            "The intensity has no finite estimate: its terms repeat one another, or there are too "
            "few events for them. Use fewer terms, or give them a prior."
        )


def fit_intensity(
    sample: Sample, terms: Sequence[Term], prior_sd: Mapping[Term, float] | None = None
) -> Intensity:
    """Fit a level and these terms. A term without a `prior_sd` is not shrunk."""
    likelihood = Likelihood.of(sample, list(dict.fromkeys([LEVEL, *terms])), prior_sd or {})
    return likelihood.maximise(likelihood.flat_start())
