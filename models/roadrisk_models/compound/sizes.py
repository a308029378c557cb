"""The law of an event's size at each hour of the day, from a smoothed Cox model."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from roadrisk_models.arrays import Floats, Ints
from roadrisk_models.compound.cox import CoxFit, fit_cox

HOURS = 24
HOURLY_CHANGE_SD = (0.01, 0.04, 0.15)
MOST_DISTINCT_SIZES = 500


@dataclass(frozen=True)
class SizeLaw:
    sizes: Floats  # [distinct], rising
    hazards: Floats  # [distinct − 1]: −log of the baseline chance to exceed each but the largest
    effects: Floats  # [24]
    known: int  # how many sizes it rests on
    tail_power: float  # beyond the largest size, the chance falls as size to minus this power

    @cached_property
    def _reached(self) -> Floats:
        """[24, distinct + 1]: the chance of at least each size, then 0."""
        hazards = np.concatenate([[0], self.hazards, [np.inf]])
        return np.exp(-np.outer(np.exp(self.effects), hazards))

    @property
    def chances(self) -> Floats:
        """[24, distinct]: the chance of each size."""
        return -np.diff(self._reached)

    def moment(self, power: int) -> Floats:
        """[24]: the mean of size to this power."""
        return self.chances @ self.sizes**power

    def quantile(self, share: float) -> Floats:
        """[24]: the size that this share of events do not exceed."""
        return self.sizes[np.searchsorted(self.hazards, -np.log1p(-share) / np.exp(self.effects))]

    def chance_of_at_least(self, sizes: Floats, hours: Ints) -> Floats:
        """NaN for an unknown size."""
        rank = np.minimum(np.searchsorted(self.sizes, sizes), len(self.sizes) - 1)
        chance = self._reached[hours, rank]
        largest = max(self.sizes[-1], 1e-9)
        beyond = (
            np.minimum(chance, 1 / self.known)
            * (np.fmax(sizes, largest) / largest) ** -self.tail_power
        )
        return np.where(np.isnan(sizes), np.nan, np.where(sizes > self.sizes[-1], beyond, chance))

    def rescale(self, sizes: Floats, hours: Ints) -> Floats:
        """G(y, t), which is Exp(1) under the model.

        A tied size stands for a range of G and takes its mean. An unknown size takes the mean of
        all, 1: it is neither large nor nothing.
        """
        high = np.maximum(self.chance_of_at_least(sizes, hours), 1e-300)
        low = self._reached[hours, np.searchsorted(self.sizes, sizes, side="right")]
        tie = low * np.log(np.maximum(low, 1e-300) / high) / np.maximum(high - low, 1e-300)
        return np.nan_to_num(1 - np.log(high) + tie, nan=1.0)

    def draw(self, hours: Ints, rng: np.random.Generator) -> Floats:
        baseline = rng.standard_exponential(len(hours)) / np.exp(self.effects[hours])
        return self.sizes[np.searchsorted(self.hazards, baseline)]


def smoothed_cox(sizes: Floats, hours: Ints) -> CoxFit:
    """Cox's model by hour, with neighbouring hours as alike as the evidence favours."""
    changes = np.eye(HOURS) - np.roll(np.eye(HOURS), 1, axis=1)
    sizes = _coarsened(sizes)

    def fitted(change_sd: float) -> tuple[float, CoxFit]:
        # The constant holds the effects' mean, which the likelihood leaves free, at zero.
        penalty = changes.T @ changes / change_sd**2 + 1
        fit = fit_cox(sizes, hours, HOURS, penalty=penalty)
        occam = np.linalg.slogdet(penalty @ fit.covariance)[1] - fit.effects @ penalty @ fit.effects
        return fit.log_likelihood + occam / 2, fit

    return max(map(fitted, HOURLY_CHANGE_SD), key=lambda pair: pair[0])[1]


def fit_sizes(sizes: Floats, hours: Ints) -> SizeLaw:
    """From each event's size and hour of day. A NaN is unknown, and left out."""
    known = ~np.isnan(sizes)
    fit = smoothed_cox(sizes[known], hours[known])
    # Hill's estimate from the largest sizes, kept to a tail that is neither abrupt nor endless.
    top = np.sort(sizes[known & (sizes > 0)])[-max(int(np.sqrt(known.sum())), 2) :]
    heaviness = np.log(top / top[0]).mean() if len(top) else 1.0
    tail_power = float(1 / np.clip(heaviness, 0.25, 1))
    return SizeLaw(fit.sizes, fit.tied_baseline()[:-1], fit.effects, int(known.sum()), tail_power)


def _coarsened(sizes: Floats) -> Floats:
    """Where sizes hardly tie, their means over narrow classes, so that the law stays small."""
    if len(np.unique(sizes)) <= MOST_DISTINCT_SIZES:
        return sizes
    shares = 1 - np.geomspace(1, 1 / len(sizes), MOST_DISTINCT_SIZES - 1)
    classes = np.searchsorted(np.quantile(sizes, shares), sizes)
    return (np.bincount(classes, sizes) / np.maximum(np.bincount(classes), 1))[classes]
