"""What the detector health rules remember between readings, and its stored form."""

import struct
import zlib
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from roadrisk.errors import Conflict
from roadrisk_models.arrays import Ints

NEVER = -(2**36)
_FORMAT_VERSION = 1
_HEADER = struct.Struct("<HIi")

_TIMES = ("heard_at", "fault_since", "moved_at", "stood_at", "slow_at")
_NUMBERS = (
    "fault",
    # The last occupancy, in hundredths of a percent, plus one; 0 before there is any.
    "occupancy",
    "was_slow",
    # For how long something has held. Each stops at its limit, so that states come to agree.
    "no_hits_s",
    "standing_s",
    "full_s",
    "unchanged_s",
    "spike_timer_s",
    # How much good data is still needed before a fault clears.
    "chatter_left_s",
    "locked_left_s",
    "spike_left_s",
    # Yesterday's verdict, and today's tallies.
    "daily_fault",
    "day_heard_s",
    "day_occupancy_s",
    "day_empty_s",
    "day_full_s",
    "day_no_flow_s",
    "day_no_occupancy_s",
    "day_constant_s",
)
_TYPES = {name: np.dtype("<i8" if name in _TIMES else "<i4") for name in (*_TIMES, *_NUMBERS)}


@dataclass(frozen=True, eq=False)
class HealthState:
    """One array over the detectors for each name above. Equal states give equal bytes.

    `day` is the ordinal of the local day whose tallies are being kept; 0 before any.
    """

    day: int
    arrays: dict[str, Ints]

    def __getitem__(self, name: str) -> Ints:
        return self.arrays[name]

    def changed(self, arrays: dict[str, Ints], day: int | None = None) -> Self:
        return type(self)(self.day if day is None else day, self.arrays | arrays)

    @classmethod
    def fresh(cls, detectors: int) -> Self:
        start = {name: NEVER if name in _TIMES else 0 for name in _TYPES}
        return cls(0, {name: np.full(detectors, start[name], _TYPES[name]) for name in _TYPES})

    @classmethod
    def from_bytes(cls, data: bytes, detectors: int) -> Self:
        """Detectors added since the state was stored start afresh."""
        version, stored, day = _HEADER.unpack_from(data)
        if version != _FORMAT_VERSION:
            raise Conflict("The database was written by a newer roadrisk. Upgrade this one.")
        body, offset = zlib.decompress(data[_HEADER.size :]), 0
        arrays = cls.fresh(detectors).arrays
        for name, dtype in _TYPES.items():
            arrays[name][:stored] = np.frombuffer(body, dtype, stored, offset)[:detectors]
            offset += stored * dtype.itemsize
        return cls(day, arrays)

    def to_bytes(self) -> bytes:
        return self._bytes

    @cached_property
    def _bytes(self) -> bytes:
        body = b"".join(self[name].astype(dtype).tobytes() for name, dtype in _TYPES.items())
        return _HEADER.pack(_FORMAT_VERSION, len(self["fault"]), self.day) + zlib.compress(body, 1)
