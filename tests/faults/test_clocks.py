"""Time misbehaves."""

from datetime import UTC, datetime
from itertools import pairwise

import pytest

from roadrisk.risk.kept import kept_predictions
from roadrisk.times import DAY_S, HOUR_S
from tests.faults.centre import QUEUE


def test_the_clock_steps_back_and_forward_and_a_reading_is_dated_next_year(make_centre):
    centre = make_centre("postgresql")
    centre.serve()
    centre.step(QUEUE)
    for step_s in (-HOUR_S // 2, DAY_S):
        centre.set_clock(centre.time + step_s)
        assert {item["status"] for item in centre.await_cycle()} == {"fallback"}
        centre.assert_recovers()

    next_year = datetime.fromtimestamp(centre.time + 365 * DAY_S, UTC).isoformat()
    row = {"time": next_year, "detector_id": "S0-1", "count": 5}
    receipt = centre.api.post("/api/v1/readings", json=[row]).json()
    assert (receipt["accepted"], len(receipt["rejected"])) == (0, 1)
    centre.assert_recovers()


@pytest.mark.parametrize(
    ("night", "last_local"),
    [("2024-10-27", "2024-10-27T01:10:00+00:00"), ("2025-03-30", "2025-03-30T02:10:00+01:00")],
)
def test_a_night_when_the_clocks_change(make_centre, night, last_local):
    centre = make_centre("sqlite", site={"timezone": "Europe/London"})
    start = int(datetime.fromisoformat(f"{night}T00:50Z").timestamp())
    centre.set_clock(start)
    centre.serve()
    centre.await_cycle()
    for _ in range(4):
        items = centre.step(QUEUE)
    assert items[0]["time"] == last_local
    (kept,) = kept_predictions(centre.site, start, None)
    assert [later - earlier for earlier, later in pairwise(kept.times)] == [300] * 4
    centre.assert_recovers()
