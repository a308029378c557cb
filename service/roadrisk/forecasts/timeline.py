"""Local days, weeks and months, and real time cut into the quarter hours of the wall clock."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Self
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from roadrisk.batch import TIME
from roadrisk.forecasts.choices import Period
from roadrisk.times import DAY_S, HOUR_S, ceil_to, local
from roadrisk_models.arrays import Floats, Ints
from roadrisk_models.long_term.rhythm import QUARTERS, weekdays

QUARTER_S = DAY_S // QUARTERS
_EPOCH = date(1970, 1, 1)

Spans = Sequence[tuple[int, int]]


def as_date(day: int) -> date:
    return _EPOCH + timedelta(days=int(day))


def day_number(day: date) -> int:
    return (day - _EPOCH).days


def day_of(time: int, zone: ZoneInfo) -> int:
    return day_number(local(time, zone).date())


def midnight(day: int, zone: ZoneInfo) -> int:
    return int(datetime.combine(as_date(day), datetime.min.time(), zone).timestamp())


def day_start(time: int, zone: ZoneInfo) -> int:
    return midnight(day_of(time, zone), zone)


def month_start(time: int, zone: ZoneInfo, months_on: int = 0) -> int:
    month = np.datetime64(day_of(time, zone), "D").astype("M8[M]") + months_on
    return midnight(int(month.astype("M8[D]").astype(int)), zone)


def time_column(name: str, times: Ints) -> pl.Series:
    return pl.Series(name, np.asarray(times, dtype=np.int64) * 1_000_000).cast(TIME)


def wall_clock(times: Ints, zone: ZoneInfo) -> Ints:
    """Seconds since 1970 as the site's clocks count them."""
    shown = time_column("time", times).dt.convert_time_zone(zone.key).dt.replace_time_zone(None)
    return shown.dt.epoch("s").to_numpy()


def period_edges(start: int, end: int, period: Period, zone: ZoneInfo) -> Ints:
    """The edges of the whole periods that the range touches."""
    first, last = day_of(start, zone), day_of(end - 1, zone)
    if period is Period.HOUR:
        quarters = np.arange(midnight(first, zone), midnight(last + 1, zone) + 1, QUARTER_S)
        edges = quarters[wall_clock(quarters, zone) % HOUR_S < QUARTER_S]
        return edges[np.searchsorted(edges, start, "right") - 1 : np.searchsorted(edges, end) + 1]
    if period is Period.MONTH:
        months = np.array([first, last], dtype="M8[D]").astype("M8[M]")
        days = np.arange(months[0], months[1] + 2).astype("M8[D]").astype(int)
    elif period is Period.WEEK:
        days = np.arange(first - as_date(first).weekday(), last + 8, 7)
    else:
        days = np.arange(first, last + 2)
    return np.unique([midnight(day, zone) for day in days])


def seconds_covered(spans: Spans, edges: Ints) -> Floats:
    """How much of each interval between the edges lies in the spans, which are in order."""
    if not spans:
        return np.zeros(len(edges) - 1)
    ends = np.array(spans, dtype=float)
    cumulated = np.cumsum(np.column_stack([np.zeros(len(ends)), ends[:, 1] - ends[:, 0]]))
    return np.diff(np.interp(edges, ends.ravel(), cumulated))


@dataclass(frozen=True)
class Timeline:
    """Pieces of at most a quarter hour: each one's row in `days`, and its quarter of that day."""

    edges: Ints
    days: Ints
    rows: Ints
    quarters: Ints

    @classmethod
    def of(cls, start: int, end: int, zone: ZoneInfo) -> Self:
        inner = np.arange(ceil_to(start + 1, QUARTER_S), end, QUARTER_S)
        edges = np.concatenate([[start], inner, [end]])
        day, second = np.divmod(wall_clock(edges[:-1], zone), DAY_S)
        # A few zones once set their clocks back across midnight; a day that has begun goes on.
        day = np.maximum.accumulate(day)
        return cls(edges, np.arange(day[0], day[-1] + 1), day - day[0], second // QUARTER_S)

    @property
    def hours(self) -> Floats:
        return np.diff(self.edges) / HOUR_S

    @property
    def day_edges(self) -> Ints:
        return self.edges[np.searchsorted(self.rows, np.arange(len(self.days) + 1))]

    @property
    def week_quarters(self) -> Ints:
        return weekdays(self.days)[self.rows] * QUARTERS + self.quarters

    def pieces_of(self, times: Ints) -> Ints:
        return np.searchsorted(self.edges, times, side="right") - 1

    def periods(self, edges: Ints) -> Ints:
        """Each piece's period, among those with these edges."""
        return np.searchsorted(edges, self.edges[:-1], side="right") - 1
