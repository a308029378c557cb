"""The tests of a whole day, after those of Caltrans PeMS.

PeMS applies a day's verdict to that same day. Here it holds for the day after, since nothing
may be judged by what came later.
"""

from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from roadrisk.conditions.health.series import Series
from roadrisk.conditions.health.state import HealthState
from roadrisk.network.network import Network
from roadrisk.settings.health import DailySettings, Fault, HealthSettings
from roadrisk.times import HOUR_S, local
from roadrisk_models.arrays import Bools, Ints


def day_of(end: int, zone: ZoneInfo, daily: DailySettings) -> int:
    """The ordinal of the first day whose verdict falls at or after `end`."""
    day = local(end - 1, zone).toordinal()
    return day + (end > daytime_of(day, zone, daily)[1])


def daytime_of(day: int, zone: ZoneInfo, daily: DailySettings) -> tuple[int, int]:
    midnight = datetime.combine(date.fromordinal(day), time(), zone)
    start, end = (midnight + timedelta(hours=hour) for hour in (daily.from_hour, daily.to_hour))
    return int(start.timestamp()), int(end.timestamp())


def tally_day(
    series: Series, daytime: tuple[int, int], queued: Bools, unchanged_s: Ints, daily: DailySettings
) -> None:
    counted = series.end > daytime[0]
    if not counted.any():
        return
    occupancy, constant_s = series.occupancy_pct, daily.constant_h * HOUR_S
    constant = (unchanged_s >= constant_s) & (series.end >= daytime[0] + constant_s)
    series.tally("day_heard_s", counted)
    series.tally("day_occupancy_s", counted & (occupancy >= 0))
    series.tally("day_empty_s", counted & (occupancy == 0))
    series.tally("day_full_s", counted & (occupancy > daily.full_above_pct) & ~queued)
    series.tally("day_no_flow_s", counted & (occupancy > 0) & (series.count == 0) & ~queued)
    series.tally("day_no_occupancy_s", counted & (occupancy == 0) & (series.count > 0))
    series.tally("day_constant_s", constant)


def begin_day(
    state: HealthState, day: int, network: Network, settings: HealthSettings
) -> HealthState:
    """Give the verdict on the day that was tallied, if that was yesterday, and start anew."""
    if day <= state.day:
        return state
    nothing = np.zeros_like(state["daily_fault"])
    verdicts = nothing.copy()
    if day == state.day + 1:
        for fault, holds in reversed(_tests(state, network, settings.daily).items()):
            if fault not in settings.off:
                verdicts[holds] = fault.code
    tallies = {name: nothing for name in state.arrays if name.startswith("day_")}
    return state.changed(tallies | {"daily_fault": verdicts}, day)


def _tests(state: HealthState, network: Network, daily: DailySettings) -> dict[Fault, Bools]:
    least_s, heard_s = daily.least_h * HOUR_S, state["day_heard_s"]
    # Against the section's best lane: an outage of the feed says nothing about a loop.
    best_s = np.zeros(len(network), np.int64)
    np.maximum.at(best_s, network.detector_section, heard_s)
    best_s = best_s[network.detector_section]
    few = (heard_s > 0) & (100 * heard_s <= daily.few_samples_pct * best_s)

    def at_least(name: str, pct: float) -> Bools:
        seen_s = state["day_occupancy_s"]
        return (seen_s >= least_s) & (100 * state[name] >= pct * seen_s)

    return {
        Fault.FEW_SAMPLES: few & (best_s >= least_s),
        # Before `MOSTLY_EMPTY`, which would otherwise hide this more telling cause.
        Fault.FLOW_WITHOUT_OCCUPANCY: at_least(
            "day_no_occupancy_s", daily.flow_without_occupancy_pct
        ),
        Fault.MOSTLY_EMPTY: at_least("day_empty_s", daily.empty_pct),
        Fault.MOSTLY_FULL: at_least("day_full_s", daily.full_pct),
        Fault.OCCUPANCY_WITHOUT_FLOW: at_least("day_no_flow_s", daily.occupancy_without_flow_pct),
        Fault.CONSTANT: state["day_constant_s"] > 0,
    }
