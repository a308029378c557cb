"""What was predicted and measured on some sections over a stretch of time."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from roadrisk.errors import BadInput
from roadrisk.kinds import Coded
from roadrisk.risk.kept import kept_predictions
from roadrisk.site import Site
from roadrisk.store.packed import read_packed
from roadrisk.store.tables.traffic import conditions
from roadrisk.times import PERIOD_S, ceil_to
from roadrisk_models.arrays import Floats, Ints

Member = TypeVar("Member", bound=Coded)

MAX_CELLS = 500_000
_CELLS_A_PIECE = 250_000
_PREDICTED = ("probability", "relative_risk", "status", "level")
_MEASURED = ("speed_kmh", "volume_vph")


@dataclass(frozen=True)
class Past:
    """`values` are [times, sections], with NaN where nothing was kept.

    Traffic is that of the 5 minutes before each time, on which its prediction rested.
    """

    times: Ints
    values: dict[str, Floats]

    def numbers(self, name: str) -> list[list[float | None]]:
        # The store keeps single precision, and more digits would only lengthen the reply.
        return [
            [None if it != it else float(f"{it:.5g}") for it in row]
            for row in self.values[name].tolist()
        ]

    def members(self, name: str, kind: type[Member]) -> list[list[Member | None]]:
        by_code = dict(enumerate(kind))
        return [[by_code.get(code) for code in row] for row in self.values[name].tolist()]


def read_past(site: Site, keys: Ints, start: int, end: int) -> Past:
    times = np.arange(ceil_to(start, PERIOD_S), end, PERIOD_S)
    if len(times) * len(keys) > MAX_CELLS:
        raise BadInput(f"That is more than {MAX_CELLS:,} section-periods. Ask for a shorter range.")
    values = {name: np.full((len(times), len(keys)), np.nan) for name in _PREDICTED + _MEASURED}
    for kept in kept_predictions(site, start, end):
        rows = np.searchsorted(times, kept.times)
        for name in _PREDICTED:
            values[name][rows] = getattr(kept, name)[:, keys]

    sections = len(site.network())
    step = max(1, _CELLS_A_PIECE // sections)
    for first in range(0, len(times), step):
        piece = slice(first, first + step)
        with site.db.read() as connection:
            found = read_packed(
                connection, conditions, times[piece] - PERIOD_S, sections, _MEASURED
            )
        for name in _MEASURED:
            values[name][piece] = found[name][:, keys]
    return Past(times, values)
