import numpy as np
import polars as pl
import pytest

from roadrisk.conditions.history import scene_at
from roadrisk.conditions.settle import settle
from roadrisk.network.storing import store_detectors
from tests.fixtures.sites import NOON, lay_road
from tests.fixtures.traffic import feed, steady


def first_section(site, rows):
    feed(site, [{"time": NOON - 30} | row for row in rows])
    settle(site)
    scene = scene_at(site, NOON)
    return lambda name: scene.value(name)[0, 0]


def add_stations(site, lane, *names):
    with site.db.write("network") as connection:
        rows = pl.DataFrame({"detector_id": names, "section_key": 0})
        store_detectors(connection, rows.with_columns(lane=pl.lit(lane, pl.Int64)))


def test_lanes_add_up_and_speed_is_weighted_by_vehicles(site):
    lay_road(site)
    value = first_section(
        site,
        [
            {
                "detector_id": "S0-1",
                "count": 15,
                "speed_kmh": 120,
                "occupancy_pct": 10,
                "trucks": 0,
            },
            {"detector_id": "S0-2", "count": 5, "speed_kmh": 80, "occupancy_pct": 20, "trucks": 2},
        ],
    )
    expected = {
        "volume_vph": 2400,
        "volume_over_capacity": 0.6,
        "speed_kmh": 110,
        "speed_sd_kmh": np.std([120] * 15 + [80] * 5),
        "occupancy_pct": 15,
        "truck_share": 0.1,
        "headway_s": 3,
        "slowest_lane_kmh": 80,
        "fullest_lane_pct": 20,
        "lane_speed_gap_kmh": 40,
        "lane_volume_gap_vph": 1200,
    }
    assert {name: value(name) for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize("dead", [[], [{"detector_id": "S0-2", "count": None}]])
def test_a_dead_lane_is_no_drop_in_volume(site, dead):
    lay_road(site)
    value = first_section(site, [{"detector_id": "S0-1", "speed_kmh": 100}, *dead])
    assert value("volume_vph") == 2400
    assert np.isnan(value("lane_speed_gap_kmh"))


def test_two_stations_on_one_section_do_not_add_up(site):
    lay_road(site)
    add_stations(site, None, "a", "b")
    rows = [{"detector_id": "a", "count": 20}, {"detector_id": "b", "count": 30}]
    assert first_section(site, rows)("volume_vph") == 3000


def test_two_detectors_in_one_lane_do_not_add_up(site):
    lay_road(site)
    add_stations(site, 1, "twin")
    rows = [{"detector_id": name} for name in ("S0-1", "S0-2", "twin")]
    assert first_section(site, rows)("volume_vph") == 2400


def test_one_mean_speed_tells_no_variation(site):
    lay_road(site)
    add_stations(site, None, "a")
    row = {"time": NOON - 300, "detector_id": "a", "interval_s": 300, "speed_kmh": 90}
    value = first_section(site, [row])
    assert value("speed_kmh") == 90
    assert np.isnan(value("speed_sd_kmh"))


def test_an_empty_road_is_live_with_no_speed(site):
    lay_road(site)
    value = first_section(site, [{"detector_id": "S0-1", "count": 0}])
    assert value("volume_vph") == 0
    assert np.isnan(value("speed_kmh"))


def test_a_reading_counts_only_once_its_interval_has_ended(site):
    lay_road(site)
    feed(site, [{"time": NOON - 29, "detector_id": "S0-1"}])
    settle(site)
    assert not scene_at(site, NOON).live.any()
    assert scene_at(site, NOON + 300).live.tolist() == [[True, False, False]]


def test_neighbours_and_recent_change(site):
    lay_road(site)
    rows = steady(site, NOON - 600, NOON)
    for row in rows:
        if row["detector_id"].startswith("S2") and row["time"] >= NOON - 300:
            row["speed_kmh"] = 40
    feed(site, rows)
    settle(site)
    scene = scene_at(site, NOON)
    for name, expected in {
        "speed_drop_ahead_kmh": [0, 60, np.nan],
        "speed_drop_behind_kmh": [np.nan, 0, 60],
        "congestion_ahead": [1, 1, np.nan],
        "speed_change_kmh": [0, 0, -60],
    }.items():
        np.testing.assert_allclose(scene.value(name)[0], expected, err_msg=name)
