import polars as pl
import pytest

from roadrisk.network.placing import place
from tests.fixtures.log import load_rows

# The carriageways of I-5 lie 22 m apart and, though signed north and south, run east and west.
SECTIONS = [
    ("N1", "I-5", "N", 0, 1, "LINESTRING (0 0, 0.009 0)"),
    ("N2", "I-5", "N", 1, 2, "LINESTRING (0.009 0, 0.018 0)"),
    ("S2", "I-5", "S", 2, 1, "LINESTRING (0.018 0.0002, 0.009 0.0002)"),
    ("S1", "I-5", "S", 1, 0, "LINESTRING (0.009 0.0002, 0 0.0002)"),
    ("R", "Ring 9", "clockwise", 0, 1, "LINESTRING (0.1 0, 0.1 0.009)"),
]
BETWEEN = {"lat": 0.00012, "lon": 0.0045}


@pytest.fixture
def placed(site):
    names = ("section_id", "road", "direction", "start_km", "end_km", "geometry")
    load_rows(site, "sections", *(dict(zip(names, row, strict=True)) for row in SECTIONS))
    network = site.network()

    def placed(given):
        key, km, reason = place(network, pl.DataFrame([given])).row(0)
        return reason or (network.section_ids[key], km)

    return placed


def test_places_go_to_the_right_section_and_kilometre(placed):
    cases = [
        ({"section_id": "S2"}, ("S2", 1.5)),
        ({"section_id": "S2.0"}, ("S2", 1.5)),
        ({"section_id": "S2", "km": 1.2}, ("S2", 1.2)),
        ({"section_id": "N1", "road": "I-5", "direction": "S", "km": 7}, ("N1", 0.5)),
        ({"road": "i 5", "direction": "Northbound", "km": 0.2}, ("N1", 0.2)),
        ({"road": "Ring 9", "km": 0.2}, ("R", 0.2)),
        ({"road": "5", "direction": "S", "km": 0.2}, ("S1", 0.2)),
        ({"road": "I-5", "direction": "positive", "km": 0.2}, ("N1", 0.2)),
        ({"road": "I-5", "direction": "Negative", "km": 0.2}, ("S1", 0.2)),
        ({"road": "I5", "direction": "N", "km": -3, "end_km": 0.4}, ("N1", 0)),
        ({"lat": -0.00002, "lon": 0.0045}, ("N1", 0.5)),
        ({**BETWEEN, "direction": "NB"}, ("N1", 0.5)),
        ({**BETWEEN, "direction": "E"}, ("N1", 0.5)),
        ({**BETWEEN, "bearing": 80}, ("N1", 0.5)),
        ({**BETWEEN, "bearing": 265, "direction": "positive"}, ("S1", 0.5)),
        ({**BETWEEN, "road": "5", "direction": "N", "km": 812}, ("N1", 0.5)),
    ]
    assert [placed(given) for given, _ in cases] == [found for _, found in cases]


def test_a_boundary_belongs_to_the_section_that_traffic_enters_there(placed):
    def at(direction, km):
        return placed({"road": "I-5", "direction": direction, "km": km})[0]

    assert [at("N", km) for km in (0, 1 - 1e-9, 1, 2)] == ["N1", "N2", "N2", "N2"]
    assert [at("S", km) for km in (2, 1, 0)] == ["S2", "S1", "S1"]
    assert placed({"lat": 0.0001, "lon": 0.009, "direction": "N"})[0] == "N2"
    assert placed({"lat": 0.0001, "lon": 0.009, "direction": "S"})[0] == "S1"


def test_what_fits_no_section_is_told_why(placed):
    cases = [
        ({"section_id": "X"}, "there is no section 'X'"),
        ({"road": "M1", "direction": "N", "km": 1}, "no road 'M1'"),
        ({"road": "SR-5", "direction": "N", "km": 1}, "no road 'SR-5'"),
        ({"road": "I-5", "direction": "E", "km": 1}, "no direction 'E'"),
        ({"road": "I-5", "km": 1}, "no direction tells"),
        ({"road": "I-5", "direction": "N", "km": 2.1}, "reaches km 2.1"),
        (BETWEEN, "between two carriageways"),
        ({**BETWEEN, "bearing": 0}, "runs in its direction"),
        ({**BETWEEN, "road": "SR-22", "direction": "N"}, "another road"),
        ({"lat": 0.01, "lon": 0.0045}, "within 150 m"),
        ({"type": "crash"}, "no place is given"),
    ]
    for given, reason in cases:
        assert reason in placed(given)
