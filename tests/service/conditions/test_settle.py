import random

import numpy as np
import polars as pl
import pytest
import sqlalchemy as sa

from roadrisk.conditions.expiry import expire_readings
from roadrisk.conditions.export import frames
from roadrisk.conditions.history import scene_at
from roadrisk.conditions.recent import RecentTraffic
from roadrisk.conditions.settle import settle
from roadrisk.store.tables.traffic import readings
from roadrisk.times import DAY_S
from tests.fixtures.sites import NOON, lay_road
from tests.fixtures.traffic import feed, steady


def exported(site):
    return pl.concat(frames(site, None, None))


def varied(site, start, end):
    draw = random.Random(1)
    rows = steady(site, start, end)
    # One count is high enough to fail its lane for the rest of the day.
    rows[20]["count"] = 39
    return [
        {"count": draw.randrange(15)} | row | {"speed_kmh": draw.uniform(60, 120)} for row in rows
    ]


def test_late_repeated_and_shuffled_readings_end_up_as_if_on_time(any_site, make_site):
    orderly = make_site()
    lay_road(orderly), lay_road(any_site)
    rows = varied(orderly, NOON - 1800, NOON)
    feed(orderly, rows)

    latecomer = rows.pop(20)
    jumble = rows + rows[::7]
    random.Random(2).shuffle(jumble)
    for first in range(0, len(jumble), 60):
        feed(any_site, jumble[first : first + 60])
        for until in range(NOON - 1500, NOON + 1, 300):
            settle(any_site, until)
    feed(any_site, [latecomer])
    assert exported(any_site).equals(exported(orderly))


def test_a_corrected_interval_moves_the_reading_to_its_new_period(site):
    lay_road(site)
    row = {"time": NOON - 30, "detector_id": "S0-1"}
    feed(site, [row])
    settle(site)
    feed(site, [row | {"interval_s": 60}])
    settle(site)
    assert not scene_at(site, NOON).live.any()
    assert scene_at(site, NOON + 300).value("volume_vph")[0, 0] == 1200


def test_the_cycle_sees_at_a_boundary_what_history_does(any_site):
    lay_road(any_site)
    rows, recent = varied(any_site, NOON - 1200, NOON), RecentTraffic(any_site)
    for time in range(NOON - 1170, NOON + 1, 30):
        # One detector is a cycle late throughout.
        lag = lambda row: 60 if row["detector_id"] == "S1-1" else 30  # noqa: E731
        feed(any_site, [row for row in rows if row["time"] + lag(row) <= time])
        recent.scene(time)
    feed(any_site, rows)
    live, stored = recent.scene(NOON), scene_at(any_site, NOON)
    assert live.live.all()
    for name, values in stored.columns.items():
        np.testing.assert_array_equal(live.columns[name], values, err_msg=name)


def test_between_boundaries_the_window_slides(site):
    lay_road(site)
    feed(site, steady(site, NOON - 300, NOON) + steady(site, NOON, NOON + 150, speed_kmh=50))
    assert RecentTraffic(site).scene(NOON + 150).value("speed_kmh")[0, 0] == 75


@pytest.mark.parametrize(
    ("interval_s", "after_s", "live"),
    [(30, 270, True), (30, 300, False), (300, 390, True), (300, 420, False), (900, 990, True)],
)
def test_traffic_goes_stale_once_the_next_reading_is_overdue(site, interval_s, after_s, live):
    lay_road(site)
    feed(site, [{"time": NOON - interval_s, "detector_id": "S0-1", "interval_s": interval_s}])
    assert RecentTraffic(site).scene(NOON + after_s).live[0, 0] == live


def test_readings_expire_only_after_their_conditions_are_stored(any_site):
    def raw_count():
        with any_site.db.read() as connection:
            return connection.scalar(sa.select(sa.func.count()).select_from(readings))

    lay_road(any_site)
    old = NOON - 20 * DAY_S
    feed(any_site, steady(any_site, old, old + 300) + steady(any_site, NOON - 300, NOON))
    expire_readings(any_site)
    assert raw_count() == 120

    before = exported(any_site)
    expire_readings(any_site)
    assert raw_count() == 60
    feed(any_site, [{"time": old, "detector_id": "S0-1", "count": 1, "speed_kmh": 5}])
    assert exported(any_site).equals(before)

    feed(any_site, steady(any_site, old, old + 300, speed_kmh=70))
    assert exported(any_site)["speed_kmh"].to_list() == [70] * 3 + [100] * 3
