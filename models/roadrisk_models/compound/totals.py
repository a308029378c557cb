"""Bounds on the sum of the sizes of a negative binomial number of events."""

import numpy as np
from scipy.special import gammaincinv

from roadrisk_models.arrays import Floats

# A gamma serves once the sum is worth this many events of equal size.
MANY_EVENTS = 30
LATTICE_POINTS = 2048
# Sums whose log count and log variance differ by less than this share one distribution.
ALIKE = np.array([0.03, 0.2])
# Damps by e⁻¹⁵ the chance beyond the lattice, which a transform wraps round to its start.
_TILT = np.exp(-15 * np.arange(LATTICE_POINTS) / LATTICE_POINTS)


def total_bounds(
    mean: Floats,
    square: Floats,
    relative_variance: Floats,
    sizes: Floats,
    chances: Floats,
    level: float,
) -> tuple[Floats, Floats]:
    """Given each sum's mean, its expected sum of squared sizes, and its rate's relative variance.

    `sizes` and their `chances` give one event's law, which is stretched to suit each sum. A few
    events make a lumpy sum, most of all where one death costs as much as 300 light injuries, and
    then its quantiles are worked out exactly.
    """
    tails = np.array([(1 - level) / 2, (1 + level) / 2])
    variance = np.maximum(relative_variance, 1e-4)
    bounds = np.zeros((2, *mean.shape))
    many = (mean > 0) & (mean**2 > MANY_EVENTS * square)
    shape = 1 / (square[many] / mean[many] ** 2 + variance[many])
    bounds[:, many] = gammaincinv(shape, tails[:, None]) / shape * mean[many]

    if (few := (mean > 0) & ~many).any() and sizes.any():
        one, one_squared = chances @ sizes, chances @ sizes**2
        counts = mean[few] ** 2 / square[few] * one_squared / one**2
        cells = np.round(np.log([counts, variance[few]]).T / ALIKE) @ [1, 1j]
        distinct, which = np.unique(cells, return_inverse=True)
        laws = np.exp(np.column_stack([distinct.real, distinct.imag]) * ALIKE)
        found = np.array([_quantiles(count, v, sizes, chances, tails) for count, v in laws])
        bounds[:, few] = found[which].T * mean[few] / (laws[which, 0] * one)
    lower, upper = bounds if (sizes % 1).any() else bounds.round()
    return lower, upper


def _quantiles(
    count: float, variance: float, sizes: Floats, chances: Floats, tails: Floats
) -> Floats:
    """From the count's generating function, at the Fourier transform of one event's law."""
    if count * (chances @ (sizes > 0)) <= tails[0]:
        return np.zeros(2)
    mean = count * (chances @ sizes)
    sd = np.sqrt(count * (chances @ sizes**2) + variance * mean**2)
    # By Cantelli's inequality, the upper quantile lies on the lattice.
    step = (mean + sd * np.sqrt(tails[1] / tails[0])) / (LATTICE_POINTS - 2)
    # Each size is shared between the points on either side, which keeps its mean.
    below, part = np.divmod(np.minimum(sizes / step, LATTICE_POINTS), 1)
    points = np.append(below, below + 1).astype(np.int64)
    one = np.bincount(points, np.append(chances * (1 - part), chances * part), LATTICE_POINTS)
    transform = np.fft.rfft(one[:LATTICE_POINTS] * _TILT)
    total = np.fft.irfft((1 + variance * count * (1 - transform)) ** (-1 / variance)) / _TILT
    return step * np.searchsorted(np.maximum.accumulate(np.cumsum(total)), tails)
