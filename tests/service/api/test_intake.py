import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from roadrisk.feeds.columns import cell_types
from roadrisk.intake import export
from roadrisk.kinds import Kind
from tests.fixtures.sites import lay_road

GOOD = {"time": "2024-06-03T11:59:00Z", "detector_id": "S0-1", "count": 8}


def test_good_rows_are_stored_and_each_bad_one_is_named(site, client):
    lay_road(site)
    rows = [
        GOOD | {"speed_kmh": 255},
        GOOD | {"count": "many"},
        {"count": 1},
        7,
        GOOD | {"count": True},
    ]
    reply = client.post("/api/v1/readings", json=rows).json()
    assert reply["accepted"] == 1
    assert [(row["row"], row["cause"]) for row in reply["rejected"]] == [
        (2, "count 'many' is not a number"),
        (3, "time is empty"),
        (4, "is not an object"),
        (5, "count 'true' is not a number"),
    ]
    assert [row["row"] for row in reply["warnings"]] == [1]
    (stored,) = export.frames(site, Kind.READINGS, None, None)
    assert stored.select("count", "speed_kmh").rows() == [(8, None)]


@pytest.mark.parametrize("body", [b"", b"[{", b'{"count": 1}', b"\xff"])
def test_a_body_that_is_no_array_is_a_problem(client, body):
    reply = client.post(
        "/api/v1/readings", content=body, headers={"content-type": "application/json"}
    )
    assert reply.status_code in (400, 422)
    assert "JSON" in reply.json()["detail"]


@pytest.mark.parametrize("kind", ["readings", "incidents", "weather", "closures"])
def test_every_row_is_accepted_or_rejected_whatever_it_holds(site, client, kind):
    lay_road(site)
    cells = st.one_of(
        st.none(),
        st.booleans(),
        st.integers(-(2**63), 2**64 - 1),
        st.floats(allow_nan=False, allow_infinity=False),
        st.text(max_size=8),
        st.sampled_from(["S0", "A1", "N", 52.001, 0, 1, GOOD["time"], "9999-12-31 23:59", [], {}]),
    )
    sound = GOOD | {"incident_id": "A", "closure_id": "C"}
    changes = st.dictionaries(st.sampled_from(list(cell_types(Kind(kind)))), cells, max_size=5)

    @settings(max_examples=20, suppress_health_check=list(HealthCheck))
    @given(st.lists(changes.map(lambda changed: sound | changed), max_size=6))
    def holds(rows):
        reply = client.post(f"/api/v1/{kind}", json=rows).json()
        assert reply["accepted"] + reply["rejected_count"] == len(rows)

    holds()
