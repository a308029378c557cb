"""Tests of fit: the paper's two on rescaled times, and a stronger parametric bootstrap."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.special import chdtrc, kolmogorov

from roadrisk_models.arrays import Floats
from roadrisk_models.point_process.fitting import Intensity
from roadrisk_models.point_process.sample import Sample, bin_phases, slow_design, wave_design

BOOTSTRAP_STRETCHES = 1024


@dataclass(frozen=True)
class FitTests:
    """P-values: a small one says that the events are not a Poisson process of that intensity."""

    kolmogorov_smirnov: float  # with Rao's random half-sample correction, as in the paper
    moran: float  # spacings, with Cheng and Stephens's correction
    over_time: float  # bootstrap: residuals along the whole log
    over_cycle: float  # bootstrap: residuals folded onto the cycle
    aic: float


def judge_fit(
    sample: Sample, fit: Intensity, rng: np.random.Generator, draws: int = 999
) -> FitTests:
    """Test a fit against the sample that it was made from. No step may span two cycles."""
    expected = fit.expected(sample)
    slow = slow_design(fit.terms, sample.columns)
    fast = wave_design(fit.terms, bin_phases(sample.bins))
    by_step, by_bin = expected.sum(axis=1), expected.sum(axis=0)
    step_gradient = slow * by_step[:, None] + expected @ fast
    bin_gradient = fast * by_bin[:, None] + expected.T @ slow
    information = slow.T @ step_gradient + fast.T @ bin_gradient
    bin_counts = np.bincount((sample.phases * sample.bins).astype(int), minlength=sample.bins)

    rescaled = _rescaled_times(sample, expected)
    at_events = slow[sample.steps] + wave_design(fit.terms, sample.phases)
    return FitTests(
        kolmogorov_smirnov=_rao(rescaled, at_events, by_step, step_gradient, information, rng),
        moran=moran_p_value(rescaled, len(fit.terms) - 1, rng),
        over_time=_bootstrap(sample.step_counts, by_step, step_gradient, information, rng, draws),
        over_cycle=_bootstrap(bin_counts * 1.0, by_bin, bin_gradient, information, rng, draws),
        aic=fit.aic,
    )


def _rescaled_times(sample: Sample, expected: csr_array) -> Floats:
    """Each event's share of the cumulated intensity: uniform on (0, 1) under the model."""
    cells = expected.tocoo()
    starts = cells.row.astype(np.int64) * sample.bins + cells.col
    order = np.argsort(starts)
    starts, means = starts[order], cells.data[order]
    positions = (sample.steps + sample.phases) * sample.bins
    cell = np.maximum(np.searchsorted(starts, positions, side="right") - 1, 0)
    left = 1 - np.clip(positions - starts[cell], 0, 1)
    return (np.cumsum(means)[cell] - left * means[cell]) / means.sum()


def moran_p_value(uniforms: Floats, parameters: int, rng: np.random.Generator) -> float:
    """Moran's test that the spacings of values in (0, 1) are those of a uniform sample.

    Equal values, whose spacing has no logarithm, are scattered between their neighbours.
    """
    values, which, ties = np.unique(uniforms, return_inverse=True, return_counts=True)
    fences = np.concatenate([[0], (values[1:] + values[:-1]) / 2, [1]])
    tied = (ties[which] > 1) | (uniforms <= 0) | (uniforms >= 1)
    spread = np.where(tied, rng.uniform(fences[which], fences[which + 1]), uniforms)
    spacings = np.diff(np.concatenate([[0], np.sort(spread), [1]]))
    n, m = len(uniforms), len(spacings)
    mean = m * (np.log(m) + np.euler_gamma) - 1 / 2 - 1 / (12 * m)
    sd = np.sqrt(m * (np.pi**2 / 6 - 1) - 1 / 2 - 1 / (6 * m))
    moran = -np.log(np.maximum(spacings, np.finfo(float).tiny)).sum()
    statistic = (moran + parameters / 2 - (mean - np.sqrt(n / 2) * sd)) * np.sqrt(2 * n) / sd
    return float(chdtrc(n, max(statistic, 0)))


def _rao(
    rescaled: Floats,
    at_events: Floats,
    by_step: Floats,
    step_gradient: Floats,
    information: Floats,
    rng: np.random.Generator,
) -> float:
    """Kolmogorov–Smirnov, with the error of estimation put back from a random half-sample."""
    n, total = len(rescaled), by_step.sum()
    mean_terms = step_gradient.sum(axis=0) / total
    half = rng.permutation(n)[: max(n // 2, 1)]
    score = (at_events[half] - mean_terms).mean(axis=0)
    shift = np.linalg.pinv(information / total - np.outer(mean_terms, mean_terms), 1e-10) @ score
    shares = np.cumsum(by_step) / total
    correction = (np.cumsum(step_gradient, axis=0) / total - np.outer(shares, mean_terms)) @ shift
    ordered = np.sort(rescaled)
    above = np.arange(1, n + 1) / n - ordered + np.interp(ordered, shares, correction)
    return float(kolmogorov(np.sqrt(n) * max(above.max(), (1 / n - above).max())))


def _bootstrap(
    counts: Floats,
    means: Floats,
    gradient: Floats,
    information: Floats,
    rng: np.random.Generator,
    draws: int,
) -> float:
    """Compare the residuals' furthest wander and strongest wave with simulated logs' own.

    Each simulated log is refitted by one Newton step. The part of its score that the stretches'
    counts do not carry is independent of them, and is drawn as normal.
    """
    firsts = np.arange(0, len(counts), -(-len(counts) // BOOTSTRAP_STRETCHES))
    counts, means, gradient = (np.add.reduceat(x, firsts) for x in (counts, means, gradient))
    terms = gradient / np.maximum(means, 1e-300)[:, None]
    noise = rng.poisson(means, (draws, len(means))) - means
    variances, axes = np.linalg.eigh(information - terms.T @ gradient)
    unseen = rng.standard_normal((draws, len(variances))) * np.sqrt(np.maximum(variances, 0))
    refit = (noise @ terms + unseen @ axes.T) @ np.linalg.pinv(information, 1e-12)
    residuals = np.vstack([counts - means, noise - refit @ gradient.T])

    wander = np.abs(np.cumsum(residuals, axis=1)).max(axis=1)
    wave = np.abs(np.fft.rfft(residuals, 2 * len(means), axis=1)).max(axis=1)
    # The rarer of the two is the statistic, so taking both costs nothing in size.
    rarest = np.maximum(wander.argsort().argsort(), wave.argsort().argsort())
    return float(np.mean(rarest >= rarest[0]))
