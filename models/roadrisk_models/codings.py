"""Ways to turn one variable into columns: classes, a line, a curve or a daily cycle.

`columns(values [...])` gives [..., size], and `effect(values, coefficients)` is its product with
the coefficients, without building it. A missing value (NaN) has columns of zeros; columns are
centred, so that stands for the variable's average effect.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from roadrisk_models.arrays import Floats, Ints

__all__ = ["Classes", "Coding", "Curve", "Cycle", "Line", "cross"]

# Beyond these quantiles an effect is held level: a wild reading must not give a wild risk.
_EDGE_QUANTILES = (0.0005, 0.9995)
# A ramp's height grows with its width: between a random walk (0.5) and independent slopes (1).
_WIDTH_POWER = 0.75
# Knots follow even spacing this much more than either the periods' or the incidents' quantiles.
_EVEN_WEIGHT = 4.0


@dataclass(frozen=True)
class Classes:
    """One indicator for each class, less its share. A bound belongs to the class above it."""

    bounds: tuple[float, ...]
    shares: tuple[float, ...]
    kind: Literal["classes"] = "classes"

    @classmethod
    def of(cls, values: Floats, bounds: tuple[float, ...]) -> "Classes":
        coding = cls(bounds, (0.0,) * (len(bounds) + 1))
        codes = coding.codes(values)
        counts = np.bincount(codes[codes >= 0], minlength=coding.size)
        return replace(coding, shares=tuple((counts / max(counts.sum(), 1)).tolist()))

    @property
    def size(self) -> int:
        return len(self.shares)

    def codes(self, values: Floats) -> Ints:
        """Each value's class; −1 where it is missing."""
        return np.where(np.isnan(values), -1, np.searchsorted(self.bounds, values, side="right"))

    def columns(self, values: Floats) -> Floats:
        table = np.vstack([np.eye(self.size) - self.shares, np.zeros(self.size)])
        return table[self.codes(values)]

    def effect(self, values: Floats, coefficients: Floats) -> Floats:
        return np.append(coefficients - coefficients @ self.shares, 0.0)[self.codes(values)]


@dataclass(frozen=True)
class Line:
    """The value in standard deviations from its mean."""

    low: float
    high: float
    mean: float
    deviation: float
    kind: Literal["line"] = "line"

    @classmethod
    def of(cls, values: Floats, *, trimmed: bool) -> "Line":
        known = values[~np.isnan(values)].astype(np.float64)
        low, high = _edges(known) if trimmed else (known.min(), known.max())
        held = np.clip(known, low, high)
        return cls(float(low), float(high), float(held.mean()), float(held.std()) or 1.0)

    @property
    def size(self) -> int:
        return 1

    def columns(self, values: Floats) -> Floats:
        standard = (np.clip(values, self.low, self.high) - self.mean) / self.deviation
        return np.where(np.isnan(values), 0.0, standard)[..., None]

    def effect(self, values: Floats, coefficients: Floats) -> Floats:
        return self.columns(values)[..., 0] * coefficients[0]


@dataclass(frozen=True)
class Curve:
    """A linear spline, as one ramp from each knot to the next.

    Shrinking the ramps alike pulls the curve level, and yet lets it follow a threshold.
    """

    knots: tuple[float, ...]
    means: tuple[float, ...]
    kind: Literal["curve"] = "curve"

    @classmethod
    def through(cls, values: Floats, knots: Floats) -> "Curve":
        coding = cls(tuple(knots.tolist()), (0.0,) * (len(knots) - 1))
        known = values[~np.isnan(values)]
        means = coding.columns(known[:: 1 + len(known) // 20_000]).mean(axis=0)
        return replace(coding, means=tuple(means.tolist()))

    @classmethod
    def of(cls, values: Floats, at_incidents: Floats, ramps: int) -> "Curve":
        """Knots cover the whole range, closer together where incidents and periods are."""
        known = np.sort(values[~np.isnan(values)]).astype(np.float64)
        low, high = _edges(known)
        grid = np.unique(np.clip(known, low, high))
        position = _EVEN_WEIGHT * (grid - low) / (high - low)
        for sample in (known, np.sort(at_incidents[~np.isnan(at_incidents)])):
            position = position + np.searchsorted(sample, grid) / max(len(sample), 1)
        steps = np.linspace(position[0], position[-1], ramps + 1)
        picks = np.minimum(np.searchsorted(position, steps), len(grid) - 1)
        return cls.through(values, grid[np.unique(picks)])

    @property
    def size(self) -> int:
        return len(self.means)

    def columns(self, values: Floats) -> Floats:
        knots = np.array(self.knots)
        ramps = np.clip((values[..., None] - knots[:-1]) / np.diff(knots), 0.0, 1.0)
        heights = np.diff(knots) ** _WIDTH_POWER
        ramps = ramps * (heights / np.linalg.norm(heights)) - self.means
        ramps[np.isnan(values)] = 0.0
        return ramps

    def effect(self, values: Floats, coefficients: Floats) -> Floats:
        heights = self.columns(np.array(self.knots)) @ coefficients
        return np.where(np.isnan(values), 0.0, np.interp(values, self.knots, heights))


@dataclass(frozen=True)
class Cycle:
    """Cosines and sines of the first `order` harmonics, the higher ones smaller."""

    period: float
    order: int
    kind: Literal["cycle"] = "cycle"

    @property
    def size(self) -> int:
        return 2 * self.order

    def columns(self, values: Floats) -> Floats:
        harmonics = np.arange(1, self.order + 1)
        amplitudes = 1.0 / np.hypot(1.0, harmonics / 2.0)
        amplitudes /= np.linalg.norm(amplitudes)
        # Times of day repeat, so there are few sines to take.
        distinct, index = np.unique(values, return_inverse=True)
        angles = distinct[:, None] * harmonics * (2.0 * np.pi / self.period)
        waves = np.hstack([np.cos(angles) * amplitudes, np.sin(angles) * amplitudes])
        return np.nan_to_num(waves)[index.reshape(values.shape)]

    def effect(self, values: Floats, coefficients: Floats) -> Floats:
        return self.columns(values) @ coefficients


Coding = Classes | Line | Curve | Cycle


def cross(first: Floats, second: Floats) -> Floats:
    """The columns [..., a b] of an interaction of two sets of columns, [..., a] and [..., b]."""
    products = first[..., :, None] * second[..., None, :]
    return products.reshape(*products.shape[:-2], first.shape[-1] * second.shape[-1])


def _edges(known: Floats) -> tuple[float, float]:
    low, high = np.quantile(known, _EDGE_QUANTILES)
    # A variable that is nearly always one value has all its information in the tails.
    return (float(low), float(high)) if low < high else (float(known.min()), float(known.max()))
