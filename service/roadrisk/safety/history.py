"""The part of a site's incident log that a safety study counts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import polars as pl

from roadrisk.errors import Conflict
from roadrisk.log.coverage import Coverage, coverage
from roadrisk.log.events import read_events
from roadrisk.site import Site
from roadrisk.times import DAY_S, local
from roadrisk_models.arrays import Floats, Ints

YEAR_S = 365.25 * DAY_S
ALL_TYPES = "all"


@dataclass(frozen=True)
class History:
    """Merged incidents of the chosen types, at times that the log covers."""

    site: Site
    events: pl.DataFrame
    start: int
    end: int
    coverage: Coverage
    types: str
    notes: tuple[str, ...]

    @property
    def words(self) -> str:
        first, last = (local(time, self.site.zone).date() for time in (self.start, self.end - 1))
        return f"the log of {first} to {last} ({self.types})"

    def between(self, start: int, end: int) -> Self:
        events = self.events.filter(pl.col("time").is_between(start, end, closed="left"))
        return replace(self, events=events, start=start, end=end)

    def covered_s(self, section_key: int | None, edges: Ints) -> Floats:
        """The seconds between each two edges that the log covers there."""
        spans = np.array(self.coverage.spans(section_key), float).reshape(-1, 2)
        return np.diff(np.clip(edges[:, None], spans[:, 0], spans[:, 1]).sum(axis=1))


def read_history(
    site: Site, start: int | None = None, end: int | None = None, types: Sequence[str] = ()
) -> History:
    """With no `types`, the config's; failing that, crashes, or all if the log names none."""
    events = read_events(site)
    if events.is_empty():
        raise Conflict(
            "The site has no verified incidents. Load some with `roadrisk import incidents FILE`, "
            "or give a table with --table."
        )
    covered = coverage(site)
    if not covered:
        raise Conflict(
            "The log covers no time yet: its entries are too recent, or lie in its gaps."
        )
    present = sorted(set(events["type"]))
    wanted, notes = list(types or site.settings.safety.types or ["crash"]), []
    if not (types or site.settings.safety.types) and "crash" not in present:
        wanted = [ALL_TYPES]
        notes.append("No incident has the type crash, so incidents of all types are counted.")
    if ALL_TYPES not in wanted:
        if absent := [name for name in wanted if name not in present]:
            raise Conflict(f"The log has no {absent[0][:60]!r}. Its types: {', '.join(present)}.")
        events = events.filter(pl.col("type").is_in(wanted))
    end = covered.end if end is None else min(end, covered.end)
    if start is None and (years := site.settings.safety.years):
        start = end - int(years * YEAR_S)
    start = covered.start if start is None else max(start, covered.start)
    events = events.filter(pl.col("time").is_between(start, end, closed="left"))
    events = _within_coverage(events, covered)
    if events.is_empty():
        first, last = (local(time, site.zone).date() for time in (covered.start, covered.end - 1))
        raise Conflict(
            f"There are no such incidents in that time. The log covers {first} to {last}."
        )
    words = "all incidents" if ALL_TYPES in wanted else " and ".join(wanted)
    return History(site, events, start, end, covered, words, tuple(notes))


def _within_coverage(events: pl.DataFrame, covered: Coverage) -> pl.DataFrame:
    """An entry in a declared gap has no exposure to be set against."""
    kept = np.zeros(events.height, bool)
    times = events["time"].to_numpy()
    for key, rows in events.with_row_index().group_by("section_key").agg("index").iter_rows():
        edges = np.array(covered.spans(key)).ravel()
        kept[rows] = np.searchsorted(edges, times[rows], side="right") % 2 == 1
    return events.filter(kept)
