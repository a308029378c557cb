"""Which readings to trust: detector health, judged from what was known at each reading's end."""

from dataclasses import dataclass
from typing import Self
from zoneinfo import ZoneInfo

import numpy as np
import sqlalchemy as sa

from roadrisk.conditions.health.daily import begin_day, day_of, daytime_of
from roadrisk.conditions.health.overrides import Force, Overrides
from roadrisk.conditions.health.rules import find_faults
from roadrisk.conditions.health.series import Series
from roadrisk.conditions.health.state import HealthState
from roadrisk.conditions.readings import Readings
from roadrisk.network.network import Network
from roadrisk.settings.health import Fault, HealthSettings
from roadrisk.settings.root import Settings
from roadrisk_models.arrays import Bools, Ints


@dataclass(frozen=True)
class Judge:
    """The rules, with all that they need from the site."""

    network: Network
    settings: HealthSettings
    zone: ZoneInfo
    overrides: Overrides

    @classmethod
    def read(cls, connection: sa.Connection, network: Network, settings: Settings) -> Self:
        zone = ZoneInfo(settings.site.timezone)
        return cls(network, settings.health, zone, Overrides.read(connection))

    def judge(self, state: HealthState, readings: Readings) -> tuple[HealthState, Bools]:
        """The state after these readings, and which of them to trust. `state` is left as it was.

        Cutting the readings at any multiple of 30 s and judging piece by piece changes nothing.
        """
        state, faults = self.faults(state, readings)
        force = self.overrides.at(readings.detector, readings.end)
        sound = np.where(
            force == Force.AUTO.code, faults == Fault.NONE.code, force == Force.IN.code
        )
        return state, sound & ~np.isnan(readings.count)

    def faults(self, state: HealthState, readings: Readings) -> tuple[HealthState, Ints]:
        """The state after these readings, and the code of each one's `Fault`."""
        faults = np.zeros(len(readings), np.int64)
        heard = np.flatnonzero(~np.isnan(readings.count))
        ends = readings.end[heard]
        first = 0
        while first < len(heard):
            day = day_of(int(ends[first]), self.zone, self.settings.daily)
            daytime = daytime_of(day, self.zone, self.settings.daily)
            last = int(np.searchsorted(ends, daytime[1], side="right"))
            order = heard[first:last]
            order = order[np.argsort(readings.detector[order], kind="stable")]
            series = Series(readings, order, begin_day(state, day, self.network, self.settings))
            faults[order] = find_faults(series, daytime, self.network, self.settings)
            state, first = series.state.changed(series.ends), last
        return state, faults
