"""Local days: the units by which scores are summed, and by which they are resampled."""

import math
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from roadrisk.evaluation.results import Estimate
from roadrisk.times import local
from roadrisk_models.arrays import Bools, Floats, Ints
from roadrisk_models.skill import day_weights, interval


def midnight(moment: int, zone: ZoneInfo, days_on: int = 0) -> int:
    """The start of that local day, or of one `days_on` later."""
    day = local(moment, zone).date() + timedelta(days=days_on)
    return int(datetime.combine(day, time(), zone).timestamp())


class Days:
    """The days that a range touches, numbered from 0."""

    def __init__(self, start: int, end: int, zone: ZoneInfo) -> None:
        count = (local(max(start, end - 1), zone).date() - local(start, zone).date()).days + 1
        self.starts = np.array([midnight(start, zone, day) for day in range(count)])

    def __len__(self) -> int:
        return len(self.starts)

    def of(self, times: Ints) -> Ints:
        return np.searchsorted(self.starts, times, side="right") - 1

    def split(self, times: Ints) -> Iterator[tuple[int, slice]]:
        """Each day among rising times, with its run of them."""
        days = self.of(times)
        for day in np.unique(days).tolist():
            yield day, slice(*np.searchsorted(days, [day, day + 1]))


class Resampling:
    """One seeded set of resamples for all scores, so that their differences are paired."""

    def __init__(self, scored: Bools) -> None:
        self.days = int(scored.sum())
        self.weights = day_weights(scored, np.random.default_rng(0))

    def estimate(self, scores: Floats) -> Estimate:
        value, lower, upper = map(known, (scores[0], *interval(scores, self.days)))
        return Estimate(value=value, lower=lower, upper=upper)

    def ratio(self, above: Floats, below: Floats) -> Estimate:
        """Of two sums that are given by day."""
        with np.errstate(invalid="ignore", divide="ignore"):
            return self.estimate((self.weights @ above) / (self.weights @ below))


def known(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
