"""What traffic is usual on each section at each hour, on working days and on days off."""

import numpy as np

from roadrisk_models.arrays import Floats, Ints

_HOURS = 24
_SLOTS = 2 * _HOURS
_FEWEST_PERIODS = 6


def usual_at(table: Floats, sections: Ints, rest_day: Floats, hour: Floats) -> Floats:
    """Read a table [sections + 1, 48] between the middles of its hours."""
    position = hour - 0.5
    before = np.floor(position).astype(np.intp)
    day = rest_day.astype(np.intp) * _HOURS
    early, late = (table[sections, day + (before + step) % _HOURS] for step in (0, 1))
    between = early + (late - early) * (position - before)
    return np.where(np.isnan(between), np.fmax(early, late), between)


class UsualTally:
    """Sums of one quantity as history streams by."""

    def __init__(self, sections: int) -> None:
        self._totals = np.zeros((_SLOTS, sections))
        self._periods = np.zeros((_SLOTS, sections))

    def add(self, values: Floats, rest_day: Floats, hour: Floats) -> None:
        """`values` are [moments, sections]; the others [moments]."""
        slot = (rest_day * _HOURS + hour).astype(np.intp)
        membership = (np.arange(_SLOTS)[:, None] == slot).astype(np.float32)
        known = ~np.isnan(values)
        self._totals += membership @ np.where(known, values, 0).astype(np.float32)
        self._periods += membership @ known.astype(np.float32)

    def table(self) -> Floats:
        """Means [sections + 1, 48]; the last row, for sections added later, is missing."""
        enough = self._periods >= _FEWEST_PERIODS
        means = np.where(enough, self._totals / np.maximum(self._periods, 1), np.nan)
        return np.vstack([means.T.round(2), np.full(_SLOTS, np.nan)])
