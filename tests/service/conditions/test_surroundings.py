from datetime import UTC, datetime

import numpy as np
import polars as pl
import pytest
from astral import Observer
from astral.sun import elevation

from roadrisk.batch import native_rows
from roadrisk.conditions.history import scene_at, scenes
from roadrisk.conditions.light import light_at, sun_height_deg
from roadrisk.conditions.variables import catalogue
from roadrisk.kinds import Kind, Light, Weather
from roadrisk.network.storing import store_sections
from roadrisk.store.bulk import put
from roadrisk.store.tables.log import closures, incidents, weather
from tests.fixtures.sites import NOON, lay_road


def store(site, table, *rows):
    with site.db.write("test") as connection:
        for row in rows:
            put(connection, table, [row])


def course(site, name, section, minutes):
    """A variable on one section at each boundary from noon on."""
    return next(scenes(site, NOON, NOON + minutes * 60)).value(name)[:, section].tolist()


def test_weather_holds_from_after_its_report_while_it_is_fresh(make_site):
    site = make_site(conditions={"weather_fresh_min": 10})
    lay_road(site)
    store(site, weather, {"time": NOON, "place": "", "temperature_c": 4})
    np.testing.assert_array_equal(course(site, "temperature_c", 0, 20), [np.nan, 4, 4, np.nan])


def test_the_closest_report_counts_for_each_quantity(site):
    lay_road(site)
    store(
        site,
        weather,
        {"time": NOON - 1, "place": "", "condition": "good", "wind_kmh": 9},
        {"time": NOON - 1, "place": "near", "lat": 52.1, "lon": 0, "condition": "rain"},
        {"time": NOON - 1, "place": "far", "lat": 54, "lon": 0, "wind_kmh": 80},
        {"time": NOON - 1, "place": "S1", "section_id": "S1", "condition": "fog"},
    )
    scene = scene_at(site, NOON)
    assert [Weather.from_code(code) for code in scene.value("weather")[0]] == [
        "rain",
        "fog",
        "rain",
    ]
    assert scene.value("wind_kmh").tolist() == [[9, 9, 9]]


@pytest.mark.parametrize(
    ("hour", "light"), [(0, Light.DARK), (4, Light.LOW_SUN), (12, Light.LIGHT), (20, Light.LOW_SUN)]
)
def test_light_at_greenwich_at_midsummer(hour, light):
    # The sun rises at 03:43 UTC and sets at 20:21.
    time = int(datetime(2024, 6, 21, hour, tzinfo=UTC).timestamp())
    codes = light_at(np.array([time]), np.array([51.5, np.nan]), np.array([0, np.nan]))
    np.testing.assert_array_equal(codes, [[light.code, np.nan]])


def test_the_suns_height_agrees_with_astral():
    draw = np.random.default_rng(0)
    times = draw.integers(0, 2_500_000_000, 200)
    lat, lon = draw.uniform(-80, 80, 200), draw.uniform(-180, 180, 200)
    reference = [
        elevation(Observer(north, east), datetime.fromtimestamp(time, UTC), with_refraction=False)
        for time, north, east in zip(times, lat, lon, strict=True)
    ]
    np.testing.assert_allclose(sun_height_deg(times, lat, lon), reference, atol=0.05)


def test_an_incident_is_open_from_its_report_to_its_end(site):
    lay_road(site)
    row = {"incident_id": "a", "time": NOON, "reported_time": NOON + 300, "duration_min": 17}
    store(site, incidents, row | {"section_key": 2, "verified": False})
    assert course(site, "incident_here", 2, 25) == [0, 0, 1, 1, 0]
    assert course(site, "incident_ahead", 0, 25) == [0, 0, 1, 1, 0]
    assert course(site, "incident_ahead", 2, 25) == [0] * 5


def test_a_closure_covers_the_sections_that_it_reaches(site):
    lay_road(site)
    place = {"section_key": 0, "placed_km": 0.5, "end_km": 2}
    store(site, closures, {"closure_id": "a", "time": NOON - 1, "lanes_closed": 2, **place})
    assert scene_at(site, NOON).value("lanes_closed").tolist() == [[2, 2, 0]]


def test_hours_and_holidays_are_local(make_site):
    site = make_site(site={"timezone": "America/Los_Angeles", "holidays": "US"})
    lay_road(site)
    scene = scene_at(site, int(datetime(2024, 7, 5, 3, 30, tzinfo=UTC).timestamp()))
    names = ("hour", "weekday", "weekend", "rest_day")
    assert [scene.value(name)[0, 0] for name in names] == [20.5, 3, 0, 1]


def test_every_roadway_column_is_a_variable_and_kilometres_may_count_down(site):
    rows = pl.DataFrame(
        {"section_id": ["b", "a", "far"], "start_km": [9, 10, 5], "end_km": [8, 9, 4]}
        | {"road": "A1", "direction": "S", "ramps": [2, None, 0], "surface": ["tar", "grit", None]}
    )
    with site.db.write("network") as connection:
        store_sections(connection, native_rows(Kind.SECTIONS, rows))
    scene = scene_at(site, NOON)
    assert scene.network.ahead.tolist() == [-1, 0, -1]
    np.testing.assert_array_equal(scene.value("ramps"), [[2, np.nan, 0]])
    assert catalogue(scene.network)["roadway_surface"].classes == ("grit", "tar")
    np.testing.assert_array_equal(scene.value("roadway_surface"), [[1, 0, np.nan]])
