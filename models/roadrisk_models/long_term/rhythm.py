"""The point process on a calendar: daily, weekly and yearly waves, trend and outside variables.

Everything here is in local time. A day is a number, counted from 1 January 1970, and has 96
quarter hours by the wall clock; on the night of a clock change some are watched twice or never.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.special import ndtri

from roadrisk_models.arrays import Floats, Ints
from roadrisk_models.drift.hypotheses import YEAR_DAYS
from roadrisk_models.point_process import Intensity, Sample, Term, Wave, select_terms, waves
from roadrisk_models.point_process.sample import LEVEL, TREND, bin_phases, slow_design, wave_design

DAY_S = 86_400
QUARTERS = 96
DAILY_HARMONICS = 12
YEARLY_HARMONICS = 12
LONG_HARMONICS = 2
LEAST_DAYS_FOR_DAY = 2
LEAST_DAYS_FOR_WEEK = 14
LEAST_CYCLES = 1.5
# Priors on the coefficients. They fall with the harmonic, since quicker waves are smaller.
DAILY_SD = 1.0
WEEKLY_SD = 0.2
SEASON_SD = 0.2
SEASON_SD_POWER = -0.75
TREND_SD = 0.3
OUTSIDE_SD = 0.5


def weekdays(days: Ints) -> Ints:
    """0 for Monday."""
    return (days + 3) % 7


@dataclass(frozen=True)
class DailyLog:
    """Events on a run of local days.

    watched_h: [days, 96], the hours of each quarter in which events would have been logged.
    days, seconds: each event's row, and its time by the wall clock.
    """

    first_day: int
    watched_h: Floats
    days: Ints
    seconds: Floats

    @property
    def day_numbers(self) -> Ints:
        return self.first_day + np.arange(len(self.watched_h))

    @property
    def counts(self) -> Floats:
        return np.bincount(self.days, minlength=len(self.watched_h)).astype(float)

    def sample(self, columns: Mapping[str, Floats]) -> Sample:
        weekday = weekdays(self.day_numbers)
        rows, quarters = np.nonzero(self.watched_h)
        exposure = csr_array(
            (self.watched_h[rows, quarters], (rows, weekday[rows] * QUARTERS + quarters)),
            shape=(len(weekday), 7 * QUARTERS),
        )
        return Sample(exposure, columns, self.days, (weekday[self.days] + self.seconds / DAY_S) / 7)


@dataclass(frozen=True)
class Calendar:
    """Makes the slow terms' values for any days, given the days that the fit saw."""

    first_day: int
    last_day: int
    long_periods_days: tuple[float, ...] = ()

    def cycles(self) -> dict[float, dict[str, Wave]]:
        """The slow waves by name, for each period in days."""
        periods = {YEAR_DAYS: ("year", YEARLY_HARMONICS)}
        periods |= {p: (f"{p:g} days", LONG_HARMONICS) for p in self.long_periods_days}
        return {
            period: {
                f"{'sin' if wave.sine else 'cos'} {wave.harmonic}/{name}": wave
                for wave in waves(range(1, harmonics + 1))
            }
            for period, (name, harmonics) in periods.items()
        }

    def columns(self, days: Ints, outside: Mapping[str, Floats]) -> dict[str, Floats]:
        years = (days - (self.first_day + self.last_day) / 2) / YEAR_DAYS
        columns = {LEVEL: np.ones(len(days)), TREND: years}
        for period, cycle in self.cycles().items():
            columns |= {name: wave.at(days / period) for name, wave in cycle.items()}
        return columns | dict(outside)

    def without_trend(self, days: Ints, outside: Mapping[str, Floats]) -> dict[str, Floats]:
        return self.columns(days, outside) | {TREND: np.zeros(len(days))}


@dataclass(frozen=True)
class Rhythm:
    """Events per hour by the calendar alone, and what the log was too short to show."""

    intensity: Intensity
    calendar: Calendar
    recent_terms: Floats  # the terms' mean over the log's last year, weighted by expected events
    left_out: tuple[str, ...]

    def week(self) -> Floats:
        """[7, 96]: the factor of each quarter hour of the week."""
        return self.intensity.cycle_factor(bin_phases(7 * QUARTERS)).reshape(7, QUARTERS)

    def week_band(self, level: float, total_variance: float = 0.0) -> tuple[Floats, ...]:
        """[672] each: the same factors with bounds, given the variance of the week's log total."""
        design = wave_design(self.intensity.terms, bin_phases(7 * QUARTERS))
        week = self.week().ravel()
        centre, _, upper = self.intensity.band(design - week @ design / week.sum(), level)
        reach = np.hypot(np.log(upper / centre), ndtri((1 + level) / 2) * np.sqrt(total_variance))
        return week, week * np.exp(-reach), week * np.exp(reach)

    def rates(self, days: Ints, outside: Mapping[str, Floats]) -> Floats:
        """[days, 96]: events per hour."""
        by_day = self.intensity.step_factor(self.calendar.without_trend(days, outside))
        return by_day[:, None] * self.week()[weekdays(days)]

    def designs(self, days: Ints, outside: Mapping[str, Floats]) -> tuple[Floats, Floats]:
        """The terms' values by day, and by quarter of the week; a moment's are the sum of both.

        They are measured from `recent_terms`, because the level is taken from recent counts and not
        from the fit: an error that recent days shared with the day forecast has been made good.
        """
        terms = self.intensity.terms
        return (
            slow_design(terms, self.calendar.without_trend(days, outside)) - self.recent_terms,
            wave_design(terms, bin_phases(7 * QUARTERS)),
        )


def fit_rhythm(
    log: DailyLog,
    outside: Mapping[str, Floats] | None = None,
    *,
    optional: Mapping[str, Floats] | None = None,
    alpha: float = 0.15,
    long_periods_days: Sequence[float] = (),
) -> Rhythm:
    """Select among all the periods' terms that the log is long enough for.

    `outside` variables, one value a day and of about unit scale, are never dropped; `optional` ones
    are selected like the rest. The trend is fitted so that it does not bend the seasons. But a line
    drawn through the past overshoots, so the rates leave it for the drift to follow.
    """
    outside, optional = outside or {}, optional or {}
    days = log.day_numbers
    calendar = Calendar(int(days[0]), int(days[-1]), tuple(long_periods_days))
    sample = log.sample(calendar.columns(days, {**outside, **optional}))
    watched = log.watched_h.sum(axis=1) > 0
    fast, slow, left_out = _estimable(calendar, days[watched])
    kept = [name for name, values in outside.items() if np.ptp(values[watched]) > 0]
    left_out += [
        f"“{name}” is left out: it does not vary over the days that the log covers."
        for name in outside
        if name not in kept
    ]
    slow += [name for name, values in optional.items() if np.ptp(values[watched]) > 0]
    prior_sd: dict[Term, float] = {wave: _wave_sd(wave) for wave in fast}
    prior_sd |= dict.fromkeys([*kept, *optional], OUTSIDE_SD)
    prior_sd[TREND] = TREND_SD
    for cycle in calendar.cycles().values():
        prior_sd |= {
            name: SEASON_SD * wave.harmonic**SEASON_SD_POWER for name, wave in cycle.items()
        }

    # Days and fortnights vary more than Poisson, which would let in terms that only fit noise.
    first = select_terms(sample, [*fast, *slow], kept=kept, alpha=alpha, prior_sd=prior_sd)
    expected = first.expected(sample).sum(axis=1)
    by_day = _dispersion(sample.step_counts, expected, 1)
    by_fortnight = max(by_day, _dispersion(sample.step_counts, expected, 14))
    dispersion: dict[Term, float] = {wave: by_day for wave in fast if wave.harmonic < 7}
    dispersion |= dict.fromkeys(slow, by_fortnight)
    dispersion |= dict.fromkeys([*kept, *optional], by_day)
    fit = select_terms(
        sample, [*fast, *slow], kept=kept, alpha=alpha, prior_sd=prior_sd, dispersion=dispersion
    )

    recent = fit.expected(sample)[-365:]
    columns = calendar.without_trend(days, {**outside, **optional})
    recent_terms = recent.sum(axis=1) @ slow_design(fit.terms, columns)[-365:]
    recent_terms += recent.sum(axis=0) @ wave_design(fit.terms, bin_phases(sample.bins))
    return Rhythm(fit, calendar, recent_terms / recent.sum(), tuple(left_out))


def _wave_sd(wave: Wave) -> float:
    per_day = wave.harmonic / 7
    return (DAILY_SD if per_day.is_integer() else WEEKLY_SD) / max(per_day, 1)


def _estimable(calendar: Calendar, days: Ints) -> tuple[list[Wave], list[str], list[str]]:
    """The waves and slow terms that these watched days can show, and words on the others."""
    left_out = []
    has = f"the log covers {len(days)}"
    harmonics: Sequence[int] = range(1, 7 * DAILY_HARMONICS + 1)
    if len(days) < LEAST_DAYS_FOR_WEEK or len(set(weekdays(days))) < 7:
        harmonics = harmonics[6::7]
        left_out.append(
            f"The weekly pattern is left out: it needs {LEAST_DAYS_FOR_WEEK} days, "
            f"with every day of the week, and {has}."
        )
    if len(days) < LEAST_DAYS_FOR_DAY:
        harmonics = []
        left_out.append(
            f"The daily pattern is left out: it needs {LEAST_DAYS_FOR_DAY} days, and {has}."
        )
    slow = []
    for period, cycle in calendar.cycles().items():
        needed = round(LEAST_CYCLES * period)
        twelfths = set((days / period % 1 * 12).astype(int))
        if len(days) >= needed and len(twelfths) >= min(12, int(period)):
            slow += [*cycle, TREND] if period == YEAR_DAYS else list(cycle)
        else:
            what = (
                "The yearly pattern and the trend are"
                if period == YEAR_DAYS
                else f"The period of {period:g} days is"
            )
            left_out.append(
                f"{what} left out: that needs {needed} days from all seasons, and {has}."
            )
    return waves(harmonics), slow, left_out


def _dispersion(counts: Floats, expected: Floats, days: int) -> float:
    """Variance over Poisson's in blocks of days, from neighbours' differences to skip drift."""
    firsts = np.arange(0, len(counts), days)
    counts, expected = np.add.reduceat(counts, firsts), np.add.reduceat(expected, firsts)
    residuals = (counts - expected)[expected > 0] / np.sqrt(expected[expected > 0])
    return max(1.0, float(np.mean(np.diff(residuals) ** 2)) / 2) if len(residuals) > 4 else 1.0
