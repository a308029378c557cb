"""Real captures from each publisher, against values read from them."""

from collections import Counter

import pytest
from pytest import approx

from roadrisk.errors import BadInput
from tests.fixtures.feeds import utc

MILE = 1.609344


@pytest.fixture
def sample(shared, read_feed):
    def read(name, kind, *files):
        return read_feed(name, kind, *(shared(f"feeds/{file}") for file in files))

    return read


def of_site(rows, site):
    return [row for row in rows if row["detector_id"].startswith(site)]


def test_ndw_measurements_give_lanes_without_a_table(sample):
    rows = sample("datex2", "readings", "datex2/nl_ndw_measured_2025.xml").rows
    lanes = of_site(rows, "RWS01_MONIBAS_0021hrl1743ra")
    assert [(row["count"] * 60, row["speed_kmh"]) for row in lanes] == [(180, 144), (660, 118)]
    assert {row["time"] for row in lanes} == {utc("2025-08-15T21:47Z")}
    in_error = of_site(rows, "RWS01_MONIBAS_0271hrl0063ra")
    assert {(row["count"], row["speed_kmh"]) for row in in_error} == {(None, None)}
    assert [row["count"] for row in of_site(rows, "PZH01_MST_0065_00")] == [2]


def test_ndw_length_classes_are_not_added_to_their_total(sample):
    files = "datex2/nl_ndw_measured_2025.xml", "datex2/nl_ndw_site_table.xml"
    (listed,) = of_site(sample("datex2", "readings", *files).rows, "PZH01_MST_0629_00")
    (guessed,) = of_site(sample("datex2", "readings", files[0]).rows, "PZH01_MST_0629_00")
    assert (listed["count"], listed["trucks"], listed["interval_s"]) == (0, 0, 60)
    assert guessed == listed | {"trucks": None}
    (detector,) = sample("datex2", "detectors", files[1]).rows
    assert (detector["detector_id"], detector["lane"]) == ("PZH01_MST_0629_00", 1)
    assert (detector["lat"], detector["lon"]) == (52.0263, 4.634289)


def test_france_has_six_minute_periods_and_one_index(sample):
    row = sample("datex2", "readings", "datex2/fr_tipi_measured.xml").by("detector_id")["MUM76.h1"]
    assert (row["interval_s"], row["count"] * 10, row["speed_kmh"]) == (360, 1010, 112)


def test_gzipped_and_version_3_measurements_are_read(sample):
    files = "datex2/nl_ndw_measured_2019_one_value.xml.gz", "datex2/v3_made_up_measured.xml"
    rows = sample("datex2", "readings", *files).rows
    assert [(row["count"], row["speed_kmh"]) for row in rows] == [(9, None), (20, 97)]


def test_norway_s_delivery_break_is_an_outage(sample):
    with pytest.raises(BadInput, match="outage"):
        sample("datex2", "incidents", "datex2/no_npra_delivery_break.xml")


def test_ndw_incidents(sample):
    read = sample("datex2", "incidents", "datex2/nl_ndw_situation_incidents_2023.xml")
    assert Counter(row["type"] for row in read.rows) == {"crash": 5, "breakdown": 16}
    row = read.by("record_id")["RWS03_71254_1"]
    assert row["time"] == utc("2023-11-16T08:19:48Z")
    assert (row["lat"], row["lon"]) == (52.693485, 4.8265533)


def test_spain_gives_the_type_as_a_cause(sample):
    read = sample("datex2", "incidents", "datex2/v3_es_dgt_situation_v36.xml")
    row = read.by("incident_id")["15564159"]
    assert (row["type"], row["road"], row["km"]) == ("crash", "N-340", 708.981)
    assert row["time"] == utc("2026-01-01T18:57+01:00")
    assert "14241934" not in read.by("incident_id")  # An obstruction that is roadworks.


@pytest.mark.parametrize(
    ("file", "incidents", "closures"),
    [
        ("fi_situation_roadworks_2026.xml", 0, 1),
        ("fr_tipi_situation_vehicle_obstruction.xml", 1, 0),
        ("v3_nl_ndw_situation_actueel.xml", 0, 2),
        ("v3_nl_ndw_situation_srti.xml", 1, 0),
    ],
)
def test_roadworks_are_closures_and_not_incidents(sample, file, incidents, closures):
    assert len(sample("datex2", "incidents", f"datex2/{file}").rows) == incidents
    assert len(sample("datex2", "closures", f"datex2/{file}").rows) == closures


def test_pems_raw_lanes(sample):
    rows = sample("pems", "readings", "pems/d05_text_station_raw_2012_01_23.txt.gz").rows
    at = utc("2012-01-23T08:00:21-08:00")
    lanes = {
        row["detector_id"]: (row["count"], row["occupancy_pct"], row["speed_kmh"])
        for row in rows
        if row["time"] == at
    }
    assert lanes["500004-L1"] == approx((11, 6.33, 71 * MILE), abs=1e-3)
    assert lanes["500001-L1"] == lanes["500001-L2"] == (0, 100, None)
    assert {lanes[f"500005-L{lane}"] for lane in (1, 2, 3)} == {(0, 0, None)}


def test_pems_summaries_leave_out_what_is_imputed(sample):
    rows = sample("pems", "readings", "pems/d04_station_5min_two_lines.txt").by("detector_id")
    assert (rows["400000"]["count"], rows["400000"]["interval_s"]) == (35, 300)
    assert rows["400000"]["speed_kmh"] == approx(68.1 * MILE, abs=1e-3)
    assert (rows["400001"]["count"], rows["400001"]["speed_kmh"]) == (None, None)


def test_pems_patrol_incidents(sample):
    read = sample("pems", "incidents", "pems/all_text_chp_incident_day_2024_05_27.txt")
    assert (len(read.rows), sum(row["type"] == "crash" for row in read.rows)) == (906, 304)
    row = read.by("incident_id")["22394095"]
    assert (row["type"], row["road"], row["direction"], row["duration_min"]) == (
        "crash",
        "10",
        "E",
        74,
    )
    assert (row["km"], row["time"]) == (
        approx(18.6 * MILE, abs=1e-3),
        utc("2024-05-27T00:01-07:00"),
    )
    assert read.by("incident_id")["22394100"]["type"] == "hazard"


def test_pems_metadata_makes_a_network_on_which_patrol_incidents_fall(site, shared, import_feed):
    folder = shared("feeds/pems")
    stations = folder / "d12_text_meta_2015_01_28.txt", folder / "d05_text_meta_2012_02_25.txt"
    assert import_feed(site, "pems", "sections", *stations).refused.count == 0
    network = site.network()
    assert network.section_ids[network.ahead[network.key_of("5000010093")]] == "5000010101"
    assert network.section_ids[network.ahead[network.key_of("5000010102")]] == "5000010092"
    log = folder / "all_text_chp_incident_day_2024_05_27.txt"
    tally = import_feed(site, "pems", "incidents", log).tallies["incidents"]
    assert tally.accepted - tally.unplaced > 30


def test_iris_samples(sample):
    rows = sample("iris", "readings", "iris/det_sample_2018-10-07_I94EB_I694EB.xml")
    busy, empty = rows.by("detector_id")["7257"], rows.by("detector_id")["1069"]
    assert (busy["count"] * 120, busy["occupancy_pct"]) == (840, 9.28)
    assert busy["speed_kmh"] == approx(47 * MILE, abs=1e-3)
    assert busy["time"] == utc("2018-10-07T21:22:29-05:00")
    assert (empty["count"], empty["speed_kmh"]) == (0, None)


def test_iris_network(sample):
    rows = sample("iris", "detectors", "iris/metro_config_2018-10-02_I94EB_I694EB.xml").rows
    station = [row["detector_id"] for row in rows if row["section_id"] == "S777"]
    assert station == ["3171", "3172", "3173", "3174"]


def test_iris_incidents(sample):
    rows = sample("iris", "incidents", "iris/incident_2018-10-11.xml").by("incident_id")
    crash = rows["L004_9962884"]
    assert (crash["type"], crash["road"], crash["direction"]) == ("crash", "I-694", "EB")
    assert crash["time"] == utc("2018-10-11T17:44:12-05:00")
    assert rows["2018101117285521"]["replaces"] == "L004_9962839"


def test_open_meteo_in_both_spellings(sample):
    last = sample("open-meteo", "weather", "weather/open_meteo_magicmirror_current.json").rows[-1]
    assert (last["time"], last["temperature_c"]) == (utc("2026-02-06T21:30Z"), -1.4)
    assert last["condition"] == "good"
    older = sample("open-meteo", "weather", "weather/open_meteo_magicmirror_current_weather.json")
    assert (older.rows[-1]["temperature_c"], older.rows[-1]["condition"]) == (8.5, "good")


def test_metar_light_rain_at_heathrow(sample):
    row = sample("metar", "weather", "weather/aviationweather_metar_a.json").by("lat")[51.477]
    assert (row["condition"], row["temperature_c"]) == ("rain", 7)


def test_norway_s_road_weather(sample):
    files = (f"weather/datex2_v2_no_npra_weather_{name}.xml" for name in ("measured", "site_table"))
    row = sample("datex2", "weather", *files).by("station")["228"]
    assert row["time"] == utc("2019-10-28T11:50+01:00")
    assert (row["temperature_c"], row["road_temperature_c"], row["wind_kmh"]) == (-3.4, -4.5, 0)
    assert row["lat"] > 69
