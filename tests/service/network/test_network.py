import numpy as np
import pytest

from roadrisk.errors import NotFound
from roadrisk.network.neighbours import NONE, of_neighbour
from tests.fixtures.log import load_rows

# Out of order, as files have them. N4 follows a gap of 1 km, and N9 a longer one.
SECTIONS = [
    ("S1", "S", 1, 0),
    ("N2", "N", 1, 2),
    ("N9", "N", 8, 9),
    ("S2", "S", 2, 1),
    ("N1", "N", 0, 1),
    ("N4", "N", 3, 4),
]


@pytest.fixture
def road(site):
    rows = (
        {"section_id": name, "road": "A1", "direction": way, "start_km": start, "end_km": end}
        for name, way, start, end in SECTIONS
    )
    load_rows(site, "sections", *rows)
    return site


def links(network, neighbour):
    ids = network.section_ids
    return {ids[key]: ids[other] for key, other in enumerate(neighbour) if other != NONE}


def test_neighbours_follow_the_traffic_and_stop_at_a_long_gap(road):
    network = road.network()
    assert links(network, network.ahead) == {"N1": "N2", "N2": "N4", "S2": "S1"}
    assert links(network, network.behind) == {"N2": "N1", "N4": "N2", "S1": "S2"}
    ahead = of_neighbour(network.start_km, network.ahead)
    np.testing.assert_equal(ahead, [np.nan, 3, np.nan, 1, 1, np.nan])


def test_a_road_s_sections_come_in_the_order_of_travel(road):
    network = road.network()
    in_order = [network.section_ids[key] for key in network.keys_on("A1")]
    assert in_order == ["N1", "N2", "N4", "N9", "S2", "S1"]
    with pytest.raises(NotFound, match="The site has: A1 N, A1 S"):
        network.keys_on("A1", "E")
    with pytest.raises(NotFound, match="Did you mean 'N4'"):
        network.key_of("N4 ")


def test_a_section_keeps_its_key_when_it_is_changed_and_others_are_added(road):
    before = road.network()
    place = {"road": "A1", "direction": "N", "end_km": 8}
    changed = {"section_id": "N4", "start_km": 3, **place}
    load_rows(road, "sections", changed | {"section_id": "B", "road": "A2"}, changed)
    after = road.network()
    assert after.section_ids == [*before.section_ids, "B"]
    assert links(after, after.ahead)["N4"] == "N9"


def test_two_stations_on_a_section_do_not_double_its_lanes(road):
    detectors = (
        {"detector_id": f"{station}{lane}", "section_id": "S1", "lane": lane}
        for station in "ab"
        for lane in (1, 2, 3)
    )
    load_rows(road, "detectors", *detectors, {"detector_id": "whole", "section_id": "N2"})
    np.testing.assert_equal(road.network().lanes[:2], [3, np.nan])
    np.testing.assert_equal(road.network().capacity_vph[:2], [6000, np.nan])
