"""The lowest probability threshold at which the alarms of a stretch of history fit a budget."""

from dataclasses import dataclass

import numpy as np

from roadrisk.alarms.rules.grouping import Neighbours
from roadrisk.alarms.rules.isa import FLOOD_SHARE, flood_share
from roadrisk.alarms.rules.playback import Playback
from roadrisk.alarms.rules.timing import Delays
from roadrisk.times import DAY_S
from roadrisk_models.arrays import Bools, Floats, Ints

# The coming weeks will not be just like the last, so a part of the budget is held in reserve.
SHARE_SPENT = 0.7
# Weekends must not pay for overloaded working days, nor one storm silence the whole month.
_BUSY_DAY = 0.9
# An alarm that is nearly always on costs one line of the budget, and tells nothing.
MOST_SHARE_IN_ALARM = 0.03
_LADDER_STEP = 2.5
_HALVINGS = 4
_CELLS_AT_ONCE = 30_000


@dataclass(frozen=True)
class Stretch:
    """Predictions for P consecutive periods; the arrays but `times` are [P, S].

    `probability` is NaN where the traffic is not known. Where `budgeted` [S] is true, `least` is
    a floor under the threshold that is sought; elsewhere it is the threshold.
    """

    times: Ints
    probability: Floats
    least: Floats
    budgeted: Bools
    incident: Bools


def play(stretch: Stretch, threshold: float, neighbours: Neighbours, delays: Delays) -> Playback:
    sought = np.where(stretch.budgeted, threshold, 0).astype(stretch.least.dtype)
    playback = Playback(neighbours, delays)
    periods = max(1, _CELLS_AT_ONCE // len(sought))
    for first in range(0, len(stretch.times), periods):
        rows = slice(first, first + periods)
        excess = stretch.probability[rows] / np.maximum(stretch.least[rows], sought)
        playback.feed(stretch.times[rows], excess, stretch.incident[rows])
    return playback


def lowest_threshold(
    stretch: Stretch, per_hour: float, operators: int, neighbours: Neighbours, delays: Delays
) -> float:
    """Come down from the highest risk seen until the budget breaks, then close in on that point.

    Bisection over the whole range would go wrong: at a low enough threshold every road is one
    endless alarm, and the count falls again. The result is never under the network's mean risk.
    """

    day = (stretch.times - stretch.times[0]) // DAY_S
    days_with_traffic = np.unique(day[~np.isnan(stretch.probability).all(axis=1)])

    def fits(threshold: float) -> bool:
        playback = play(stretch, threshold, neighbours, delays)
        daily = np.bincount((playback.starts - stretch.times[0]) // DAY_S, minlength=day[-1] + 1)
        busy_day = float(np.quantile(daily[days_with_traffic], _BUSY_DAY))
        return (
            max(playback.per_hour, busy_day / 24) <= SHARE_SPENT * per_hour
            and playback.share_in_alarm <= MOST_SHARE_IN_ALARM
            and flood_share(playback.starts, playback.watched_s, operators) <= FLOOD_SHARE
        )

    mean = float(np.nanmean(stretch.probability))
    unusual = (stretch.probability >= stretch.least) & stretch.budgeted
    candidates = np.sort(stretch.probability[unusual & (stretch.probability > mean)])[::-1]
    if not len(candidates):
        return mean

    # Thresholds are tried by rank: the number of section-periods that reach them.
    good, bad = 0, None
    rank = max(1, int(per_hour * len(stretch.times) / 24))
    while bad is None and good < len(candidates):
        rank = min(rank, len(candidates))
        if fits(float(candidates[rank - 1])):
            good, rank = rank, int(rank * _LADDER_STEP) + 1
        else:
            bad = rank
    if bad is None:
        return float(candidates[-1])
    for _ in range(_HALVINGS):
        rank = (good + bad + 1) // 2
        good, bad = (rank, bad) if fits(float(candidates[rank - 1])) else (good, rank)
    return float(candidates[good - 1] if good else candidates[0] * 1.01)
