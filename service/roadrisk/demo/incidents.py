"""Simulated incidents, drawn from the law by thinning, with their sizes and their log entries.

Incidents of a first generation leave queues, whose tails cause a second generation. The chain
stops there, so that a day can be simulated without all the days before it.
"""

import numpy as np
import polars as pl
from scipy.special import pdtr

from roadrisk.demo import law
from roadrisk.demo.queues import Blockages
from roadrisk.demo.roads import roads
from roadrisk.demo.traffic import demand
from roadrisk.demo.world import World, datetimes
from roadrisk.times import DAY_S, HOUR_S
from roadrisk_models.arrays import Floats, Ints

LONGEST_S = 3 * HOUR_S
MEMORY_S = LONGEST_S + HOUR_S
"""No incident affects traffic for longer."""

# By type, in the order of law.TYPES.
MEDIAN_MIN = np.array([30.0, 20.0, 14.0, 16.0])
BLOCKS_A_LANE = np.array([0.55, 0.18, 0.25, 0.1])
DESCRIPTIONS = ("Collision", "Broken-down vehicle", "Debris on the road", "Pedestrian on the verge")
CASUALTIES_PER_CRASH = {"fatalities": 0.004, "severe_injuries": 0.035, "light_injuries": 0.3}

OPENING_CRASH_SECTION = "M12-N-07"
OPENING_CRASH_AGO_S = 26 * 60
OPENING_CRASH_LASTS_S = 80 * 60


def incidents(world: World, start: int, end: int) -> pl.DataFrame:
    """Native incidents that begin in the range, as the log has them once they are over."""
    drawn = _draw(world, start, end)
    time, section, kind = (drawn[name].to_numpy() for name in ("time", "section", "type"))
    place = roads().table[section]
    along = 0.05 + 0.9 * world.uniform("km", time, section)
    delay_s = (30 + 90 * world.uniform("report", time, section)).astype(np.int64)
    return pl.DataFrame(
        {
            "incident_id": "SIM-" + drawn["time"].cast(pl.String) + "-" + place["section_id"],
            "time": datetimes(time),
            "type": pl.Series(law.TYPES).gather(kind),
            "section_id": place["section_id"],
            "road": place["road"],
            "direction": place["direction"],
            "km": (place["start_km"] + (place["end_km"] - place["start_km"]) * along).round(2),
            "reported_time": datetimes(time + delay_s),
            "end_time": datetimes(drawn["end"].to_numpy()),
            "lanes_blocked": drawn["lanes_blocked"],
            **{
                name: (kind == 0) * _poisson(mean, world.uniform(name, time, section))
                for name, mean in CASUALTIES_PER_CRASH.items()
            },
            "description": pl.Series(DESCRIPTIONS).gather(kind) + " (simulated)",
        }
    )


def log_entries(world: World, since: int, now: int) -> pl.DataFrame:
    """The incidents reported or cleared from `since` until `now`, as they are known at `now`."""
    after, before = datetimes(np.array([since, now]))
    reported, cleared = pl.col("reported_time"), pl.col("end_time")
    return (
        incidents(world, since - LONGEST_S, now)
        .filter(reported < before)
        .filter((reported >= after) | cleared.is_between(after, before, closed="left"))
        .with_columns(pl.when(cleared < before).then(pl.col("end_time", *CASUALTIES_PER_CRASH)))
    )


def blockages(world: World, start: int, end: int) -> Blockages:
    """Every blockage whose queue can reach into the range."""
    return _blockages(world, _draw(world, start - MEMORY_S, end))


def _draw(world: World, start: int, end: int) -> pl.DataFrame:
    time, section = _candidates(world, start - MEMORY_S, end)
    needed = law.MOST_DANGER * world.uniform("danger", time, section)
    danger = law.danger(world, time, section, None)
    first = danger > needed
    opening = _opening_crash(world)
    earlier = pl.concat([_sized(world, time[first], section[first], danger[first]), opening])
    danger = law.danger(world, time, section, _blockages(world, earlier))
    second = ~first & (danger > needed)
    both = pl.concat([earlier, _sized(world, time[second], section[second], danger[second])])
    return both.filter(pl.col("time").is_between(start, end, closed="left")).sort("time", "section")


def _candidates(world: World, start: int, end: int) -> tuple[Ints, Ints]:
    """The incidents that there would be if conditions were always at their worst."""
    rate_per_day = 24 * law.MOST_DANGER * law.section_rate_per_h(world)
    days = []
    for day in range(start // DAY_S, end // DAY_S + 1):
        random = np.random.default_rng([world.seed, day])
        section = np.repeat(np.arange(len(rate_per_day)), random.poisson(rate_per_day))
        time = day * DAY_S + random.integers(DAY_S, size=len(section))
        days.append(np.unique(time * len(rate_per_day) + section))
    time, section = np.divmod(np.concatenate(days), len(rate_per_day))
    kept = world.uniform("exposure", time, section) < law.exposure(world, time, section)
    kept &= (time >= start) & (time < end)
    return time[kept], section[kept]


def _sized(world: World, time: Ints, section: Ints, danger: Floats) -> pl.DataFrame:
    shares = law.DANGER_SHARES + (law.CALM_SHARES - law.DANGER_SHARES) / danger[:, None]
    kind = (world.uniform("type", time, section)[:, None] > shares.cumsum(axis=1)[:, :-1]).sum(1)
    luck = world.uniform("lanes", time, section) / BLOCKS_A_LANE[kind]
    lanes_blocked = np.minimum((luck < 1).astype(np.int64) + (luck < 0.2), roads().lanes[section])
    minutes = MEDIAN_MIN[kind] * np.exp(
        0.55 * world.normal("duration", time, section) + 0.2 * lanes_blocked
    )
    end = time + np.clip(60 * minutes.round().astype(np.int64), 180, LONGEST_S)
    return pl.DataFrame(
        {"time": time, "section": section, "type": kind, "lanes_blocked": lanes_blocked, "end": end}
    )


def _opening_crash(world: World) -> pl.DataFrame:
    """The one incident that is not drawn from the law, so that the demo opens on a queue."""
    time = (world.opening or 0) - OPENING_CRASH_AGO_S
    crash = {
        "time": time,
        "section": roads().index(OPENING_CRASH_SECTION),
        "type": 0,
        "lanes_blocked": 1,
        "end": time + OPENING_CRASH_LASTS_S,
    }
    return pl.DataFrame([crash]).head(0 if world.opening is None else 1)


def _blockages(world: World, drawn: pl.DataFrame) -> Blockages:
    time, section = drawn["time"].to_numpy(), drawn["section"].to_numpy()
    # Drivers slow down to pass, so the open lanes carry less than they could.
    capacity_left = 0.8 * (1 - drawn["lanes_blocked"].to_numpy() / roads().lanes[section])
    excess = demand(world, time, section) - capacity_left
    queues = (drawn["lanes_blocked"].to_numpy() > 0) & (excess > 0)
    return Blockages(
        start=time[queues],
        end=drawn["end"].to_numpy()[queues],
        section=section[queues],
        growth_kmh=np.minimum(3 + 20 * excess[queues], 13),
    )


def _poisson(mean: float, uniform: Floats) -> Ints:
    return np.searchsorted(pdtr(np.arange(10), mean), uniform)
