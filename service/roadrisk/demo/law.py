"""The known law of simulated incidents: their rate, and the share of each type."""

import numpy as np

from roadrisk.demo.queues import Blockages
from roadrisk.demo.roads import roads
from roadrisk.demo.roadworks import lane_closed
from roadrisk.demo.traffic import demand, traffic
from roadrisk.demo.weather import fog, rain_mm_h, winter
from roadrisk.demo.world import World, smoothstep
from roadrisk_models.arrays import Floats, Ints

TYPES = ("crash", "breakdown", "hazard", "other")
CALM_SHARES = np.array([0.25, 0.45, 0.22, 0.08])
"""Of incidents in calm conditions. Those that danger adds have the shares below."""
DANGER_SHARES = np.array([0.72, 0.16, 0.09, 0.03])

RATE_PER_LANE_KM_H = 0.0021
"""At capacity, in calm conditions, on an ordinary section."""
MOST_DANGER = 40.0
BLACK_SPOTS = {"M7-E-08": 2.2, "M70-W-04": 3.0, "M12-N-04": 2.6, "M7-W-05": 2.0}


def section_rate_per_h(world: World) -> Floats:
    """Each section's rate at capacity in calm conditions."""
    network = roads()
    character = np.exp(0.3 * world.normal("section", np.arange(len(network.lanes))))
    for section_id, factor in BLACK_SPOTS.items():
        character[network.index(section_id)] = factor
    return RATE_PER_LANE_KM_H * network.lanes * network.length_km * character


def exposure(world: World, times: Ints, sections: Ints) -> Floats:
    """The share of the section's rate that the hour and the season bring; never above 1."""
    return (0.1 + 0.9 * demand(world, times, sections)) * (0.9 + 0.1 * winter(world, times))


def danger(world: World, times: Ints, sections: Ints, blockages: Blockages | None) -> Floats:
    """The factor by which conditions raise the rate. Running into a queue is by far the worst."""
    here = traffic(world, times, sections, blockages)
    ahead = traffic(world, times, roads().ahead[sections], blockages)
    factor = (
        (1 + 17 * smoothstep((here.speed_kmh - ahead.speed_kmh - 10) / 45))
        * (1 + 4 * here.queued)
        * (1 + 1.2 * np.tanh(rain_mm_h(world, times)))
        * (1 + 0.8 * fog(world, times))
        * (1 + 1.0 * lane_closed(world, times, sections))
    )
    return np.minimum(factor, MOST_DANGER)
