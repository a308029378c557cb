"""Clocks. Everything that needs the time is handed one, which is how a replay works."""

import time
from dataclasses import dataclass, field
from typing import Protocol


class Clock(Protocol):
    def now(self) -> float:
        """Seconds since the Unix epoch."""


class SystemClock:
    def now(self) -> float:
        return time.time()


@dataclass
class FixedClock:
    """Stands still until `time` is set."""

    time: float

    def now(self) -> float:
        return self.time


@dataclass(frozen=True)
class ReplayClock:
    """Runs from `start` to `end` at `speed` times real time, and then stands still."""

    start: float
    end: float
    speed: float
    began: float = field(default_factory=time.monotonic)

    def now(self) -> float:
        return min(self.end, self.start + (time.monotonic() - self.began) * self.speed)
