"""The yardsticks of ISA-18.2 for alarm load, over arrays of times."""

import numpy as np

from roadrisk_models.arrays import Bools, Ints

FLOOD_WINDOW_S = 600
FLOOD_ALARMS = 10
FLOOD_SHARE = 0.01
STANDING_S = 24 * 3600
# The usual test for chattering, three times in a minute, cannot fail on a 30-second cycle.
CHATTER_ALARMS = 3
CHATTER_WINDOW_S = 1800


def busiest(times: Ints, window_s: int) -> int:
    """The most alarms in any window of this length, wherever it starts."""
    ordered = np.sort(times)
    ends = np.searchsorted(ordered, ordered + window_s)
    return int((ends - np.arange(len(ordered))).max(initial=0))


def floods(times: Ints, operators: int) -> list[tuple[int, int, int]]:
    """Start, end and alarms of each run of 10-minute windows with over 10 alarms an operator."""
    ordered = np.sort(times)
    ends = np.searchsorted(ordered, ordered + FLOOD_WINDOW_S)
    runs: list[list[int]] = []
    for first in np.flatnonzero(ends - np.arange(len(ordered)) > FLOOD_ALARMS * operators):
        if runs and ordered[first] < ordered[runs[-1][1] - 1] + FLOOD_WINDOW_S:
            runs[-1][1] = int(ends[first])
        else:
            runs.append([int(first), int(ends[first])])
    return [(int(ordered[first]), int(ordered[end - 1]), end - first) for first, end in runs]


def flood_share(times: Ints, span_s: int, operators: int) -> float:
    """The share of the time spent in floods, each lasting one window at least."""
    lengths = [max(end - start, FLOOD_WINDOW_S) for start, end, _ in floods(times, operators)]
    return min(1.0, sum(lengths) / span_s) if span_s else 0.0


def is_nth_within(places: Ints, times: Ints, nth: int, window_s: int) -> Bools:
    """Whether each alarm is at least the `nth` at its place within a window of this length."""
    order = np.lexsort((times, places))
    earlier, later = order[: max(0, len(order) - nth + 1)], order[nth - 1 :]
    found = np.zeros(len(times), dtype=bool)
    found[later] = (places[later] == places[earlier]) & (times[later] - times[earlier] <= window_s)
    return found
