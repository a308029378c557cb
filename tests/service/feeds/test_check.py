import json

import polars as pl
import pytest
import shapely

from roadrisk.errors import BadInput

READINGS = "time,detector_id,interval_s,count,speed_kmh,occupancy_pct,trucks\n"
SECTIONS = "section_id,road,direction,start_km,end_km"


@pytest.mark.parametrize("speed", ["0", "-1", "255", "fast"])
def test_a_bad_speed_beside_good_fields_is_all_that_goes_missing(read_native, speed):
    batch = read_native("readings", f"{READINGS}2024-01-01 08:00,D,30,8,{speed},6,1")
    assert batch.rows.select("count", "speed_kmh", "occupancy_pct").row(0) == (8, None, 6)
    assert [(p.line, p.cause[:9]) for p in batch.warnings] == [(2, "speed_kmh")]


def test_an_empty_count_and_an_empty_road_are_no_errors(read_native):
    batch = read_native(
        "readings", f"{READINGS}2024-01-01 08:00,D,,,,,\n2024-01-01 08:00,E,,0,0,0,"
    )
    assert batch.rows.select("interval_s", "count", "speed_kmh").rows() == [
        (30, None, None),
        (30, 0, None),
    ]
    assert batch.refused == batch.warnings == []


@pytest.mark.parametrize(
    ("kind", "text", "cause"),
    [
        ("readings", f"{READINGS}2024-01-01 08:00,D,30,-3,,,", "count -3 is outside"),
        ("readings", f"{READINGS}2024-01-01 08:00,D,0,3,,,", "interval_s 0 is outside"),
        ("readings", f"{READINGS}2024-01-01 08:00,,30,3,,,", "detector_id is empty"),
        ("sections", f"{SECTIONS}\nS,A1,N,2,2", "end_km 2 is also its start_km"),
        ("detectors", "detector_id,section_id,lane\nD,S,left", "lane 'left' is not a whole"),
        ("weather", "time,lat,lon,wind_kmh\n2024-01-01 08:00,95,0,9", "lat 95 is outside"),
        ("incidents", f"incident_id,time\n{'x' * 300},2024-01-01 08:00", "incident_id 'xxx"),
    ],
)
def test_an_impossible_row_is_refused(read_native, kind, text, cause):
    batch = read_native(kind, text)
    assert batch.rows.is_empty()
    assert [(p.line, p.cause[: len(cause)]) for p in batch.refused] == [(2, cause)]


def test_an_incident_outlives_its_bad_optional_values(read_native):
    header = "incident_id,time,type,section_id,end_time,duration_min,lat,lon"
    batch = read_native(
        "incidents", f"{header}\nA,2024-01-01 08:00,Crash,NA,2024-01-01 07:00,-8,0,0"
    )
    said = {
        name: value for name, value in batch.rows.row(0, named=True).items() if value is not None
    }
    assert said.keys() == {"line", "incident_id", "time", "type", "verified"}
    assert (said["type"], said["verified"], len(batch.warnings)) == ("crash", True, 4)


def test_weather_words_are_known_ones_or_blank(read_native):
    text = "time,condition,surface\n2024-01-01 08:00,Mostly Clear,ICY\n2024-01-01 09:00,frogs,wet"
    rows = read_native("weather", text).rows
    assert rows.select("condition", "surface").rows() == [("good", "slippery"), (None, "wet")]


@pytest.mark.parametrize("text", ["POINT (1 2)", "LINESTRING (4e5 5e6, 4e5 6e6)", "a line"])
def test_geometry_that_is_no_line_in_degrees_is_blanked(read_native, text):
    batch = read_native("sections", f'{SECTIONS},geometry\nS,A1,N,0,1,"{text}"')
    assert (batch.rows["geometry"].item(), len(batch.warnings)) == (None, 1)


def test_sections_come_from_geojson_with_their_roadway_variables(read_native):
    feature = {
        "type": "Feature",
        "id": "S",
        "geometry": {"type": "MultiLineString", "coordinates": [[[0, 52, 9], [0, 52.01, 9]]]},
        "properties": {"road": "A1", "direction": "N", "start_km": 0, "end_km": 1}
        | {"Speed Limit": 100, "barrier": "None"},
    }
    rows = read_native(
        "sections", json.dumps({"type": "FeatureCollection", "features": [feature]})
    ).rows
    assert rows.select("section_id", "geometry", "speed_limit", "barrier").rows() == [
        ("S", "LINESTRING (0 52, 0 52.01)", 100, "None")
    ]


def test_a_column_that_was_probably_meant_is_not_dropped_in_silence(read_native):
    batch = read_native("readings", "time,detector_id,count,Speed (mph)\n2024-01-01 08:00,D,3,60")
    assert batch.rows["speed_kmh"].item() is None
    assert "if it is speed_kmh" in batch.warnings[0].cause


def test_readings_further_apart_than_the_default_interval_are_warned_of(read_native):
    text = "time,detector_id,count\n2024-01-01 08:00,D,3\n2024-01-01 08:05,D,3"
    assert "--interval" in read_native("readings", text).warnings[0].cause
    assert read_native("readings", text, interval_s=300).rows["interval_s"].to_list() == [300] * 2


def test_parquet_may_have_short_floats_numeric_ids_and_binary_geometry(read_native, tmp_path):
    line = shapely.LineString([(0, 52), (0, 52.01)])
    rows = pl.DataFrame({"section_id": [12.0], "road": "A1", "direction": "N", "start_km": 0})
    rows = rows.with_columns(end_km=pl.lit(91.3, pl.Float32), geometry=pl.lit(line.wkb))
    rows.write_parquet(tmp_path / "sections.parquet")
    read = read_native("sections", tmp_path / "sections.parquet").rows
    assert read.select("section_id", "end_km", "geometry").row(0) == ("12", 91.3, line.wkt)


def test_a_file_with_times_but_no_weather_is_not_taken_for_weather(read_native):
    with pytest.raises(BadInput, match="Weather needs one of these"):
        read_native("weather", "time,detector_id,count\n2024-01-31 08:00,D,8")
