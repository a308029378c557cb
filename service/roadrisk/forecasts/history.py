"""The log over a range of time: its incidents, and where and when it was being kept."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import polars as pl

from roadrisk.errors import Conflict
from roadrisk.forecasts.parts import Chosen, Parts
from roadrisk.forecasts.timeline import Spans, Timeline, as_date, seconds_covered, wall_clock
from roadrisk.log.coverage import Coverage, coverage
from roadrisk.log.events import read_events
from roadrisk.network.network import Network
from roadrisk.site import Site
from roadrisk.times import DAY_S, HOUR_S, iso
from roadrisk_models.arrays import Bools, Floats, Ints
from roadrisk_models.drift.hypotheses import YEAR_DAYS
from roadrisk_models.long_term import DailyLog, find_silences
from roadrisk_models.long_term.rhythm import QUARTERS
from roadrisk_models.long_term.rounding import spread_rounded

GAPS_LISTED = 12


@dataclass(frozen=True)
class Gap:
    """Days on which some places logged nothing, though nobody declared a gap."""

    first_day: int
    last_day: int
    places: Ints
    words: str


@dataclass(frozen=True)
class History:
    """events: with `place`, `kind`, `piece` and `row` of the timeline, and `second` of the day.
    hours: the part of each piece that the log covers.
    watched: [days, places]. A place with a gap of its own loses the whole of each day it touches.
    """

    parts: Parts
    timeline: Timeline
    events: pl.DataFrame
    hours: Floats
    watched: Bools
    spans: Spans

    @classmethod
    def read(
        cls, site: Site, start: int, end: int, covered: Coverage, parts: Parts | None = None
    ) -> Self:
        timeline = Timeline.of(start, end, site.zone)
        events = read_events(site, start, end).sort("time", "incident_id")
        parts = parts or Parts.of(site.network(), events)
        times = events["time"].to_numpy()
        pieces = timeline.pieces_of(times)
        events = parts.numbered(events).with_columns(
            piece=pieces, row=timeline.rows[pieces], second=wall_clock(times, site.zone) % DAY_S
        )
        spans, days = covered.whole, timeline.day_edges
        whole = seconds_covered(spans, days)
        watched = np.ones((len(whole), len(parts)), dtype=bool)
        for gap, sections in covered.local_gaps:
            watched[np.ix_(seconds_covered([gap], days) > 0, np.flatnonzero(sections))] = False
        hours = seconds_covered(spans, timeline.edges) / HOUR_S
        return cls(parts, timeline, events, hours, watched & (whole > 0)[:, None], spans)

    def without(self, gaps: Sequence[Gap]) -> Self:
        watched, days = self.watched.copy(), self.timeline.days
        for gap in gaps:
            watched[np.ix_((days >= gap.first_day) & (days <= gap.last_day), gap.places)] = False
        return replace(self, watched=watched)

    def counted(self, chosen: Chosen | None = None) -> pl.DataFrame:
        """The incidents of the times and places that were watched."""
        watched = np.column_stack([self.watched, self.watched.any(axis=1)])
        keep = watched[self.events["row"].to_numpy(), self.events["place"].to_numpy()]
        keep &= (
            np.searchsorted(np.ravel(self.spans), self.events["time"].to_numpy(), "right") % 2 == 1
        )
        return self.events.filter(keep if chosen is None else keep & chosen.among(self.events))

    def share_watched(self, chosen: Chosen | None = None) -> Floats:
        """[days]: the share of the usual incidents that fall on the places watched that day."""
        counts = np.bincount(
            self.counted(chosen)["place"].to_numpy(), minlength=len(self.parts) + 1
        )
        usual = (counts[:-1] + 0.01) / np.maximum(self.watched.sum(axis=0), 1)
        usual *= True if chosen is None else chosen.places
        return self.watched @ usual / usual.sum()

    def daily_log(self) -> tuple[DailyLog, Ints]:
        """For the point process, with the unit in seconds that each time was rounded to."""
        line, events = self.timeline, self.counted()
        hours = np.bincount(
            line.rows * QUARTERS + line.quarters, self.hours, len(line.days) * QUARTERS
        )
        watched_h = hours.reshape(-1, QUARTERS) * self.share_watched()[:, None]
        seconds, units = spread_rounded(events["second"].to_numpy(), np.random.default_rng(0))
        return DailyLog(int(line.days[0]), watched_h, events["row"].to_numpy(), seconds), units

    def find_gaps(self, network: Network) -> list[Gap]:
        """Silences of the whole log, then of stretches of a carriageway."""
        events = self.counted()
        counts = np.zeros(self.watched.shape, dtype=np.float32)
        np.add.at(counts, (events["row"].to_numpy(), events["place"].to_numpy()), 1)
        whole = counts.sum(axis=1, keepdims=True), self.watched.sum(axis=1, keepdims=True) > 0
        gaps = [
            self._gap(silence.days, np.arange(len(self.parts)), "the whole log", silence.expected)
            for silence in find_silences(*whole, np.zeros(1, dtype=int))
        ]
        if not len(network):
            return gaps
        order = np.lexsort((network.start_km * network.heading, network.carriageway))
        watched = self.without(gaps).watched
        for silence in find_silences(
            counts[:, order], watched[:, order], network.carriageway[order]
        ):
            keys = order[silence.places]
            where = (
                f"{network.carriageway_names[keys[0]]} from km {network.start_km[keys[0]]:g} "
                f"to {network.end_km[keys[-1]]:g}"
            )
            gaps.append(self._gap(silence.days, keys, where, silence.expected))
        return gaps

    def _gap(self, rows: range, places: Ints, where: str, expected: float) -> Gap:
        first, last = (int(self.timeline.days[row]) for row in (rows[0], rows[-1]))
        words = f"{where}, {as_date(first)} to {as_date(last)} ({expected:.0f} due)"
        return Gap(first, last, places, words)


def gap_notes(gaps: Sequence[Gap]) -> list[str]:
    if not gaps:
        return []
    listed = "; ".join(
        gap.words for gap in sorted(gaps, key=lambda gap: gap.first_day)[:GAPS_LISTED]
    )
    more = f"; and {len(gaps) - GAPS_LISTED} more" if len(gaps) > GAPS_LISTED else ""
    return [f"No incident was logged where many were due, so these count as gaps: {listed}{more}."]


def years_before(site: Site, time: int) -> int:
    """The start of as much of the log as is fitted on."""
    return time - round(site.settings.forecasts.history_years * YEAR_DAYS) * DAY_S


def whole_history(site: Site, start: int | None, until: int | None) -> tuple[History, list[Gap]]:
    """All that the log covers in a range, less the gaps that are found in it."""
    covered = coverage(site, until)
    first, last = covered.start if start is None else max(covered.start, start), covered.end
    if last > first and (history := History.read(site, first, last, covered)).counted().height:
        gaps = history.find_gaps(site.network()) if site.settings.forecasts.find_gaps else []
        watched = np.flatnonzero(history.without(gaps).watched.any(axis=1))
        if watched[0] > 0:
            # One mistyped year would otherwise make a short log pass for a long one.
            history = History.read(site, int(history.timeline.day_edges[watched[0]]), last, covered)
        return history.without(gaps), gaps
    if not (kept := coverage(site)):
        raise Conflict(
            "The log has no incidents to learn from yet. Load some with "
            "`roadrisk import incidents FILE`."
        )
    when = "" if until is None else f" before {iso(until, site.zone)}"
    raise Conflict(
        f"The log has no incidents{when} to learn from. It covers {iso(kept.start, site.zone)} to "
        f"{iso(kept.end, site.zone)}, and unverified incidents do not count."
    )
