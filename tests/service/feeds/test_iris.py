import pytest
from pytest import approx

from roadrisk.errors import BadInput
from roadrisk.log.events import read_events
from tests.fixtures.feeds import iris_incidents, iris_network, iris_samples, utc
from tests.fixtures.sites import NOON


@pytest.fixture
def road(site, import_feed):
    import_feed(site, "iris", "sections", iris_network())
    return site


def test_one_import_builds_sections_detectors_neighbours_and_lines(road, import_feed):
    network = road.network()
    assert network.section_ids == ["EB0", "EB1", "EB2", "WB0", "WB1", "WB2"]
    assert network.length_km[:3] == approx([0.5, 1, 1], abs=0.01)
    assert network.ahead.tolist() == [1, 2, -1, 4, 5, -1]
    assert network.detectors["detector_id"].to_list()[:3] == ["EB0-1", "EB0-2", "EB1-1"]
    assert network.lines[1].coords[-1] == network.lines[2].coords[0]
    again = import_feed(road, "iris", "detectors", iris_network())
    assert [(tally.added, tally.changed) for tally in again.tallies.values()] == [(0, 0), (0, 0)]


def test_ramps_are_passed_over_and_not_refused(road, import_feed):
    tally = import_feed(road, "iris", "readings", iris_samples(NOON)).tallies["readings"]
    assert (tally.accepted, tally.passed_over, tally.refused) == (2, 1, 0)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ("flow='960' speed='0' occ='6'", (8, None, 6)),
        ("flow='UNKNOWN' speed='UNKNOWN'", (None, None, None)),
        ("flow='960' speed='-1' occ='6'", (8, None, 6)),
        ("flow='960' speed='50'", (8, 80.467, None)),
    ],
)
def test_what_is_missing_is_not_zero(read_feed, values, expected):
    row = read_feed("iris", "readings", iris_samples(NOON, values=values)).rows[0]
    assert (row["count"], row["speed_kmh"], row["occupancy_pct"]) == expected


@pytest.mark.parametrize("end", ["2023-11-05T06:30:30Z", "2023-11-05T07:30:30Z"])
def test_the_zone_s_letters_tell_the_autumn_night_s_two_half_past_ones_apart(read_feed, end):
    file = iris_samples(int(utc(end).timestamp()))
    assert "01:30:30" in file
    assert (utc(end) - read_feed("iris", "readings", file).rows[0]["time"]).seconds == 30


@pytest.mark.parametrize(
    ("kind", "file", "cause"),
    [
        ("readings", iris_network(), "in a <traffic_sample> file"),
        ("readings", iris_samples(NOON).replace("CDT", "XYZ"), "zone XYZ"),
        ("readings", iris_samples(NOON).replace("Jun 03", "Jun 31"), "is not a time"),
        ("sections", "<tms_config/>", "no mainline station"),
    ],
)
def test_a_file_that_cannot_be_used_says_why(read_feed, kind, file, cause):
    with pytest.raises(BadInput, match=cause):
        read_feed("iris", kind, file)


def test_an_incident_goes_to_its_own_carriageway_though_the_other_is_nearer(road, import_feed):
    import_feed(road, "iris", "incidents", iris_incidents(NOON, {}))
    (event,) = read_events(road).to_dicts()
    assert (event["section_key"], event["lanes_blocked"]) == (road.network().key_of("EB1"), 1)


def test_one_incident_in_every_file_or_under_a_new_id_is_one_incident(road, import_feed):
    first = {"event_date": NOON - 7200}
    renamed = {"name": "two", "replaces": "one", "event_date": NOON - 3600, "lon": -92.974}
    for file in (
        iris_incidents(NOON - 7000, first),
        iris_incidents(NOON - 6970, first),
        iris_incidents(NOON - 3500, renamed),
    ):
        import_feed(road, "iris", "incidents", file)
    assert read_events(road)["time"].to_list() == [NOON - 7200]


def test_an_incident_ends_when_it_is_first_seen_cleared(read_feed):
    cleared = {"event_date": NOON - 600, "cleared": "true"}
    files = iris_incidents(NOON, cleared), iris_incidents(NOON + 30, cleared | {"impact": "...."})
    row = read_feed("iris", "incidents", *files).rows[-1]
    assert (row["end_time"].timestamp(), row["lanes_blocked"]) == (NOON, 1)


@pytest.mark.parametrize(("gap_s", "end"), [(30, NOON + 30), (86_400, NOON)])
def test_roadworks_are_a_closure_that_ends_when_it_leaves_the_list(read_feed, gap_s, end):
    works = iris_incidents(NOON, {"event_type": "INCIDENT_ROADWORK"})
    assert read_feed("iris", "incidents", works).rows == []
    rows = read_feed("iris", "closures", works, iris_incidents(NOON + gap_s)).rows
    assert (rows[0]["end_time"], rows[1]["end_time"].timestamp()) == (None, end)
