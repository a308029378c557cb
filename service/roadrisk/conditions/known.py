"""What a variable's formula may draw on. Its arrays all broadcast to [moments, sections]."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from roadrisk.network.neighbours import of_neighbour
from roadrisk.network.network import Network
from roadrisk.times import DAY_S, HOUR_S
from roadrisk_models.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Known:
    network: Network
    zone: ZoneInfo
    times: Ints
    columns: Mapping[str, Floats]

    def __getitem__(self, name: str) -> Floats:
        if name in self.columns:
            return self.columns[name]
        return np.broadcast_to(np.float32("nan"), (len(self.times), len(self.network)))

    def or_zero(self, name: str) -> Floats:
        """For counts of closures and the like, which are left out when there are none."""
        return self.columns.get(name, np.zeros((1, len(self.network)), dtype=np.float32))

    def ahead(self, values: Floats) -> Floats:
        return of_neighbour(values, self.network.ahead)

    def behind(self, values: Floats) -> Floats:
        return of_neighbour(values, self.network.behind)

    def just_ahead(self, values: Floats) -> Floats:
        """The highest value on the next two sections."""
        next_one = self.ahead(values)
        return np.fmax(next_one, self.ahead(next_one))

    @cached_property
    def hour_of_week(self) -> Floats:
        """Local hours since Monday 00:00, with their fraction."""
        utc = pl.from_epoch(pl.Series(self.times)).dt.replace_time_zone("UTC")
        on_the_wall = utc.dt.convert_time_zone(self.zone.key).dt.replace_time_zone(None)
        # The epoch began on a Thursday.
        since_monday_s = (on_the_wall.dt.epoch("s").to_numpy() + 3 * DAY_S) % (7 * DAY_S)
        return since_monday_s[:, None] / HOUR_S
