"""Find gaps that nobody declared: stretches of road and time too silent to be chance."""

from dataclasses import dataclass

import numpy as np

from roadrisk_models.arrays import Bools, Floats, Ints

# Poisson gives e⁻⁴⁰; the margin is for the many stretches looked at, and for quiet spells.
LEAST_EXPECTED = 40.0
LEAST_DAYS = 7
# One or two sections can really fall quiet, when roadworks end or a junction is rebuilt.
LEAST_SECTIONS = 3
MOST_PASSES = 10


@dataclass(frozen=True)
class Silence:
    days: range
    places: range
    expected: float


def find_silences(counts: Floats, watched: Bools, runs: Ints) -> list[Silence]:
    """Blocks of `counts[days, places]` with no event where many were due.

    Places are in order along their carriageways, which `runs` numbers; no block spans two.
    """
    watched = watched.copy()
    found: list[Silence] = []
    for _ in range(MOST_PASSES):
        per_day = (counts * watched).sum(axis=0) / np.maximum(watched.sum(axis=0), 1)
        before = len(found)
        for silence in _largest_blocks((counts == 0) & watched, per_day, runs):
            days, places = silence.days, silence.places
            block = watched[days.start : days.stop, places.start : places.stop]
            if block[-1].all() and block.all():
                block[:] = False
                found.append(silence)
        if len(found) == before:
            break
    return found


def _largest_blocks(silent: Bools, per_day: Floats, runs: Ints) -> list[Silence]:
    """The heaviest all-silent block that ends on each day, if heavy enough; heaviest first."""
    index = np.arange(len(runs))
    run_start, run_end = np.searchsorted(runs, runs), np.searchsorted(runs, runs, side="right")
    narrowest = np.minimum(LEAST_SECTIONS, run_end - run_start)
    cumulated = np.concatenate([[0], np.cumsum(per_day)])
    height, left, right = np.zeros_like(index), run_start, run_end
    blocks = []
    for day, row in enumerate(silent):
        row_left = np.maximum.accumulate(np.where(row, 0, index + 1))
        row_right = np.minimum.accumulate(np.where(row, len(runs), index)[::-1])[::-1]
        height = np.where(row, height + 1, 0)
        left = np.where(row, np.maximum(left, row_left), run_start)
        right = np.where(row, np.minimum(right, row_right), run_end)
        weight = height * (cumulated[right] - cumulated[left])
        weight *= (height >= LEAST_DAYS) & (right - left >= narrowest)
        if weight[best := weight.argmax()] >= LEAST_EXPECTED:
            days = range(day + 1 - height[best], day + 1)
            blocks.append(Silence(days, range(left[best], right[best]), float(weight[best])))
    return sorted(blocks, key=lambda block: -block.expected)
