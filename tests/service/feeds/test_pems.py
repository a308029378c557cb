import pytest
from pytest import approx

from roadrisk.conditions.health.report import health_at
from roadrisk.errors import BadInput
from tests.fixtures.feeds import utc
from tests.fixtures.sites import NOON

MILE = 1.609344
STATIONS = "\n".join(
    "\t".join(line.split(","))
    for line in [
        "ID,Fwy,Dir,Abs_PM,Latitude,Longitude,Length,Type,Lanes,Name",
        "9000000002,7,S,11,34.0145,-118,,ML,2,",
        "9000000001,7,S,10,34,-118,,ML,2,First St",
        "9000000003,7,S,11,34.0145,-118,,ML,2,Twin",
        "9000000004,7,S,10.5,34.007,-118,,OR,1,Ramp",
        "9000000005,7,S,90,35.1,-118,,ML,3,Far",
        "9000000006,7,S,,35.1,-118,,ML,3,Nowhere",
    ]
)


def raw(stamp, lanes="9,.08,60,7,.06,55", station=9000000001):
    return f"{stamp},{station},{lanes}" + "," * (24 - len(lanes.split(","))) + "\n"


@pytest.fixture
def road(site, import_feed):
    import_feed(site, "pems", "sections", STATIONS)
    return site


def test_southbound_sections_count_down_and_leave_long_gaps_open(read_feed):
    read = read_feed("pems", "sections", STATIONS)
    far, shared, first = read.rows
    assert [row["section_id"][-1] for row in read.rows] == ["5", "2", "1"]
    assert (shared["start_km"], shared["end_km"]) == approx((11.5 * MILE, 10.5 * MILE), abs=2e-3)
    assert first["start_km"] == shared["end_km"]
    assert far["start_km"] - far["end_km"] == approx(0.5)
    assert [problem.line for problem in read.refused] == [7]


def test_a_station_with_eight_slots_has_its_two_lanes_and_one_that_sends_nothing_is_silent(
    road, import_feed
):
    summary = import_feed(road, "pems", "readings", raw("06/03/2024 04:59:21"))
    assert (summary.accepted, summary.tallies["readings"].passed_over) == (2, 0)
    assert road.network().lanes[road.network().key_of("9000000001")] == 2
    status = dict(health_at(road, NOON).select("detector_id", "status").rows())
    assert (status["9000000001-L2"], status["9000000005-L1"]) == ("ok", "silent")


def test_ten_counts_of_55_in_one_lane_are_rejected(road, import_feed):
    lines = "".join(raw(f"06/03/2024 04:0{minute}:21", "55,.1,60") for minute in range(10))
    summary = import_feed(road, "pems", "readings", lines)
    assert (summary.accepted, summary.refused.count) == (0, 10)
    assert "impossible" in summary.refused.kept[0].cause


def test_speed_0_beside_vehicles_is_missing_and_no_standstill(read_feed):
    (row,) = read_feed("pems", "readings", raw("06/03/2024 04:00:21", "8,.06,0")).rows
    assert (row["count"], row["occupancy_pct"], row["speed_kmh"]) == (8, 6, None)


def test_both_half_past_ones_of_the_autumn_night_are_kept(read_feed):
    clocks = "00:59:00", "01:30:00", "01:59:30", "01:30:00", "02:00:00"
    read = read_feed("pems", "readings", "".join(raw(f"11/05/2023 {c}", "5,.1,60") for c in clocks))
    assert [f"{row['time']:%H:%M}" for row in read.rows] == [
        "07:59",
        "08:30",
        "08:59",
        "09:30",
        "10:00",
    ]


def test_half_past_two_on_the_spring_night_never_overwrites_half_past_three(read_feed):
    lines = raw("03/10/2024 02:30:00", "1,.1,60") + raw("03/10/2024 03:30:00", "2,.1,60")
    read = read_feed("pems", "readings", lines)
    assert [(row["time"], row["count"]) for row in read.rows] == [(utc("2024-03-10T10:30Z"), 2)]
    assert "clocks go forward" in read.refused[0].cause


def test_files_that_a_spreadsheet_or_a_shell_has_saved_again_read_the_same(read_feed):
    assert read_feed("pems", "sections", STATIONS.replace("\t", ",")) == read_feed(
        "pems", "sections", STATIONS
    )
    lines = raw("06/03/2024 04:00:21")
    saved = lines.replace("\n", "\r\n").encode("utf-16")
    assert read_feed("pems", "readings", saved) == read_feed("pems", "readings", lines)


def test_totals_without_lanes_say_why_a_site_of_lanes_cannot_use_them(road, import_feed):
    line = "06/03/2024 04:00:00,9000000001,7,7,S,ML,.5,20,100,90,.05,60"
    (warning,) = import_feed(road, "pems", "readings", line).warnings.kept
    assert "ids like '9000000001', the site like '9000000005-L1'" in warning.cause


def test_bad_lines_are_refused_by_their_number(read_feed):
    lines = raw("06/03/2024 04:00:21") + "\r\n" + raw("yesterday") + "06/03/2024 04:01:21,9,1"
    read = read_feed("pems", "readings", lines)
    assert (len(read.rows), [problem.line for problem in read.refused]) == (2, [3, 4])


def test_summaries_go_by_lane_where_the_site_has_lanes(road, read_feed):
    line = "06/03/2024 04:00:00,9000000001,7,7,S,ML,.5,10,50,90,.05,60,10,50,.06,62,1,0,40,.04,58,0"
    line += ",,,,,0" * 6
    by_lane = read_feed("pems", "readings", line, network=road.network()).rows
    assert [(row["detector_id"][-2:], row["count"]) for row in by_lane] == [
        ("L1", 50),
        ("L2", None),
    ]
    (whole,) = read_feed("pems", "readings", line).rows
    assert (whole["detector_id"], whole["count"], whole["interval_s"]) == ("9000000001", 90, 300)
    assert (
        read_feed("pems", "readings", line.replace(",10,50,90", ",0,0,90")).rows[0]["count"] is None
    )


@pytest.mark.parametrize(
    ("words", "place", "kind"),
    [
        ("1182-Collision", "First St", "crash"),
        ("20002 Hit and run", '"First St, by the bridge"', "crash"),
        ("1125A-Animal", "First St, by the bridge", "hazard"),
        ("11830-Something new", '"First St', "other"),
    ],
)
def test_the_patrol_s_code_gives_the_type_whatever_the_text(read_feed, words, place, kind):
    line = f"1,X,1,06/03/2024 04:00:00,{words},{place},Town,,,34.1,-118.1,7,1,1,7,S,R1,10,,25"
    (row,) = read_feed("pems", "incidents", line).rows
    assert (row["type"], row["lat"], row["duration_min"]) == (kind, 34.1, 25)
    assert (row["time"], row["km"]) == (utc("2024-06-03T11:00Z"), approx(10 * MILE, abs=1e-3))


@pytest.mark.parametrize(
    ("kind", "file"),
    [
        ("readings", STATIONS),
        ("sections", raw("06/03/2024 04:00:21")),
        ("incidents", STATIONS),
        ("incidents", raw("06/03/2024 04:00:21")),
        ("readings", b"PK\3\4\0\0"),
        ("readings", "06/03/2024 04:00:00,9000000001,7,7,S,ML,.5,360,100,240,.01,60" + ",0" * 30),
    ],
)
def test_one_kind_of_file_is_not_taken_for_another(read_feed, kind, file):
    with pytest.raises(BadInput, match="PeMS"):
        read_feed("pems", kind, file)
