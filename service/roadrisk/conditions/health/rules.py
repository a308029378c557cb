"""The rules that judge each reading as it comes, after those of MnDOT's IRIS."""

import numpy as np

from roadrisk.conditions.health.daily import tally_day
from roadrisk.conditions.health.queues import in_queue
from roadrisk.conditions.health.series import Series
from roadrisk.network.network import WHOLE_CARRIAGEWAY, Network
from roadrisk.settings.health import Fault, HealthSettings
from roadrisk.times import CYCLE_S, HOUR_S
from roadrisk_models.arrays import Bools, Ints

_SECONDS_A_JUMP = 30
_FULL_PCT = 99.95
# In a shorter interval, a few close vehicles would look like an impossible rate.
_SHORTEST_RATE_S = 20


def find_faults(
    series: Series, daytime: tuple[int, int], network: Network, settings: HealthSettings
) -> Ints:
    """The code of each reading's fault. `daytime` is the span that the daily tests look at."""
    no_hits_s = _seconds(settings.no_hits_h)
    silent_s = series.lasted("no_hits_s", series.count == 0, series.interval_s, no_hits_s)
    unchanged_s, jumps = _occupancy_changes(series, settings)
    covered = series.occupancy_pct > min(settings.daily.full_above_pct, _FULL_PCT)
    no_flow = (series.count == 0) & (series.occupancy_pct > 0)
    queued = in_queue(series, covered | no_flow | (jumps > 0), network, settings)
    tally_day(series, daytime, queued, unchanged_s, settings.daily)

    failed = {
        Fault.LOCKED_ON: _locked_on(series, queued, settings),
        Fault.CHATTER: _chatter(series, network, settings),
        Fault.NO_HITS: silent_s >= no_hits_s,
        Fault.NO_CHANGE: unchanged_s >= _seconds(settings.no_change_h),
        Fault.OCCUPANCY_SPIKE: _spiking(series, jumps * ~queued, settings),
    }
    faults = series.carried("daily_fault").copy()
    for fault, holds in reversed(failed.items()):
        if fault not in settings.off:
            faults[holds] = fault.code
    series.latest("fault_since", faults != series.before("fault", faults), series.end)
    return series.keep("fault", faults)


def _seconds(hours: float) -> int:
    return round(hours * HOUR_S)


def _occupancy_changes(series: Series, settings: HealthSettings) -> tuple[Ints, Ints]:
    """For how long a non-zero occupancy has stayed the same, and how many jumps it just made."""
    known = ~np.isnan(series.occupancy_pct)
    coded = np.where(known, series.occupancy_pct * 100 + 1.5, 0).astype(np.int32)
    now = series.latest("occupancy", known, coded)
    before = series.before("occupancy", now)
    most_s = _seconds(max(settings.no_change_h, settings.daily.constant_h))
    same = (now == before) & (now > 1)
    unchanged_s = series.lasted("unchanged_s", same, series.interval_s * known, most_s)

    gap_s = series.end - series.before("heard_at", series.keep("heard_at", series.end))
    follows = (before > 0) & (gap_s < 2 * series.interval_s)
    return unchanged_s, np.abs(now - before) // round(100 * settings.spike_points) * follows


def _locked_on(series: Series, queued: Bools, settings: HealthSettings) -> Bools:
    limit_s = max(1, round(60 * settings.locked_on_min))
    full = (series.occupancy_pct >= _FULL_PCT) & ~queued
    trips = series.lasted("full_s", full, series.interval_s, limit_s) >= limit_s
    return series.latched("locked_left_s", trips, _seconds(settings.locked_on_clear_h))


def _chatter(series: Series, network: Network, settings: HealthSettings) -> Bools:
    # A whole carriageway of unknown width has no limit: NaN compares as false.
    whole = network.detector_lane == WHOLE_CARRIAGEWAY
    lanes = np.where(whole, network.lanes[network.detector_section], 1)[series.detector]
    limit = settings.chatter_per_30_s * lanes * np.maximum(series.interval_s, _SHORTEST_RATE_S)
    trips = series.count * CYCLE_S >= limit
    return series.latched("chatter_left_s", trips, _seconds(settings.chatter_clear_h))


def _spiking(series: Series, jumps: Ints, settings: HealthSettings) -> Bools:
    gain_s = _SECONDS_A_JUMP * jumps
    timer_s = series.before(
        "spike_timer_s", series.level("spike_timer_s", gain_s - series.interval_s)
    )
    trips = (jumps > 0) & (timer_s + gain_s > settings.spike_timer_s)
    return series.latched("spike_left_s", trips, _seconds(settings.spike_clear_h))
