from datetime import UTC, datetime

import polars as pl
import pytest

from roadrisk.errors import BadInput, NotFound

COUNTS = """
kind = "readings"
timezone = "America/Chicago"
date_order = "mdy"
[columns]
time = ["Day", "Clock"]
detector_id = ["Station", "Lane"]
interval_s = { value = 5, unit = "min" }
count = { column = "Flow", unit = "veh/h", missing = [-1] }
speed_kmh = { column = "Speed", unit = "mph" }
occupancy_pct = { column = "Occ", unit = "fraction" }
"""
LOG = """
kind = "incidents"
[columns]
time = ["Y", "M", "D", "H", "Min"]
km = { column = "Post", unit = "miles" }
type = { column = "Code", codes = { 1183 = "crash" }, otherwise = "other" }
lanes_blocked = { count_of = ["L1", "L2"] }
"""
LOG_ROWS = (
    "Y,M,D,H,Min,Post,Code,L1,L2\n" + "2024,1,2,3,4,10,1183,1,x\n" * 2 + "2024,1,2,3,4,1,9,0,"
)


@pytest.fixture
def mapped(tmp_path, read_native):
    def read(kind, mapping, text, name="ours", folder="config/mappings"):
        (tmp_path / folder).mkdir(parents=True, exist_ok=True)
        (tmp_path / folder / "ours.toml").write_text(mapping)
        return read_native(kind, text, mapping=name, folder=tmp_path)

    return read


def test_columns_units_and_a_time_in_two_columns_become_native(mapped):
    text = "Day;Clock;Station;Lane;Flow;Speed;Occ\n01/02/2024;930;S7;2;1200;50;0,08\n"
    rows = mapped("readings", COUNTS, text + "01/02/2024;935;S7;2;-1;;").rows
    assert rows.row(0)[1:7] == (
        datetime(2024, 1, 2, 15, 30, tzinfo=UTC),
        "S7-2",
        300,
        100,
        80.4672,
        8,
    )
    assert rows["count"][1] is None


def test_rows_without_ids_get_the_same_id_only_if_they_say_the_same(mapped):
    rows = mapped("incidents", LOG, LOG_ROWS).rows
    assert rows["incident_id"][0] == rows["incident_id"][1] != rows["incident_id"][2]
    assert rows["time"][0] == datetime(2024, 1, 2, 3, 4, tzinfo=UTC)
    assert rows.select("km", "type", "lanes_blocked")[1:].rows() == [
        (16.09344, "crash", 2),
        (1.609344, "other", 0),
    ]


def test_a_mapping_that_fits_is_found_without_being_named(mapped):
    batch = mapped("incidents", LOG, LOG_ROWS, name=None)
    assert batch.rows.height == 3
    assert "ours.toml" in batch.warnings[0].cause


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("lanes_blocked", "lanes_bloked", "Did you mean 'lanes_blocked'"),
        ("otherwise", "otherwize", "Did you mean 'otherwise'"),
        ('"miles"', '"mph"', "km cannot be in mph"),
        ('"Post"', '"Posts"', "no column for Posts"),
        ("time =", "end_time =", "where time comes from"),
        ('"incidents"', '"closures"', "closures have no column 'type'"),
    ],
)
def test_a_faulty_mapping_says_what_is_wrong(mapped, old, new, message):
    with pytest.raises(BadInput, match=message):
        mapped("incidents", LOG.replace(old, new), LOG_ROWS)


def test_a_misspelt_mapping_name_is_answered_with_the_right_one(mapped):
    with pytest.raises(NotFound, match="Did you mean 'ours'"):
        mapped("incidents", LOG, LOG_ROWS, name="our")


def test_a_mapping_is_also_found_in_config_itself_among_other_files(mapped, tmp_path):
    (tmp_path / "config").mkdir()
    (tmp_path / "config" / "measures.toml").write_text("[[rules]]")
    assert mapped("incidents", LOG, LOG_ROWS, name=None, folder="config").rows.height == 3


def test_taiwans_workbook_reads_as_published(shared, read_native):
    folder = shared("data/taiwan-freeways")
    batch = read_native("incidents", folder / "as-published-2023.xlsx")
    tidied = read_native("incidents", folder / "incidents.csv", "Asia/Taipei").rows
    same = ["time", "road", "direction", "km", "duration_min", "lanes_blocked", "fatalities"]
    assert (batch.rows.height, batch.refused) == (26_739, [])
    # Three notices give both directions at once; the tidied log chose one, and we do not.
    both_ways = batch.rows.filter(pl.col("direction") == "南北")
    differing = tidied.join(batch.rows, same, "anti", nulls_equal=True)
    assert sorted(differing["time"]) == sorted(both_ways["time"])
    assert batch.rows["incident_id"].n_unique() <= 26_739 - 8806


@pytest.mark.parametrize(
    ("column", "unit", "written", "value"),
    [
        ("temperature_c", "fahrenheit", 23, -5),
        ("wind_kmh", "knots", 10, 18.52),
        ("wind_kmh", "m/s", 10, 36),
        ("visibility_m", "miles", 0.5, 804.672),
        ("visibility_m", "feet", 1000, 304.8),
        ("visibility_m", "km", 2, 2000),
        ("precipitation_mm_h", "in/h", 0.1, 2.54),
    ],
)
def test_each_unit_of_weather_is_converted(mapped, column, unit, written, value):
    rule = f'{column} = {{ column = "X", unit = "{unit}" }}'
    mapping = f'kind = "weather"\n[columns]\ntime = "At"\n{rule}'
    assert mapped("weather", mapping, f"At,X\n2024-01-02 03:00,{written}").rows[column][0] == value
