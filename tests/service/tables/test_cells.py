import json
from datetime import UTC, datetime

import pytest

from roadrisk.tables.options import DecimalMark

AT = "2024-01-31T08:00Z"


@pytest.fixture
def cell(read_native):
    """The value that one written cell of an incident is read as."""

    def read(column, written, **table):
        text = f"incident_id;time;{column}\nA;{AT};{written}"
        return read_native("incidents", text, table=table).rows[column].item()

    return read


@pytest.mark.parametrize("decimal", [None, "comma", "point"])
@pytest.mark.parametrize("written", ["12+300", "K12+300", "12k+300", "PK 12 + 300"])
def test_a_kilometre_post_is_kilometres_and_metres(cell, written, decimal):
    assert cell("km", written, decimal=decimal and DecimalMark(decimal)) == 12.3


@pytest.mark.parametrize(
    ("column", "written", "value"),
    [
        ("km", "1 200,5", 1200.5),
        ("km", "1,200.5", 1200.5),
        ("km", "1'200.5 km", 1200.5),
        ("km", "−3,5", -3.5),
        ("km", "12 mi", None),
        ("km", "12+3", None),
        ("duration_min", "12+300", None),
        ("duration_min", "45 min", 45),
        ("duration_min", "2 h", None),
        ("lanes_blocked", "2.0", 2),
        ("lanes_blocked", "1.5", None),
        ("verified", "Unconfirmed", False),
        ("verified", "NON", False),
        ("verified", "Y", True),
        (
            "reported_time",
            "2024-01-31T09:00+01:00[Europe/Paris]",
            datetime(2024, 1, 31, 8, 0, 0, 0, UTC),
        ),
    ],
)
def test_a_cell_is_read_as_it_is_meant_or_not_at_all(cell, column, written, value):
    assert cell(column, written) == value


@pytest.mark.parametrize(
    "document",
    [
        {"incidents": [{"incident_id": "A", "time": AT}, {"incident_id": "B", "time": AT}]},
        {"incident_id": ["A", "B"], "time": [AT, AT]},
        {"incident_id": {"0": "A", "1": "B"}, "time": {"0": AT, "1": AT}},
    ],
)
def test_json_may_wrap_its_rows_or_give_columns(read_native, document):
    assert read_native("incidents", json.dumps(document)).rows["incident_id"].to_list() == [
        "A",
        "B",
    ]
