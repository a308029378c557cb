"""Simulated weather, the same over the whole network."""

import numpy as np
import polars as pl

from roadrisk.demo.world import World, datetimes, smoothstep, steps
from roadrisk.times import HOUR_S
from roadrisk_models.arrays import Floats, Ints

REPORT_EVERY_S = 600
YEAR_DAYS = 365.25


def winter(world: World, times: Ints) -> Floats:
    """1 in mid-January, −1 in mid-July."""
    return np.cos(2 * np.pi * (world.day_and_hour(times)[0] - 15) / YEAR_DAYS)


def rain_mm_h(world: World, times: Ints) -> Floats:
    front = world.drift("front", times, 5 * HOUR_S) + 0.04 * winter(world, times)
    rain = 30 * np.maximum(front - 0.76, 0)
    if world.opening is None:
        return rain
    shower = smoothstep(2.5 - np.abs(times - world.opening) / 1200)
    return np.maximum(rain, 3 * shower)


def fog(world: World, times: Ints) -> Floats:
    """From 0 to 1; it forms towards dawn on some days."""
    day, hour = world.day_and_hour(times)
    foggy_day = world.uniform("fog", day) < 0.1 + 0.07 * winter(world, times)
    return foggy_day * smoothstep(2.5 - np.abs(hour - 6.5) / 1.3)


def weather(world: World, start: int, end: int) -> pl.DataFrame:
    """Native weather reports, one every ten minutes."""
    times = steps(start, end, REPORT_EVERY_S)
    rain, mist = rain_mm_h(world, times), fog(world, times)
    temperature_c = (
        13
        - 8 * winter(world, times)
        + 4 * np.cos(2 * np.pi * (world.day_and_hour(times)[1] - 15) / 24)
        + 8 * (world.drift("warmth", times, 48 * HOUR_S) - 0.5)
    )
    falling, freezing = rain > 0.1, temperature_c < 0
    wet = falling | (rain_mm_h(world, times - 1800) > 0.1)
    return pl.DataFrame(
        {
            "time": datetimes(times),
            "condition": np.select(
                [falling & freezing, rain > 6, falling, mist > 0.5],
                ["snow", "storm", "rain", "fog"],
                "good",
            ),
            "surface": np.select([wet & freezing, wet], ["slippery", "wet"], "dry"),
            "precipitation_mm_h": rain.round(1),
            "visibility_m": (20_000 / (1 + rain + 120 * mist**3)).round(-1),
            "temperature_c": temperature_c.round(1),
            "wind_kmh": (5 + 25 * world.drift("wind", times, 6 * HOUR_S) + 3 * rain).round(),
        }
    )
