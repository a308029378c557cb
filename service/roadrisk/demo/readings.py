"""What the simulated loops report of the traffic, with their noise and their faults."""

import numpy as np
import polars as pl

from roadrisk.demo.incidents import blockages
from roadrisk.demo.roads import detectors, roads
from roadrisk.demo.traffic import traffic
from roadrisk.demo.world import World, datetimes, steps
from roadrisk.times import HOUR_S
from roadrisk_models.arrays import Bools, Ints

CAR_M = 6.0
TRUCK_M = 15.0
"""Lengths as a loop sees them, its own included."""
DEAD_SHARE = 0.02

OPENING_DEAD_SECTION = "M70-W-09"
OPENING_STUCK_DETECTOR = "M7-W-09/2"
OPENING_FAULTS_AGO_S = 50 * 60


def readings(world: World, start: int, end: int, interval_s: int = 30) -> pl.DataFrame:
    """Native lane readings for the intervals that start in the range."""
    network, loops = roads(), detectors()
    moments = steps(start, end, interval_s)
    section_count = len(network.lanes)
    state = traffic(
        world,
        np.repeat(moments + interval_s // 2, section_count),
        np.tile(np.arange(section_count), len(moments)),
        blockages(world, start, end + interval_s),
    )

    # From here on, arrays are [moment, loop].
    section = np.repeat(np.arange(section_count), network.lanes)
    flow_vph, speed_kmh, queued = (
        values.reshape(-1, section_count)[:, section]
        for values in (state.lane_flow_vph, state.speed_kmh, state.queued)
    )
    time, loop = moments[:, None], np.arange(len(section))
    slowness = (loops["lane"].to_numpy() - 1) / (network.lanes[section] - 1)

    expected = flow_vph * (1.06 - 0.12 * slowness) * interval_s / HOUR_S
    # Dense traffic arrives more evenly than chance would have it.
    spread = np.sqrt(expected * (1 - flow_vph / 2400))
    count = np.maximum(expected + spread * world.normal("count", time, loop), 0).round()
    truck_share = 0.22 * slowness**2
    trucks = np.floor(count * truck_share + world.uniform("trucks", time, loop)).clip(0, count)
    speed_sd_kmh = 6 + 22 * queued * (1 - queued) + 3 * queued
    speed_kmh = speed_kmh * (1 + 0.16 * (0.5 - slowness) * (1 - queued))
    speed_kmh += speed_sd_kmh * world.normal("speed", time, loop) / np.sqrt(count + 1)
    speed_kmh = np.maximum(speed_kmh, 5)
    covered_s = (CAR_M * (count - trucks) + TRUCK_M * trucks) / (speed_kmh / 3.6)

    frame = pl.DataFrame(
        {
            "time": datetimes(np.repeat(moments, len(loop))),
            "detector_id": loops["detector_id"].gather(np.tile(loop, len(moments))),
            "count": count.ravel().astype(np.int64),
            "interval_s": np.full(count.size, interval_s),
            "speed_kmh": np.where(count > 0, speed_kmh, np.nan).ravel().round(1),
            "occupancy_pct": np.minimum(100 * covered_s / interval_s, 95).ravel().round(1),
            "trucks": trucks.ravel().astype(np.int64),
            "speed_sd_kmh": np.where(count > 1, speed_sd_kmh, np.nan).ravel().round(1),
        },
        nan_to_null=True,
    )
    return _stuck(world, frame).filter(~_silent(world, time, loop, section).ravel())


def _silent(world: World, time: Ints, loop: Ints, section: Ints) -> Bools:
    silent = world.uniform("dead", world.day_and_hour(time)[0], loop) < DEAD_SHARE
    if world.opening is None:
        return silent
    station = section == roads().index(OPENING_DEAD_SECTION)
    return silent | (station & (time >= world.opening - OPENING_FAULTS_AGO_S))


def _stuck(world: World, frame: pl.DataFrame) -> pl.DataFrame:
    """A loop that has locked on: always covered, and counting nothing."""
    if world.opening is None:
        return frame
    stuck = (pl.col("detector_id") == OPENING_STUCK_DETECTOR) & (
        pl.col("time").dt.epoch("s") >= world.opening - OPENING_FAULTS_AGO_S
    )
    locked = {
        "count": 0,
        "trucks": 0,
        "occupancy_pct": 100,
        "speed_kmh": None,
        "speed_sd_kmh": None,
    }
    return frame.with_columns(
        pl.when(stuck).then(value).otherwise(name).alias(name) for name, value in locked.items()
    )
