"""Running quantities along each detector's readings, for all detectors and times at once.

Each picks up where the state left off and notes where it ends, in whole numbers. That is why a
day judged at once and a day judged cycle by cycle agree exactly.
"""

import numpy as np

from roadrisk.conditions.health.state import HealthState
from roadrisk.conditions.readings import Readings
from roadrisk_models.arrays import Bools, Floats, Ints

# Far more than any time or running sum, so that detectors stay apart in one sorted array.
_APART = 2**40


def time_keys(detector: Ints, time: Ints) -> Ints:
    """Numbers that sort by detector and then by time."""
    return detector * _APART + time


class Series:
    """Readings by detector and then by time. `ends` gathers the state after them."""

    def __init__(self, readings: Readings, order: Ints, state: HealthState) -> None:
        self.state = state
        self.detector, self.end = readings.detector[order], readings.end[order]
        self.interval_s = readings.interval_s[order].astype(np.int32)
        self.count: Floats = readings.count[order]
        self.speed_kmh: Floats = readings.speed_kmh[order]
        self.occupancy_pct: Floats = readings.occupancy_pct[order]
        self.ends: dict[str, Ints] = {}

        starts = np.concatenate(([True], self.detector[1:] != self.detector[:-1]))
        self._first = np.flatnonzero(starts)
        self._last = np.append(self._first[1:], len(order)) - 1
        self._present = self.detector[self._first]
        # The live cycle's case, in which there is nothing to run along.
        self._one_each = len(self._first) == len(order)
        self._everyone = len(self._first) == len(state["fault"])
        if not self._one_each:
            self._place = np.arange(len(order))
            self._own_first = np.maximum.accumulate(np.where(starts, self._place, 0))

    def carried(self, name: str) -> Ints:
        """What the state held for each reading's detector."""
        held = self.state[name]
        return held if self._one_each and self._everyone else held[self.detector]

    def keep(self, name: str, values: Ints) -> Ints:
        last = values if self._one_each else values[self._last]
        if self._everyone:
            self.ends[name] = last
        else:
            self.ends[name] = self.state[name].copy()
            self.ends[name][self._present] = last
        return values

    def before(self, name: str, values: Ints) -> Ints:
        """The values as they were one reading earlier."""
        if self._one_each:
            return self.carried(name)
        earlier = np.roll(values, 1)
        earlier[self._first] = self.state[name][self._present]
        return earlier

    def latest(self, name: str, when: Bools, values: Ints) -> Ints:
        """The value at the last reading so far at which `when` held."""
        if self._one_each:
            return self.keep(name, np.where(when, values, self.carried(name)))
        place, found = self._last_place(when)
        return self.keep(name, np.where(found, values[place], self.carried(name)))

    def lasted(self, name: str, holds: Bools, seconds: Ints, most_s: int) -> Ints:
        """The sum of `seconds` since `holds` last failed. A gap in the data adds nothing."""
        return self.keep(name, np.minimum(self._since(~holds, seconds, self.carried(name)), most_s))

    def latched(self, name: str, trips: Bools, clear_s: int) -> Bools:
        """True from each trip until `clear_s` of readings have passed without another."""
        carried = self.carried(name)
        if not trips.any() and not carried.any():
            return trips
        good_s = self._since(trips, self.interval_s, clear_s - carried)
        return trips | (self.keep(name, np.clip(clear_s - good_s, 0, clear_s)) > 0)

    def level(self, name: str, steps: Ints) -> Ints:
        """A running sum that never falls below zero."""
        if self._one_each:
            return self.keep(name, np.maximum(self.carried(name) + steps, 0))
        total = np.cumsum(steps)
        free = self.carried(name) + total - (total - steps)[self._own_first]
        lowest = np.minimum.accumulate(free - self.detector * _APART) + self.detector * _APART
        return self.keep(name, free - np.minimum(lowest, 0))

    def tally(self, name: str, when: Bools) -> None:
        """Add up the seconds for which `when` held."""
        if not when.any():
            return
        seconds = self.interval_s * when
        sums = seconds if self._one_each else np.add.reduceat(seconds, self._first)
        if self._everyone:
            self.ends[name] = self.state[name] + sums
        else:
            self.ends[name] = self.state[name].copy()
            self.ends[name][self._present] += sums

    def as_of(self, detector: Ints, time: Ints, **running: Ints) -> list[Ints]:
        """Running quantities, named as in the state, of any detectors at any times."""
        keys = time_keys(self.detector, self.end)
        place = np.searchsorted(keys, time_keys(detector, time), side="right") - 1
        found = (place >= 0) & (self.detector[place] == detector)
        return [
            np.where(found, values[place], self.state[name][detector])
            for name, values in running.items()
        ]

    def _last_place(self, when: Bools) -> tuple[Ints, Bools]:
        place = np.maximum.accumulate(np.where(when, self._place, -1))
        return place, place >= self._own_first

    def _since(self, reset: Bools, seconds: Ints, carried: Ints) -> Ints:
        if self._one_each:
            return (carried + seconds) * ~reset
        total = np.cumsum(seconds)
        place, found = self._last_place(reset)
        return total - np.where(found, total[place], (total - seconds)[self._own_first] - carried)
