"""A rhythm and its drift together: expected events in periods, their doubt, and simulated days."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from roadrisk_models.arrays import Floats, Ints
from roadrisk_models.drift import Drift, follow_drift
from roadrisk_models.long_term.rhythm import QUARTERS, DailyLog, Rhythm, weekdays


@dataclass(frozen=True)
class Stretch:
    """Time to be forecast, as quarter hours in order.

    days: the run of local days that it touches; `outside` has a value for each.
    rows, quarters, hours: each piece's index into `days`, its quarter by the wall clock, and how
        much of it counts.
    """

    days: Ints
    outside: Mapping[str, Floats]
    rows: Ints
    quarters: Ints
    hours: Floats

    @property
    def week_quarters(self) -> Ints:
        return weekdays(self.days)[self.rows] * QUARTERS + self.quarters


@dataclass(frozen=True)
class Outlook:
    rhythm: Rhythm
    drift: Drift

    @classmethod
    def of(
        cls, rhythm: Rhythm, log: DailyLog, outside: Mapping[str, Floats], carry_trend: bool = True
    ) -> "Outlook":
        expected = (rhythm.rates(log.day_numbers, outside) * log.watched_h).sum(axis=1)
        return cls(rhythm, follow_drift(log.counts, expected, carry_trend=carry_trend))

    def expect(self, stretch: Stretch, periods: Ints) -> tuple[Floats, Floats]:
        """Expected events in each piece, and each period's variance of its mean, relative to it.

        `periods` numbers the pieces' periods, in order from 0. A period inside the log takes the
        level that was known on the morning of its first day.
        """
        expected = self._pattern(stretch)
        count = int(periods[-1]) + 1
        firsts = np.searchsorted(periods, np.arange(count + 1))
        days = stretch.days[stretch.rows] - self.rhythm.calendar.first_day
        drift_variance = np.zeros(count)
        for period in range(count):
            pieces = slice(firsts[period], firsts[period + 1])
            first = int(days[pieces].min())
            within = days[pieces] - first
            factors, covariance = self.drift.outlook(first + np.arange(within.max() + 1), first)
            expected[pieces] *= factors[within]
            weights = np.bincount(within, expected[pieces]) / max(expected[pieces].sum(), 1e-300)
            drift_variance[period] = weights @ covariance @ weights
        terms = self._mean_terms(stretch, expected, periods)
        fit_variance = ((terms @ self.rhythm.intensity.covariance) * terms).sum(axis=1)
        return expected, np.expm1(drift_variance + fit_variance)

    def draw(self, stretch: Stretch, paths: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Expected events in each piece, seen from the first day, and factors [paths, days].

        The factors have mean 1, and carry the drift and the error of the fit.
        """
        days = stretch.days - self.rhythm.calendar.first_day
        factors, covariance = self.drift.outlook(days, int(days[0]))
        expected = self._pattern(stretch) * factors[stretch.rows]
        terms = self._mean_terms(stretch, expected, stretch.rows)
        covariance += terms @ self.rhythm.intensity.covariance @ terms.T
        logs = rng.multivariate_normal(
            -np.diag(covariance) / 2, covariance, paths, method="cholesky"
        )
        return expected, np.exp(logs)

    def _pattern(self, stretch: Stretch) -> Floats:
        rates = self.rhythm.rates(stretch.days, stretch.outside)
        return rates[stretch.rows, stretch.quarters] * stretch.hours

    def _mean_terms(self, stretch: Stretch, expected: Floats, periods: Ints) -> Floats:
        """[periods, terms]: the gradient of each period's log total in the coefficients."""
        totals = np.bincount(periods, expected)
        weights = expected / np.maximum(totals, 1e-300)[periods]
        by_day, by_quarter = self.rhythm.designs(stretch.days, stretch.outside)

        def mean(rows: Ints, design: Floats) -> Floats:
            return csr_array((weights, (periods, rows)), shape=(len(totals), len(design))) @ design

        return mean(stretch.rows, by_day) + mean(stretch.week_quarters, by_quarter)
