"""Each part's share of a total, borrowing strength where its own counts are few."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter
from scipy.special import gammaln

from roadrisk_models.arrays import Bools, Floats, Ints

# A gamma prior's shape is the number of events that the prior is worth.
SHAPES = np.geomspace(0.3, 1000, 18)
HALF_LIVES_WEEKS = (np.inf, 104, 52, 26, 13, 6)
# The prior comes from the whole log, so where shares move it is worth less than it seems.
TRUSTS = (1, 0.3, 0.05)
EXTRA_VARIANCES = np.concatenate([[0], np.geomspace(0.002, 2, 13)])
LENGTH_POWERS = (1.0, 0.5, 0.0)
WEEKS_JUDGED = 104


@dataclass(frozen=True)
class Shares:
    share: Floats  # [parts], adding up to 1
    doubt: Floats  # [parts], the estimate's variance relative to its square
    weekly_variance: float  # how a part's true share varies besides, over one week
    monthly_variance: float  # and over four

    def variance(self, days: Floats) -> Floats:
        """[periods, parts]: the relative variance of each part's rate over so many days."""
        passing = np.interp(
            np.log(days), np.log([7, 28]), [self.weekly_variance, self.monthly_variance]
        )
        return self.doubt + (passing * np.sqrt(7 / np.clip(days, 1, 7)))[:, None]

    def joint_variance(self, chosen: Bools, days: Floats) -> Floats:
        """[periods]: the same for the chosen parts' share together; none if they are the whole."""
        slopes = self.share * (chosen / max(self.share[chosen].sum(), 1e-300) - 1)
        return self.variance(days) @ slopes**2


def log_evidence(counts: Floats, means: Floats, shapes: Floats | float) -> float:
    """The negative binomial log-likelihood, less the term in the counts alone."""
    shapes = np.broadcast_to(shapes, counts.shape)
    some = counts > 0
    y, k, mean = counts[some], shapes[some], np.maximum(means[some], 1e-300)
    seen = gammaln(y + k) - gammaln(k) + y * np.log(mean / (k + mean))
    return float(seen.sum() - (shapes * np.log1p(means / shapes)).sum())


def best_shape(counts: Floats, means: Floats) -> float:
    """The prior's worth that explains the counts best; with few of them, a middling one."""
    fits = [log_evidence(counts, means, k) - np.log(k / 5) ** 2 / 8 for k in SHAPES]
    return float(SHAPES[np.argmax(fits)])


def shrunk_ratios(counts: Floats, means: Floats) -> Floats:
    """counts / means, drawn toward 1 by as much as the data suggest (empirical Bayes)."""
    shape = best_shape(counts, means)
    return (shape + counts) / (shape + means)


def prior_rates(
    counts: Floats, exposure: Floats, length_km: Floats, roads: Ints, neighbours: Ints
) -> Floats:
    """What a section's length, road and neighbours [2, sections; −1: none] suggest for it."""

    def rates(power: float) -> Floats:
        rate = length_km**power * (counts.sum() + 0.5) / max(length_km**power @ exposure, 1e-300)
        seen, due = (np.bincount(roads, x).astype(float) for x in (counts, rate * exposure))
        return rate * shrunk_ratios(seen, due)[roads]

    def evidence(rate: Floats) -> float:
        return log_evidence(counts, rate * exposure, best_shape(counts, rate * exposure))

    rate = max((rates(power) for power in LENGTH_POWERS), key=evidence)
    beside, expected = (np.append(x, 0)[neighbours].sum(axis=0) for x in (counts, rate * exposure))
    nearby = (
        rate * ((shape + beside) / (shape + expected)) ** weight
        for weight in (0.5, 1)
        for shape in (2, 8, 32)
    )
    return max([rate, *nearby], key=evidence)


def weekly_exposure(counts: Floats, watched: Floats) -> Floats:
    """[weeks, parts]: the events of the whole in each week, as far as each part was watched."""
    share = np.full(counts.shape[1], 1 / counts.shape[1])
    for _ in range(5):
        exposure = watched * (counts.sum(axis=1) / np.maximum(watched @ share, 1e-300))[:, None]
        share = (counts.sum(axis=0) + 0.01) / (exposure.sum(axis=0) + 0.01 * len(share))
        share /= share.sum()
    return exposure


def fit_shares(counts: Floats, exposure: Floats, prior: Floats, shapes: Floats) -> Shares:
    """Shares from weekly counts [weeks, parts], around a prior worth `shapes` events each.

    Old weeks fade at the pace that would have predicted each next week best, and what those
    predictions still missed is the extra variance.
    """
    means = exposure * prior

    def beliefs(half_life: float, trust: float = 1) -> tuple[Floats, Floats]:
        """Shape and rate of each part's factor on its prior, before each week and at the end."""
        fade = [1, -(0.5 ** (1 / half_life))]
        seen, due = (
            lfilter([1], fade, np.vstack([np.zeros_like(prior), x]), axis=0)
            for x in (counts, means)
        )
        return trust * shapes + seen, trust * shapes + due

    def evidence(belief: tuple[Floats, Floats], weeks: int, extra: float) -> float:
        firsts = np.arange(max(len(counts) // 4, len(counts) - WEEKS_JUDGED), len(counts), weeks)
        shape, rate = belief[0][firsts], belief[1][firsts]
        predicted = np.add.reduceat(means, firsts) * shape / rate
        return log_evidence(np.add.reduceat(counts, firsts), predicted, 1 / (1 / shape + extra))

    def extra_variance(belief: tuple[Floats, Floats], weeks: int) -> float:
        return float(max(EXTRA_VARIANCES, key=lambda extra: evidence(belief, weeks, extra)))

    # Fading also widens the beliefs, so it is judged with the extra variance already allowed for.
    allowed = extra_variance(beliefs(52), 1)
    choices = (beliefs(half_life, trust) for half_life in HALF_LIVES_WEEKS for trust in TRUSTS)
    belief = max(choices, key=lambda b: evidence(b, 1, allowed))
    share = prior * belief[0][-1] / belief[1][-1]
    return Shares(
        share / share.sum(), 1 / belief[0][-1], extra_variance(belief, 1), extra_variance(belief, 4)
    )
