"""Which sections are at high risk: the on-delay, dead band and off-delay of ISA-18.2.

Risk is given as *excess*, the probability over its threshold, with NaN where the traffic is not
known. Delays are in seconds, not in steps, and any number of moments may be taken at once, so
that one live cycle and a month of history go through the same code.
"""

from dataclasses import dataclass

import numpy as np

from roadrisk_models.arrays import Bools, Floats, Ints

NEVER = np.iinfo(np.int64).min // 2


@dataclass(frozen=True)
class Delays:
    hold_s: int
    clear_s: int
    clear_ratio: float


@dataclass(frozen=True)
class Timers:
    """What each of S sections remembers from one moment to the next."""

    high: Bools
    above_since: Ints
    below_since: Ints

    @classmethod
    def stopped(cls, high: Bools) -> "Timers":
        """No delay under way: the state at the start, and after a stretch that nobody watched."""
        return cls(high, np.full(len(high), NEVER), np.full(len(high), NEVER))


def follow(
    timers: Timers, times: Ints, excess: Floats, incident: Bools, delays: Delays
) -> tuple[Bools, Timers]:
    """Whether each section is high at each of P rising times, [P, S], and the timers afterwards.

    A section turns high once its excess has been 1 or more for `hold_s`, and stops being so once
    it has been under `clear_ratio` for `clear_s`. Unknown traffic restarts both delays and
    changes nothing else. A known incident on the section ends its turn at once.
    """
    over = excess >= 1
    # Nearly every section is quiet throughout, and needs no further look.
    stirred = np.flatnonzero(timers.high | over.any(axis=0))
    hit = incident[:, stirred]
    above_since = _since(over[:, stirred] & ~hit, times, timers.above_since[stirred])
    below = excess[:, stirred] < delays.clear_ratio
    below_since = _since(below, times, timers.below_since[stirred])
    turns_on = _lasted(above_since, times, delays.hold_s)
    turns_off = _lasted(below_since, times, delays.clear_s) | hit

    # The latest turn decides. Odd marks are turns on, and later marks are larger.
    marks = 2 * np.arange(1, len(times) + 1, dtype=np.int32)[:, None] + turns_on
    latest = np.maximum.accumulate(np.where(turns_on | turns_off, marks, timers.high[stirred]))
    high = np.zeros(excess.shape, dtype=bool)
    high[:, stirred] = latest & 1

    later = Timers.stopped(high[-1].copy())
    later.above_since[stirred] = above_since[-1]
    later.below_since[stirred] = below_since[-1]
    return high, later


def _since(holds: Bools, times: Ints, carried: Ints) -> Ints:
    """When the unbroken run of `holds` that reaches each moment began; NEVER outside a run."""
    held_before = np.vstack([carried != NEVER, holds[:-1]])
    began = np.maximum.accumulate(np.where(holds & ~held_before, times[:, None], carried))
    return np.where(holds, began, NEVER)


def _lasted(since: Ints, times: Ints, delay_s: int) -> Bools:
    return (since != NEVER) & (times[:, None] - since >= delay_s)
