"""The whole network as arrays, indexed by the sections' and the detectors' keys."""

import difflib
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import orjson
import polars as pl
import shapely
from numpy.typing import NDArray

from roadrisk.errors import NotFound
from roadrisk.network.neighbours import NONE, next_ahead
from roadrisk_models.arrays import Floats, Ints

WHOLE_CARRIAGEWAY = 0
LANE_CAPACITY_VPH = 2000


@dataclass(frozen=True, eq=False)
class Network:
    """`sections` and `detectors` are the stored tables in the order of their keys."""

    sections: pl.DataFrame
    detectors: pl.DataFrame
    revision: int = 0

    def __len__(self) -> int:
        return self.sections.height

    @cached_property
    def section_ids(self) -> list[str]:
        return self.sections["section_id"].to_list()

    @cached_property
    def keys(self) -> dict[str, int]:
        return {section_id: key for key, section_id in enumerate(self.section_ids)}

    def key_of(self, section_id: str) -> int:
        if section_id in self.keys:
            return self.keys[section_id]
        close = difflib.get_close_matches(section_id[:100], self.section_ids[:2000], n=1)
        hint = f"Did you mean {close[0]!r}?" if close else "`roadrisk export sections` lists them."
        raise NotFound(f"There is no section {section_id[:100]!r}. {hint}")

    def keys_on(self, road: str, direction: str | None = None) -> Ints:
        """A road's sections, each carriageway in the order that traffic passes them."""
        found = self.sections.filter(pl.col("road") == road)
        if direction is not None:
            found = found.filter(pl.col("direction") == direction)
        if found.is_empty():
            known = ", ".join(sorted(set(self.carriageway_names))[:20]) or "none"
            wanted = f"{road} {direction or ''}".strip()
            raise NotFound(f"There is no road {wanted[:100]!r}. The site has: {known}.")
        keys = found["key"].to_numpy()
        return keys[np.lexsort((self.start_km[keys] * self.heading[keys], self.carriageway[keys]))]

    @cached_property
    def start_km(self) -> Floats:
        return self.sections["start_km"].to_numpy()

    @cached_property
    def end_km(self) -> Floats:
        return self.sections["end_km"].to_numpy()

    @cached_property
    def length_km(self) -> Floats:
        return np.abs(self.end_km - self.start_km)

    @cached_property
    def heading(self) -> Floats:
        """1 where traffic runs toward higher kilometres, else −1."""
        return np.where(self.end_km >= self.start_km, 1.0, -1.0)

    @cached_property
    def carriageway_names(self) -> list[str]:
        return (self.sections["road"] + " " + self.sections["direction"]).to_list()

    @cached_property
    def carriageway(self) -> Ints:
        """The same number for sections of the same road and direction."""
        return np.unique(self.carriageway_names, return_inverse=True)[1]

    @cached_property
    def ahead(self) -> Ints:
        """The section that traffic enters next, or `NONE`."""
        return next_ahead(self.carriageway, self.start_km, self.end_km)

    @cached_property
    def behind(self) -> Ints:
        behind = np.full(len(self), NONE)
        joined = np.flatnonzero(self.ahead != NONE)
        behind[self.ahead[joined]] = joined
        return behind

    @cached_property
    def lanes(self) -> Floats:
        """As given, or as many as have a detector if that is more; NaN where neither tells."""
        watched = self.detectors.drop_nulls("lane").unique(["section_key", "lane"])
        seen = np.bincount(watched["section_key"].to_numpy(), minlength=len(self))
        given = self.sections["lanes"].cast(pl.Float64).to_numpy()
        return np.fmax(given, np.where(seen > 0, seen, np.nan))

    @cached_property
    def capacity_vph(self) -> Floats:
        given = self.sections["capacity_vph"].to_numpy()
        return np.where(np.isnan(given), self.lanes * LANE_CAPACITY_VPH, given)

    @cached_property
    def lines(self) -> NDArray[Any]:
        """Shapely lines in longitude and latitude; None where a section has no geometry."""
        return shapely.from_wkt(np.array(self.sections["geometry"].to_list(), dtype=object))

    @cached_property
    def middle(self) -> tuple[Floats, Floats]:
        """Latitude and longitude; NaN where a section has no geometry."""
        points = shapely.centroid(self.lines)
        return shapely.get_y(points), shapely.get_x(points)

    @cached_property
    def roadway(self) -> dict[str, list[Any]]:
        """The sections file's further columns, with None for an empty cell."""
        rows = [orjson.loads(text) for text in self.sections["roadway"]]
        names = sorted({name for row in rows for name in row})
        return {name: [row.get(name) for row in rows] for name in names}

    @cached_property
    def detector_section(self) -> Ints:
        return self.detectors["section_key"].to_numpy()

    @cached_property
    def detector_lane(self) -> Ints:
        return self.detectors["lane"].fill_null(WHOLE_CARRIAGEWAY).to_numpy()
