"""The skill of probabilities of rare events, from sums that are kept by day.

Any number of periods streams into a `Tally`, whose size depends on the days alone. Weighting the
days then gives the scores of the whole, or of each resample of whole days.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.special import ndtr, stdtrit, xlogy

from roadrisk_models.arrays import Bools, Floats, Ints

__all__ = ["FEWEST_DAYS", "Scores", "Tally", "day_weights", "interval"]

# No resample lies outside the range of the days, and that of fewer days too often misses the truth.
FEWEST_DAYS = 5
_LOWEST_LOG, _LEAST_PROBABILITY = -18.0, 1e-12


class Tally:
    """Periods, events and probabilities by day, in bins of equal width in log probability."""

    def __init__(self, days: int, bins: int = 1800) -> None:
        self.periods = np.zeros((days, bins))
        self.events = np.zeros((days, bins))
        self.expected = np.zeros((days, bins))
        self.log_likelihood = np.zeros(days)
        self.squared_error = np.zeros(days)

    def add(self, day: int, probability: Floats, happened: Bools) -> None:
        """Count periods of one day; both arrays are [n]."""
        bins = self.periods.shape[1]
        p = np.clip(probability.astype(np.float64), _LEAST_PROBABILITY, 1.0 - _LEAST_PROBABILITY)
        log_p = np.log(p)
        place = np.maximum(((1.0 - log_p / _LOWEST_LOG) * bins).astype(np.intp), 0)
        self.periods[day] += np.bincount(place, minlength=bins)
        self.events[day] += np.bincount(place[happened], minlength=bins)
        self.expected[day] += np.bincount(place, p, minlength=bins)
        self.log_likelihood[day] += np.where(happened, log_p, np.log1p(-p)).sum()
        self.squared_error[day] += np.sum((p - happened) ** 2)

    @property
    def scored_days(self) -> Bools:
        return self.periods.sum(axis=1) > 0

    def scores(self, weights: Floats) -> "Scores":
        """The scores under each row of day weights [R, days]."""
        return Scores(
            weights @ self.periods[:, ::-1],
            weights @ self.events[:, ::-1],
            weights @ self.expected[:, ::-1],
            weights @ self.log_likelihood,
            weights @ self.squared_error,
        )


@dataclass(frozen=True)
class Scores:
    """Scores [R] of R weightings of the days; NaN where a weighting has no events."""

    periods: Floats  # [R, bins], the riskiest bin first
    events: Floats
    expected: Floats
    log_likelihood: Floats  # [R]
    squared_error: Floats

    def bits(self) -> Floats:
        """The gain in log-likelihood per event over the flat rate that fits these days best."""
        periods, events = self.periods.sum(axis=1), self.events.sum(axis=1)
        rate = _ratio(events, periods)
        flat = xlogy(events, rate) + xlogy(periods - events, 1.0 - rate)
        return _ratio(self.log_likelihood - flat, events * np.log(2.0))

    def auc(self) -> Floats:
        """The chance that a period with an event outranks one without; a tie counts half."""
        quiet = self.periods - self.events
        above = np.cumsum(self.events, axis=1) - self.events / 2.0
        return _ratio((quiet * above).sum(axis=1), quiet.sum(axis=1) * self.events.sum(axis=1))

    def brier(self) -> Floats:
        return _ratio(self.squared_error, self.periods.sum(axis=1))

    def observed_over_expected(self) -> Floats:
        return _ratio(self.events.sum(axis=1), self.expected.sum(axis=1))

    def caught(self, share: float) -> Floats:
        """The share of events that fell in the riskiest `share` of periods."""
        room = share * self.periods.sum(axis=1, keepdims=True)
        before = np.cumsum(self.periods, axis=1) - self.periods
        inside = np.clip((room - before) / np.maximum(self.periods, 1e-300), 0.0, 1.0)
        return _ratio((inside * self.events).sum(axis=1), self.events.sum(axis=1))

    def bands(self, count: int) -> list[slice]:
        """Runs of bins, safest first, that each expect about as many events under weighting 0."""
        cumulated = np.cumsum(self.expected[0])
        cuts: Ints = np.searchsorted(cumulated, cumulated[-1] * np.arange(1, count) / count) + 1
        edges = np.unique([0, *cuts.tolist(), len(cumulated)]).tolist()
        runs = [slice(first, last) for first, last in pairwise(edges)]
        return [run for run in reversed(runs) if self.periods[0, run].any()]

    def probability_range(self, band: slice) -> tuple[float, float]:
        """The lowest and highest probability met in a band, to the width of a bin."""
        met = np.flatnonzero(self.periods[0, band]) + band.start
        low, high = np.exp(_LOWEST_LOG * np.array([met[-1] + 1, met[0]]) / self.periods.shape[1])
        return float(low), float(high)


def day_weights(scored: Bools, generator: np.random.Generator, resamples: int = 1000) -> Floats:
    """Weights [1 + resamples, days]: first the scored days as they were, then resamples of them."""
    count = int(scored.sum())
    weights = np.zeros((1 + resamples, len(scored)))
    weights[0] = scored
    if count:
        weights[1:, scored] = generator.multinomial(count, np.full(count, 1 / count), resamples)
    return weights


def interval(scores: Floats, days: int, level: float = 0.95) -> tuple[float, float]:
    """The bounds of a score under `day_weights`; NaN with fewer than `FEWEST_DAYS`.

    Plain percentiles of few days are too narrow, so they are widened as Student's t widens the
    normal (Hesterberg's expanded percentile interval).
    """
    resampled = scores[1:][np.isfinite(scores[1:])]
    if days < FEWEST_DAYS or not len(resampled):
        return np.nan, np.nan
    tail = float(ndtr(np.sqrt(days / (days - 1)) * stdtrit(days - 1, (1.0 - level) / 2.0)))
    low, high = np.quantile(resampled, [tail, 1.0 - tail])
    return float(low), float(high)


def _ratio(above: Floats, below: Floats) -> Floats:
    return np.where(below > 0, above / np.where(below > 0, below, 1.0), np.nan)
