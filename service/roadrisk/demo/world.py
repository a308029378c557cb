"""The simulated world's identity, and randomness that depends only on time and place.

Noise is a hash of what it is noise for, never a running generator, so any time range can be
simulated alone and agrees with every other range that overlaps it.
"""

import zlib
from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl
from scipy.special import ndtri

from roadrisk.times import DAY_S, HOUR_S
from roadrisk_models.arrays import Bools, Floats, Ints

OPENING_HOUR = 17


@dataclass(frozen=True)
class World:
    """Everything simulated follows from these three numbers."""

    seed: int = 0
    utc_offset_h: int = 0
    opening: int | None = None
    """A moment at which there is sure to be something to see: a crash, rain, a dead station."""

    @classmethod
    def at_rush_hour(cls, now: int, seed: int = 0) -> "World":
        """A world placed at the longitude where `now` falls in the evening peak."""
        offset_h = (OPENING_HOUR - now % DAY_S // HOUR_S + 11) % 24 - 11
        return cls(seed, offset_h, now)

    @property
    def zone(self) -> ZoneInfo:
        # The Etc zones count westward.
        return ZoneInfo(f"Etc/GMT{-self.utc_offset_h:+d}")

    def day_and_hour(self, times: Ints) -> tuple[Ints, Floats]:
        """The local day, counted from 1970, and the hour of that day."""
        day, second = np.divmod(times + self.utc_offset_h * HOUR_S, DAY_S)
        return day, second / HOUR_S

    def midnight(self, days: Ints) -> Ints:
        return days * DAY_S - self.utc_offset_h * HOUR_S

    def uniform(self, stream: str, first: Ints, second: Ints | int = 0) -> Floats:
        """Numbers in (0, 1), always the same for the same arguments (SplitMix64's mixer)."""
        salt = zlib.crc32(f"{self.seed} {stream}".encode())
        state = np.atleast_1d(first * 1_000_003 + second).astype(np.uint64) + np.uint64(salt << 32)
        state *= np.uint64(0x9E3779B97F4A7C15)
        state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        return (((state ^ (state >> np.uint64(31))) >> np.uint64(12)) + 0.5) / 2.0**52

    def normal(self, stream: str, first: Ints, second: Ints | int = 0) -> Floats:
        return ndtri(self.uniform(stream, first, second))

    def drift(self, stream: str, times: Ints, scale_s: int, place: Ints | int = 0) -> Floats:
        """A smooth wander between 0 and 1 that forgets its past after `scale_s`."""
        knot, rest = np.divmod(times, scale_s)
        weight = smoothstep(rest / scale_s)
        before, after = self.uniform(stream, knot, place), self.uniform(stream, knot + 1, place)
        return before + weight * (after - before)


def smoothstep(share: Floats) -> Floats:
    """Rises from 0 to 1 as `share` does, with no corner at either end."""
    share = np.clip(share, 0, 1)
    return share * share * (3 - 2 * share)


def is_weekend(days: Ints) -> Bools:
    return (days + 3) % 7 >= 5


def steps(start: int, end: int, step_s: int) -> Ints:
    """The multiples of `step_s` from `start` up to but not including `end`."""
    return np.arange(-(-start // step_s) * step_s, end, step_s)


def datetimes(times: Ints) -> pl.Series:
    return pl.Series(times * 1_000_000, dtype=pl.Int64).cast(pl.Datetime("us", "UTC"))
