"""Queues, as regions of time and distance that grow upstream from what holds the traffic up."""

from dataclasses import dataclass

import numpy as np

from roadrisk.demo.roads import roads
from roadrisk.demo.world import World, is_weekend, smoothstep
from roadrisk.times import HOUR_S
from roadrisk_models.arrays import Floats, Ints

WAVE_KMH = 18.0
"""The speed at which changes in queued traffic travel upstream."""
LONGEST_KM = 11.0
EDGE_KM = 1.2

# The section at whose end traffic breaks down, the hour of its longest queue, and that length.
BOTTLENECKS = (
    ("M7-E-06", 8.0, 8.0),
    ("M7-W-07", 8.2, 6.0),
    ("M12-S-05", 7.8, 6.0),
    ("M7-E-10", 17.4, 8.0),
    ("M7-W-03", 17.7, 7.0),
    ("M70-E-06", 17.2, 6.0),
)


@dataclass(frozen=True)
class Blockages:
    """Incidents that block lanes: one value for each."""

    start: Ints
    end: Ints
    section: Ints
    growth_kmh: Floats


def _inside(behind_km: Floats, head_km: Floats | float, tail_km: Floats) -> Floats:
    return smoothstep(1 + (behind_km - head_km) / EDGE_KM) * smoothstep(
        (tail_km - np.maximum(behind_km, head_km)) / EDGE_KM
    )


def rush_hour_queue(world: World, times: Ints, sections: Ints) -> Floats:
    """How far each place is inside a recurring queue, from 0 to 1."""
    network = roads()
    queued = np.zeros(len(times))
    for section_id, peak_hour, usual_km in BOTTLENECKS:
        neck = network.index(section_id)
        on = np.flatnonzero(network.carriageway[sections] == network.carriageway[neck])
        day, hour = world.day_and_hour(times[on])
        size = (0.3 + 1.1 * world.uniform("queue size", day, neck)) * (1 - 0.55 * is_weekend(day))
        late_h = world.uniform("queue time", day, neck) - 0.5
        hump = 1 - ((hour - peak_hour - late_h) / (0.9 + 0.8 * size)) ** 2
        behind_km = network.middle_km[neck] - network.middle_km[sections[on]]
        queued[on] = np.maximum(queued[on], _inside(behind_km, 0, usual_km * size * hump))
    return queued


def incident_queue(blockages: Blockages, times: Ints, sections: Ints) -> Floats:
    """The same for queues behind incidents, which clear from the front. `times` must ascend."""
    network = roads()
    queued = np.zeros(len(times))
    gone = blockages.end + HOUR_S * (LONGEST_KM + EDGE_KM) / WAVE_KMH
    firsts, lasts = np.searchsorted(times, blockages.start), np.searchsorted(times, gone)
    for i in np.flatnonzero(lasts > firsts):
        neck, near = blockages.section[i], slice(firsts[i], lasts[i])
        on = firsts[i] + np.flatnonzero(
            network.carriageway[sections[near]] == network.carriageway[neck]
        )
        tail_km = blockages.growth_kmh[i] * (times[on] - blockages.start[i]) / HOUR_S
        head_km = WAVE_KMH * np.maximum(times[on] - blockages.end[i], 0) / HOUR_S
        behind_km = network.middle_km[neck] - network.middle_km[sections[on]]
        inside = _inside(behind_km, head_km, np.minimum(tail_km, LONGEST_KM))
        queued[on] = np.maximum(queued[on], inside)
    return queued
