"""Which readings to trust: detector health, judged from what was known at each reading's end."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import sqlalchemy as sa

from roadrisk.conditions.readings import Readings
from roadrisk.network.network import Network
from roadrisk.settings.health import HealthSettings
from roadrisk_models.arrays import Bools, Floats


@dataclass(frozen=True)
class HealthState:
    """What the rules remember of each detector. Equal states give equal bytes."""

    last_heard: Floats

    @classmethod
    def fresh(cls, detectors: int) -> Self:
        return cls(np.full(detectors, np.nan))

    @classmethod
    def from_bytes(cls, data: bytes, detectors: int) -> Self:
        """Detectors added since the state was stored start afresh."""
        state, stored = cls.fresh(detectors), np.frombuffer(data, "<f8")[:detectors]
        state.last_heard[: len(stored)] = stored
        return state

    def to_bytes(self) -> bytes:
        return self.last_heard.astype("<f8").tobytes()


@dataclass(frozen=True)
class Judge:
    """The rules, with all that they need from the site."""

    network: Network
    settings: HealthSettings

    @classmethod
    def read(cls, connection: sa.Connection, network: Network, settings: HealthSettings) -> Self:
        return cls(network, settings)

    def judge(self, state: HealthState, readings: Readings) -> tuple[HealthState, Bools]:
        """The state after these readings, and which of them to trust. `state` is left as it was.

        Cutting the readings at any multiple of 30 s and judging piece by piece changes nothing.
        """
        heard = ~np.isnan(readings.count)
        last_heard = state.last_heard.copy()
        last_heard[readings.detector[heard]] = readings.end[heard]
        return HealthState(last_heard), heard
