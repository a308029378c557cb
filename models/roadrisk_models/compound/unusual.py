"""Judge a day by its count, its total size and its largest size, on Volf's rescaled axes.

A day is unusual when its path passes a line u + v·τ. The paper's u is for an endless Poisson
process. Here it is set by simulation for a day of the right length, with the real day-to-day
variation and the real, tied sizes, so that ordinary days pass it as often as stated.
"""

from dataclasses import dataclass

import numpy as np

from roadrisk_models.arrays import Floats

COUNT_SLOPE = 1.2
TOTAL_SLOPE = 1.4
HORIZONS = 24
SIMULATED_EVENTS = 1_500_000
# Few busy days fit in that budget, but a tail of 1 % needs some thousands.
SIMULATED_DAYS = (3000, 30_000)
DAYS_AT_ONCE = 500


@dataclass(frozen=True)
class DayVerdict:
    """The chance that an ordinary day goes as far, in each of the three ways."""

    count: float
    total: float
    single: float


def excess(times: Floats, steps: Floats, slope: float) -> float:
    """How far a path of these steps gets above the line through the origin."""
    return float(np.max(np.cumsum(steps) - slope * times, initial=0))


@dataclass(frozen=True)
class OrdinaryDays:
    """Simulated days' excesses, sorted, for several expected counts: [horizons, days]."""

    horizons: Floats
    counts: Floats
    totals: Floats
    day_variance: float

    @classmethod
    def simulate(
        cls, expected: Floats, day_variance: float, rescaled_sizes: Floats, rng: np.random.Generator
    ) -> "OrdinaryDays":
        """For days that expect these counts, whose rates vary by this relative variance."""
        longest = max(float(expected.max()), 1e-3)
        horizons = np.geomspace(max(expected.min(), longest / 1000), longest * 1.001, HORIZONS)
        days = int(np.clip(SIMULATED_EVENTS / (2 * longest + 5), *SIMULATED_DAYS))
        shape = 1 / max(day_variance, 1e-9)
        paces = np.sort(rng.gamma(shape, 1 / shape, days))
        batches = [
            _excesses(paces[first : first + DAYS_AT_ONCE], horizons, rescaled_sizes, rng)
            for first in range(0, days, DAYS_AT_ONCE)
        ]
        counts, totals = np.sort(np.concatenate(batches, axis=2), axis=2)
        return cls(horizons, counts, totals, day_variance)

    def intercepts(self, expected: float, alpha: float) -> tuple[float, float]:
        """u of the count's line and of the total's."""
        row = self._row(expected)
        count, total = np.quantile([self.counts[row], self.totals[row]], 1 - alpha, axis=1)
        return float(count), float(total)

    def judge(
        self, expected: float, times: Floats, rescaled_sizes: Floats, rarest: float
    ) -> DayVerdict:
        """Judge a day, or as much of it as has passed.

        expected: the whole day's count. times: the count expected by each event's time. rarest: the
        least, over its events, of the chance that one event has a known size so large;
        infinite if it has none to judge.
        """
        row = self._row(expected)
        shape = 1 / max(self.day_variance, 1e-9)
        single = -np.expm1(-shape * np.log1p(expected * rarest / shape))
        return DayVerdict(
            count=_tail(self.counts[row], excess(times, np.ones(len(times)), COUNT_SLOPE)),
            total=_tail(self.totals[row], excess(times, rescaled_sizes, TOTAL_SLOPE)),
            single=float(single) if np.isfinite(rarest) else 1.0,
        )

    def _row(self, expected: float) -> int:
        return int(np.abs(np.log(self.horizons / max(expected, 1e-9))).argmin())


def _excesses(paces: Floats, horizons: Floats, sizes: Floats, rng: np.random.Generator) -> Floats:
    """[count or total, horizons, days]."""
    most = paces.max() * horizons[-1]
    events = int(most + 6 * np.sqrt(most) + 6)
    times = (
        rng.standard_exponential((len(paces), events)).cumsum(axis=1)
        / np.maximum(paces, 1e-9)[:, None]
    )
    count = np.arange(1, events + 1) - COUNT_SLOPE * times
    total = rng.choice(sizes, times.shape).cumsum(axis=1) - TOTAL_SLOPE * times
    peaks = np.maximum.accumulate(np.pad([count, total], ((0, 0), (0, 0), (1, 0))), axis=2)
    seen = np.array([(times <= horizon).sum(axis=1) for horizon in horizons])
    return peaks[:, np.arange(len(paces)), seen]


def _tail(simulated: Floats, value: float) -> float:
    return float(len(simulated) - np.searchsorted(simulated, value) + 1) / (len(simulated) + 1)
