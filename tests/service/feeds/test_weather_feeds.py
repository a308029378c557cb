import json

import pytest
from pytest import approx

from roadrisk.errors import BadInput
from tests.fixtures.feeds import utc
from tests.fixtures.sites import NOON


def meteo(**blocks):
    return json.dumps({"latitude": 48.1, "longitude": 11.6, "utc_offset_seconds": 7200, **blocks})


def metar(**fields):
    return json.dumps(
        [{"obsTime": NOON, "reportTime": "2020-01-01", "lat": 50, "lon": 1, **fields}]
    )


def test_one_offset_holds_for_the_whole_reply_across_a_clock_change(read_feed):
    hours = [f"2023-10-29T0{hour}:00" for hour in (1, 2, 3, 4)]
    reply = meteo(timezone="Europe/Berlin", hourly={"time": hours, "weathercode": [0, 45, 61, 95]})
    rows = read_feed("open-meteo", "weather", reply).rows
    assert [(row["time"].hour, row["condition"]) for row in rows] == [
        (23, "good"),
        (0, "fog"),
        (1, "rain"),
        (2, "storm"),
    ]


def test_units_are_read_from_the_reply(read_feed):
    fields = "temperature_2m", "wind_speed_10m", "precipitation", "visibility"
    current = dict(zip(fields, (23, 10, 0.1, 1000), strict=True))
    reply = meteo(
        current={"time": NOON, "interval": 900, "weather_code": 66, **current},
        current_units=dict(zip(fields, ("°F", "m/s", "inch", "ft"), strict=True)),
    )
    (row,) = read_feed("open-meteo", "weather", reply).rows
    assert (row["temperature_c"], row["wind_kmh"], row["visibility_m"]) == (-5, 36, 304.8)
    assert (row["precipitation_mm_h"], row["surface"]) == (approx(10.16), "slippery")


@pytest.mark.parametrize(
    ("current", "options", "times"),
    [
        ({"time": NOON + 900, "temperature": 5}, {}, [-3600, 0, 900]),
        ({"time": NOON + 900, "temperature": 5}, {"polled": True}, [900]),
        (None, {"now": NOON + 60}, [-3600, 0]),
    ],
)
def test_forecast_hours_are_not_taken_for_weather(read_feed, current, options, times):
    hourly = {"time": [NOON - 3600, NOON, NOON + 3600], "temperature_2m": [1, 2, 3]}
    reply = meteo(hourly=hourly, current_weather=current)
    rows = read_feed("open-meteo", "weather", reply, **options).rows
    assert [row["time"].timestamp() - NOON for row in rows] == times


def test_a_reply_for_several_places_gives_each(read_feed):
    places = [meteo(latitude=lat, current={"time": NOON, "weather_code": 71}) for lat in (1, 2)]
    rows = read_feed("open-meteo", "weather", f"[{','.join(places)}]").rows
    assert [(row["lat"], row["condition"]) for row in rows] == [(1, "snow"), (2, "snow")]


@pytest.mark.parametrize(
    ("written", "metres"),
    [("10+", 16_093), (0.25, 402), ("1 1/2", 2414), ("M1/4", 402), ("", None), ("far", None)],
)
def test_visibility_is_in_miles_however_it_is_written(read_feed, written, metres):
    assert read_feed("metar", "weather", metar(visib=written)).rows[0]["visibility_m"] == metres


@pytest.mark.parametrize(
    ("words", "condition", "surface"),
    [
        (None, "good", None),
        ("-RA BR", "rain", None),
        ("+TSRA", "storm", None),
        ("RASN", "snow", None),
        ("-FZDZ", "rain", "slippery"),
        ("FZFG", "fog", None),
        ("VCTS HZ", "good", None),
    ],
)
def test_present_weather_gives_the_condition(read_feed, words, condition, surface):
    (row,) = read_feed("metar", "weather", metar(wxString=words, wdir="VRB", wspd=10)).rows
    assert (row["condition"], row["surface"], row["wind_kmh"]) == (condition, surface, 18.52)
    assert row["time"] == utc("2024-06-03T12:00Z")


def test_a_report_with_no_place_is_refused(read_feed):
    assert "lat and lon" in read_feed("metar", "weather", metar(lat=None)).refused[0].cause


@pytest.mark.parametrize(
    ("name", "file", "cause"),
    [
        ("open-meteo", '{"error": true, "reason": "Limit exceeded"}', "Limit exceeded"),
        ("open-meteo", metar(), "not an Open-Meteo reply"),
        (
            "open-meteo",
            meteo(current={"time": 1, "rain": 1}, current_units={"rain": "cups"}),
            "cups",
        ),
        ("metar", meteo(), "not METAR"),
        ("metar", "<html>", "not JSON"),
    ],
)
def test_a_reply_that_cannot_be_used_says_why(read_feed, name, file, cause):
    with pytest.raises(BadInput, match=cause):
        read_feed(name, "weather", file)


def test_without_a_code_the_condition_follows_from_what_falls(read_feed):
    hours = [f"2024-01-03T0{hour}:00" for hour in (1, 2, 3)]
    reply = meteo(hourly={"time": hours, "precipitation": [0, 2, 2], "temperature_2m": [4, 4, -1]})
    rows = read_feed("open-meteo", "weather", reply).rows
    assert [row["condition"] for row in rows] == ["good", "rain", "snow"]


def test_a_reply_with_nothing_of_use_says_what_to_ask_for(read_feed):
    read = read_feed("open-meteo", "weather", meteo(current={"time": NOON, "uv_index": 3}))
    assert (read.rows, "weather_code" in read.warnings[0].cause) == ([], True)


def test_a_reply_that_a_shell_saved_as_utf_16_is_read(read_feed):
    assert (
        read_feed("metar", "weather", metar(temp=7).encode("utf-16")).rows[0]["temperature_c"] == 7
    )
