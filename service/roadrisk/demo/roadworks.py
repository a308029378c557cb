"""Simulated roadworks: one lane of one section, on most nights."""

import numpy as np
import polars as pl

from roadrisk.demo.roads import roads
from roadrisk.demo.world import World, datetimes
from roadrisk.times import HOUR_S
from roadrisk_models.arrays import Bools, Ints

START_HOUR = 20
LENGTH_H = 9


def _section_closed(world: World, nights: Ints) -> Ints:
    """The section closed on the night that starts on each day, or −1."""
    section = (world.uniform("works place", nights) * len(roads().lanes)).astype(np.int64)
    return np.where(world.uniform("works", nights) < 0.7, section, -1)


def lane_closed(world: World, times: Ints, sections: Ints) -> Bools:
    night, hours_in = world.day_and_hour(times - START_HOUR * HOUR_S)
    return (hours_in < LENGTH_H) & (_section_closed(world, night) == sections)


def closures(world: World, start: int, end: int) -> pl.DataFrame:
    """Native closures that begin in the range."""
    first, last = world.day_and_hour(np.array([start, end]))[0]
    nights = np.arange(first, last + 1)
    times, section = world.midnight(nights) + START_HOUR * HOUR_S, _section_closed(world, nights)
    wanted = (section >= 0) & (times >= start) & (times < end)
    return pl.DataFrame(
        {
            "closure_id": pl.Series([f"SIM-WORKS-{n}" for n in nights[wanted]], dtype=pl.String),
            "time": datetimes(times[wanted]),
            "end_time": datetimes(times[wanted] + LENGTH_H * HOUR_S),
            "section_id": roads().table["section_id"].gather(section[wanted]),
        }
    ).with_columns(lanes_closed=pl.lit(1, pl.Int64), description=pl.lit("Resurfacing (simulated)"))
