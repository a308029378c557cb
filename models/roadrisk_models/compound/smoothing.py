"""Nelson–Aalen and kernel estimates for the times of day and the sizes of events."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from roadrisk_models.arrays import Floats

MINUTES = 1440


def nelson_aalen(sizes: Floats) -> tuple[Floats, Floats]:
    """The distinct known sizes, and the cumulated hazard up to and including each."""
    distinct, counts = np.unique(sizes[~np.isnan(sizes)], return_counts=True)
    return distinct, np.cumsum(counts / np.cumsum(counts[::-1])[::-1])


def kernel_hazard(distinct: Floats, cumulated: Floats, at: Floats, bandwidth: float) -> Floats:
    """A cumulated hazard's steps under a normal kernel, mirrored at size zero."""
    near = sum(
        np.exp(-(((at[:, None] - side * distinct) / bandwidth) ** 2) / 2) for side in (1, -1)
    )
    return near @ np.diff(cumulated, prepend=0) / (bandwidth * np.sqrt(2 * np.pi))


def daily_rate(
    hours: Floats, days: float, sizes: Floats | None = None, bandwidth_h: float = 0.5
) -> Floats:
    """[1440]: events (or their sizes) per hour at each minute of the day, smoothed round the clock.

    With no bandwidth, its running sum over 60 is the Nelson–Aalen estimate: the mean day's path.
    """
    steps = np.bincount((hours * 60).astype(int) % MINUTES, sizes, MINUTES) * 60 / days
    return gaussian_filter1d(steps, bandwidth_h * 60, mode="wrap") if bandwidth_h else steps
