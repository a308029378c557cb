"""Scenes side by side with what followed them: the ground for both fitting and scoring."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import polars as pl

from roadrisk.conditions.history import scenes
from roadrisk.conditions.scene import Scene
from roadrisk.log.coverage import Coverage, coverage
from roadrisk.log.events import read_events
from roadrisk.site import Site
from roadrisk.times import PERIOD_S, ceil_to, floor_to
from roadrisk_models.arrays import Bools, Ints

UNTYPED = "other"


@dataclass(frozen=True, eq=False)
class History:
    """The whole periods from `start` up to `end`, and the placed incidents in them, by time."""

    site: Site
    start: int
    end: int
    coverage: Coverage
    incidents: pl.DataFrame
    sections: int

    @classmethod
    def of(cls, site: Site, start: int, end: int, covered: Coverage | None = None) -> Self:
        """As much of the range as the log covers."""
        covered = coverage(site) if covered is None else covered
        start = ceil_to(max(start, covered.start), PERIOD_S)
        end = max(start, floor_to(min(end, covered.end), PERIOD_S))
        sections = len(site.network())
        incidents = (
            read_events(site, start, end)
            .filter(pl.col("section_key") < sections)
            .with_columns(pl.col("type").fill_null(UNTYPED))
            .sort("time", "incident_id")
        )
        return cls(site, start, end, covered, incidents, sections)

    def between(self, start: int, end: int) -> Self:
        start = ceil_to(max(start, self.start), PERIOD_S)
        end = max(start, floor_to(min(end, self.end), PERIOD_S))
        within = pl.col("time").is_between(start, end, closed="left")
        return replace(self, start=start, end=end, incidents=self.incidents.filter(within))

    def scenes(self, lag_s: int = 0) -> Iterator[Scene]:
        return scenes(self.site, self.start, self.end, lag_s)

    def covered(self, times: Ints) -> Bools:
        """Where no report means no incident, as [times, sections]."""
        return self.coverage.covered(times)[:, : self.sections] & (times < self.end)[:, None]

    def counts(self, first: int, periods: int, of_type: str | None = None) -> Ints:
        """Incidents in consecutive periods from the time `first`, as [periods, sections]."""
        times, keys, types = self._arrays
        within = slice(*np.searchsorted(times, [first, first + periods * PERIOD_S]))
        cells = (times[within] - first) // PERIOD_S * self.sections + keys[within]
        if of_type is not None:
            cells = cells[types[within] == of_type]
        return np.bincount(cells, minlength=periods * self.sections).reshape(periods, -1)

    def waits(self, first: int, periods: int, most: int) -> Ints:
        """Periods until each section's next incident, up to `most`; 0 for one in the period."""
        waits = np.full((periods, self.sections), most, np.int8)
        rows, keys = np.nonzero(self.counts(first, periods + most - 1))
        for wait in reversed(range(most)):
            inside = (rows >= wait) & (rows < periods + wait)
            waits[rows[inside] - wait, keys[inside]] = wait
        return waits

    @cached_property
    def _arrays(self) -> tuple[Ints, Ints, np.ndarray]:
        frame = self.incidents
        return frame["time"].to_numpy(), frame["section_key"].to_numpy(), frame["type"].to_numpy()
