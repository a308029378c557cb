"""The true state of simulated traffic at any moments and places."""

from dataclasses import dataclass

import numpy as np

from roadrisk.demo.queues import WAVE_KMH, Blockages, incident_queue, rush_hour_queue
from roadrisk.demo.roads import LANE_CAPACITY_VPH, roads
from roadrisk.demo.roadworks import lane_closed
from roadrisk.demo.weather import fog, rain_mm_h
from roadrisk.demo.world import World, is_weekend
from roadrisk.times import HOUR_S
from roadrisk_models.arrays import Floats, Ints

STOP_AND_GO_S = 1140


@dataclass(frozen=True)
class Traffic:
    lane_flow_vph: Floats
    speed_kmh: Floats
    queued: Floats
    """From 0 in free flow to 1 deep in a queue."""


def demand(world: World, times: Ints, sections: Ints) -> Floats:
    """The traffic that wants to pass, as a share of capacity; never above 1."""
    day, hour = world.day_and_hour(times)
    outbound = roads().outbound[sections]

    def hump(centre_h: float, width_h: float) -> Floats:
        return np.exp(-0.5 * ((hour - centre_h) / width_h) ** 2)

    commuters = (0.58 - 0.25 * outbound) * hump(7.9, 1.1) + (0.24 + 0.22 * outbound) * hump(
        17.5, 1.4
    )
    trips = np.where(is_weekend(day), 0.27 * hump(16.5, 2.8), commuters)
    return np.minimum(0.05 + 0.46 * hump(13.5, 4.3) + trips, 1)


def traffic(world: World, times: Ints, sections: Ints, blockages: Blockages | None) -> Traffic:
    """`times` and `sections` pair up, and `times` ascends."""
    network = roads()
    load = demand(world, times, sections) * (0.88 + 0.16 * world.drift("day", times, 7 * HOUR_S))
    load *= 0.92 + 0.12 * world.drift("platoons", times, 900, network.carriageway[sections])
    free_kmh = network.limit_kmh[sections] * (1 - 0.2 * load**2)
    free_kmh *= 1 - 0.1 * np.tanh(rain_mm_h(world, times) / 2) - 0.15 * fog(world, times)
    free_kmh = np.where(lane_closed(world, times, sections), 0.7 * free_kmh, free_kmh)

    queued = rush_hour_queue(world, times, sections)
    crawl_kmh = np.full(len(times), 40.0)
    if blockages is not None:
        held = incident_queue(blockages, times, sections)
        queued, crawl_kmh = np.maximum(queued, held), crawl_kmh - 18 * held
    wave_s = times + HOUR_S * network.middle_km[sections] / WAVE_KMH
    crawl_kmh *= 1 + 0.3 * np.sin(2 * np.pi * wave_s / STOP_AND_GO_S)

    flow_vph = load * LANE_CAPACITY_VPH
    queue_flow_vph = np.minimum(flow_vph, 2100 * crawl_kmh / (crawl_kmh + 14))
    return Traffic(
        lane_flow_vph=flow_vph + queued * (queue_flow_vph - flow_vph),
        speed_kmh=free_kmh + queued * (crawl_kmh - free_kmh),
        queued=queued,
    )
