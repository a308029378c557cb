"""Clocks. Everything that needs the time is handed one, which is how a replay works."""

import time
from dataclasses import dataclass
from typing import Protocol


class Clock(Protocol):
    def now(self) -> float:
        """Seconds since the Unix epoch."""

    def wait_s(self, until: float) -> float:
        """Real seconds from now until this clock shows `until`."""


class SystemClock:
    def now(self) -> float:
        return time.time()

    def wait_s(self, until: float) -> float:
        return until - time.time()


@dataclass
class FixedClock:
    """Stands still until `time` is set."""

    time: float

    def now(self) -> float:
        return self.time

    def wait_s(self, until: float) -> float:
        return 0 if until <= self.time else float("inf")


class ReplayClock:
    """Runs at `speed` times real time, but only as far as it has been let.

    The replay lets it go one cycle at a time, so a slow machine skips none.
    """

    def __init__(self, start: float, speed: float) -> None:
        self.speed = speed
        self._stretch = (start, start, time.monotonic())

    def let_run(self, until: float) -> None:
        _, limit, reached = self._stretch
        real = time.monotonic()
        start = self.now()
        # Time spent working since the last limit was reached counts toward the next one.
        behind_s = min(real - reached, (until - start) / self.speed) if start == limit else 0
        self._stretch = (start, until, real - behind_s + (until - start) / self.speed)

    def now(self) -> float:
        start, limit, reached = self._stretch
        return max(start, limit - max(0, reached - time.monotonic()) * self.speed)

    def wait_s(self, until: float) -> float:
        return (until - self.now()) / self.speed if until <= self._stretch[1] else float("inf")
