"""The kernel estimate sin(T·x) / (π·x) of the intensity, which assumes no model."""

import numpy as np
from scipy.fft import dct, idct

from roadrisk_models.arrays import Floats


def kernel_intensity(counts: Floats, harmonics: int | None = None) -> Floats:
    """Expected events in each of a row of equal steps, from the counts in them.

    That kernel keeps the frequencies up to T and drops the rest, so it is applied as a cosine
    transform. This mirrors the series at its ends, where the plain kernel loses half its weight.
    By default the cut is chosen by least-squares cross-validation. The kernel dips below zero; the
    estimate is not allowed to.
    """
    transform = dct(np.asarray(counts, dtype=float), norm="ortho")
    if harmonics is None:
        # Differences measure the noise without counting slow movement, and allow overdispersion.
        noise = np.mean(np.diff(counts) ** 2) / 2 if len(counts) > 1 else 0.0
        harmonics = int(np.cumsum(2 * noise - transform**2).argmin())
    transform[harmonics + 1 :] = 0
    return np.maximum(idct(transform, norm="ortho"), 0)
