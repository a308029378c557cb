"""Whether chains agree, and how many independent draws they are worth."""

import numpy as np

from roadrisk_models.arrays import Floats, Ints

_SITES_AT_ONCE = 256


def diagnose(draws: Floats | Ints) -> tuple[Floats, Floats]:
    """Split R-hat and effective sample size of each column of draws[draw, chain, site]."""
    pieces = [
        _diagnose(draws[:, :, start : start + _SITES_AT_ONCE].astype(float))
        for start in range(0, draws.shape[2], _SITES_AT_ONCE)
    ]
    r_hat, effective = np.concatenate(pieces, axis=1)
    return r_hat, effective


def _diagnose(draws: Floats) -> Floats:
    length = len(draws) // 2
    halves = np.concatenate([draws[:length], draws[-length:]], axis=1)
    spectrum = np.fft.rfft(halves - halves.mean(axis=0), 2 * length, axis=0)
    autocovariance = np.fft.irfft(np.abs(spectrum) ** 2, axis=0)[:length].mean(axis=1) / length
    within = autocovariance[0] * length / (length - 1)
    overall = autocovariance[0] + halves.mean(axis=0).var(axis=0, ddof=1)
    # A site that is the worst in every draw has no variance, and nothing left to settle.
    moving = overall > 1e-12
    within, overall = np.where(moving, within, 1.0), np.where(moving, overall, 1.0)
    correlation = 1 - (within - autocovariance) / overall
    correlation[0] = 1
    # Geyer: add up neighbouring pairs of lags for as long as their sum is positive and falling.
    pairs = correlation[: length // 2 * 2].reshape(length // 2, 2, -1).sum(axis=1)
    time = 2 * np.minimum.accumulate(pairs.clip(min=0), axis=0).sum(axis=0) - 1
    effective = length * halves.shape[1] / np.maximum(time, 1.0)
    return np.stack([np.sqrt(overall / np.maximum(within, 1e-12)), effective])
