import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from roadrisk.demo import law
from roadrisk.demo.incidents import blockages, incidents, log_entries
from roadrisk.demo.queues import Blockages, incident_queue
from roadrisk.demo.readings import OPENING_DEAD_SECTION, readings
from roadrisk.demo.roads import roads
from roadrisk.demo.roadworks import closures
from roadrisk.demo.weather import weather
from roadrisk.demo.world import World, steps
from roadrisk.times import DAY_S, HOUR_S

MONDAY = 1_772_409_600
WORLD = World(seed=3)


@pytest.mark.parametrize("simulate", [readings, incidents, weather, closures])
def test_two_ranges_together_equal_the_range_that_spans_them(simulate):
    start, cut, end = MONDAY, MONDAY + 17 * HOUR_S + 15, MONDAY + 2 * DAY_S
    whole = simulate(WORLD, start, end)
    assert not whole.is_empty()
    assert_frame_equal(pl.concat([simulate(WORLD, start, cut), simulate(WORLD, cut, end)]), whole)


def test_another_seed_gives_other_incidents():
    times = [set(incidents(World(seed), MONDAY, MONDAY + DAY_S)["time"]) for seed in (1, 2)]
    assert times[0] and not times[0] & times[1]


def test_incidents_come_at_the_rate_that_the_law_states():
    end = MONDAY + 60 * DAY_S
    moments, count = steps(MONDAY, end, 900), len(roads().lanes)
    times, sections = np.repeat(moments, count), np.tile(np.arange(count), len(moments))
    danger = law.danger(WORLD, times, sections, blockages(WORLD, MONDAY, end))
    rate = law.section_rate_per_h(WORLD)[sections] * law.exposure(WORLD, times, sections) * danger
    assert len(incidents(WORLD, MONDAY, end)) == pytest.approx(rate.sum() / 4, rel=0.1)


def test_a_queue_grows_upstream_and_clears_from_the_front():
    neck = roads().index("M7-E-08")
    crash = Blockages(np.array([0]), np.array([HOUR_S]), np.array([neck]), np.array([10.0]))
    times = np.arange(0, 2 * HOUR_S, 60)
    ahead, here, behind = (
        times[incident_queue(crash, times, np.full(len(times), section)) > 0.5]
        for section in (neck + 1, neck, neck - 2)
    )
    assert len(ahead) == 0
    assert here[0] < behind[0] < here[-1] < behind[-1]


@pytest.mark.parametrize("hour", range(0, 24, 5))
def test_the_demo_opens_in_the_evening_peak_on_a_crash_and_a_dead_station(hour):
    now = MONDAY + hour * HOUR_S + 600
    world = World.at_rush_hour(now)
    assert pl.from_epoch(pl.Series([now])).dt.convert_time_zone(world.zone.key).dt.hour()[0] == 17
    still_open = log_entries(world, now - HOUR_S, now).filter(pl.col("end_time").is_null())
    assert "crash" in still_open["type"]
    latest = readings(world, now - 300, now)
    assert latest["speed_kmh"].min() < 30
    assert not latest["detector_id"].str.starts_with(OPENING_DEAD_SECTION).any()


def test_the_log_never_tells_of_an_end_that_is_still_to_come():
    final = incidents(WORLD, MONDAY, MONDAY + DAY_S).row(5, named=True)
    cleared = int(final["end_time"].timestamp())

    def entry(since, now):
        return log_entries(WORLD, since, now).filter(incident_id=final["incident_id"])

    assert entry(MONDAY, cleared)["end_time"].to_list() == [None]
    assert entry(cleared, cleared + 30)["end_time"].to_list() == [final["end_time"]]
    assert entry(cleared + 30, cleared + 60).is_empty()
