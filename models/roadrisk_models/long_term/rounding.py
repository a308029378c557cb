"""Undo the rounding of logged times, which would pass for sharp peaks and tied spacings."""

from itertools import pairwise

import numpy as np

from roadrisk_models.arrays import Floats, Ints

DAY_S = 86_400
UNITS_S = (DAY_S, 3600, 1800, 900, 300, 60, 1)


def spread_rounded(seconds: Ints, rng: np.random.Generator) -> tuple[Floats, Ints]:
    """Times of day scattered over the unit that each was probably rounded to, and those units.

    A unit is in use as far as more times fall on it than the next finer unit explains. Logs that
    give only the date or the hour cut times off; people round minutes to the nearest.
    """
    units = np.ones(len(seconds), dtype=np.int64)
    left = np.ones(len(seconds), dtype=bool)
    for unit, finer in pairwise(UNITS_S):
        on_unit, on_finer = left & (seconds % unit == 0), left & (seconds % finer == 0)
        by_chance = (on_finer.sum() - on_unit.sum()) / (unit / finer - 1)
        if on_unit.sum() > by_chance + 3 * np.sqrt(by_chance + 1):
            rounded = on_unit & (rng.random(len(seconds)) > by_chance / on_unit.sum())
            units[rounded] = unit
            left &= ~rounded
    cut_off = (units == DAY_S) | (units <= 60) | (np.mean(units >= 3600) > 0.9)
    spread = seconds + units * (rng.random(len(seconds)) - np.where(cut_off, 0, 0.5))
    # Mirrored at midnight, so that no event changes its day.
    return np.abs(spread), units
