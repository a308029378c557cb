"""Tells a real queue from a faulty loop, since both give full and jumping occupancy."""

import numpy as np

from roadrisk.conditions.health.series import Series
from roadrisk.network.network import Network
from roadrisk.settings.health import HealthSettings
from roadrisk_models.arrays import Bools, Floats

# A vehicle and a loop together: the length by which a single loop estimates speed.
_FIELD_LENGTH_M = 6.7
_STANDING_PCT = 50


def in_queue(series: Series, asked: Bools, network: Network, settings: HealthSettings) -> Bools:
    """For the readings `asked` about, whether the lanes beside were slow or all at a standstill.

    Only lanes that have lately seen a vehicle bear witness. With none, a lane is its own.
    """
    moved = series.count > 0
    slow = moved & (_speed_kmh(series) < settings.slow_kmh)
    # Two loops that stick together must not vouch for each other for ever.
    longest_s = round(60 * settings.longest_standstill_min)
    covered = ~moved & (series.occupancy_pct >= _STANDING_PCT)
    standing_s = series.lasted("standing_s", covered, series.interval_s, longest_s + 1)
    stood = covered & (standing_s <= longest_s)
    slow |= stood & (series.latest("was_slow", moved, slow.astype(np.int32)) > 0)
    running = {
        name: series.latest(name, when, series.end)
        for name, when in (("moved_at", moved), ("stood_at", stood), ("slow_at", slow))
    }

    queued = np.zeros_like(asked)
    which = np.flatnonzero(asked)
    if not len(which):
        return queued
    by_section = np.argsort(network.detector_section, kind="stable")
    sizes = np.bincount(network.detector_section)
    section = network.detector_section[series.detector[which]]
    # One pair for each reading and each detector of its section.
    lanes = sizes[section]
    first_pair = np.cumsum(lanes) - lanes
    reading = np.repeat(which, lanes)
    first_lane = (np.cumsum(sizes) - sizes)[section]
    other = by_section[np.repeat(first_lane - first_pair, lanes) + np.arange(len(reading))]

    moved_at, stood_at, slow_at = series.as_of(other, series.end[reading], **running)
    lately = series.end[reading] - np.maximum(
        round(60 * settings.queue_memory_min), series.interval_s[reading]
    )

    def any_lane(holds: Bools) -> Bools:
        return np.logical_or.reduceat(holds, first_pair)

    alive = np.maximum(moved_at, stood_at) >= lately
    beside = alive & (other != series.detector[reading])
    witness = np.where(np.repeat(any_lane(beside), lanes), beside, alive)
    standstill = any_lane(witness) & ~any_lane(witness & (moved_at > stood_at))
    queued[which] = standstill | any_lane(witness & (slow_at >= lately))
    return queued


def _speed_kmh(series: Series) -> Floats:
    """As measured, or else from how long each vehicle covered the loop."""
    with np.errstate(divide="ignore", invalid="ignore"):
        seconds_each = series.occupancy_pct / 100 * series.interval_s / series.count
        return np.where(
            np.isnan(series.speed_kmh), 3.6 * _FIELD_LENGTH_M / seconds_each, series.speed_kmh
        )
