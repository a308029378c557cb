"""The rules as tables: each lane's (vehicles, occupancy, speed) in, the faults out."""

from itertools import groupby, pairwise
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from roadrisk.conditions.health import HealthState, Judge
from roadrisk.conditions.health.overrides import Overrides
from roadrisk.conditions.readings import Readings
from roadrisk.network.network import Network
from roadrisk.settings.health import Fault, HealthSettings
from tests.fixtures.sites import NOON

NAN = np.nan
EMPTY, COVERED, CRAWLING, ABSENT = (0, 0, NAN), (0, 100, NAN), (4, 60, 8), (NAN, NAN, NAN)
HOUR = 120


def flowing(steps):
    return [(10, 8 + step % 3, 100) for step in range(steps)]


def judge_of(lanes, width=None, zone="UTC", **settings):
    """One section of these lanes; None is the whole carriageway."""
    network = Network(
        pl.DataFrame({"lanes": [width]}, schema={"lanes": pl.Int64}),
        pl.DataFrame({"lane": pl.Series(lanes, dtype=pl.Int64)}).with_columns(section_key=0),
    )
    overrides = Overrides(*np.empty((3, 0), int))
    return Judge(network, HealthSettings(**settings), ZoneInfo(zone), overrides)


def readings_of(lanes, interval_s=30, start=NOON):
    rows = [
        (start + (step + 1) * interval_s, key, interval_s, count, speed, occupancy, NAN, NAN, NAN)
        for key, lane in enumerate(lanes)
        for step, (count, occupancy, speed) in enumerate(lane)
    ]
    return Readings.from_columns(np.array(rows, float).T)


def spells(*lanes, interval_s=30, start=NOON, judge=None, **settings):
    """The first lane's faults, each with the number of readings for which it lasted."""
    judge = judge or judge_of(range(1, len(lanes) + 1), **settings)
    readings = readings_of(lanes, interval_s, start)
    _, faults = judge.faults(HealthState.fresh(len(lanes)), readings)
    runs = groupby(faults[readings.detector == 0])
    return [(Fault.from_code(code).value, len(list(run))) for code, run in runs]


NO_DAILY = {"daily": {"least_h": 24, "constant_h": 24}}


@pytest.mark.parametrize("interval_s", [20, 30, 60, 300])
def test_no_hits_trips_after_four_hours_and_clears_at_the_first_vehicle(interval_s):
    steps = 4 * 3600 // interval_s
    found = spells([EMPTY] * (steps + 2) + flowing(1), interval_s=interval_s)
    assert found == [("none", steps - 1), ("no_hits", 3), ("none", 1)]


def test_an_outage_of_the_feed_is_not_time_without_vehicles():
    assert spells([EMPTY] + [ABSENT] * 5 * HOUR + [EMPTY]) == [("none", 5 * HOUR + 2)]


def test_chatter_trips_at_38_and_clears_after_a_day():
    lane = [(37, 20, 90), (38, 21, 90), *flowing(24 * HOUR + 1)]
    assert spells(lane) == [("none", 1), ("chatter", 24 * HOUR), ("none", 2)]


@pytest.mark.parametrize(
    ("width", "count", "fault"), [(3, 1139, "none"), (3, 1140, "chatter"), (None, 5000, "none")]
)
def test_chatter_scales_with_the_interval_and_a_carriageway_s_lanes(width, count, fault):
    found = spells([(count, 20, 90)], interval_s=300, judge=judge_of([None], width))
    assert found == [(fault, 1)]


def test_locked_on_trips_after_two_minutes_and_clears_after_a_day_of_good_data():
    lane = [COVERED] * 6 + flowing(24 * HOUR + 1)
    found = spells(lane, flowing(len(lane)), off=["occupancy_spike"])
    assert found == [("none", 3), ("locked_on", 2 + 24 * HOUR), ("none", 2)]


def test_two_stuck_lanes_do_not_vouch_for_each_other_beside_a_free_one():
    assert spells([COVERED] * 9, [COVERED] * 9, flowing(9)) == [("none", 3), ("locked_on", 6)]


@pytest.mark.parametrize(
    "beside",
    [
        [CRAWLING] * 42,
        [(4, 60, NAN)] * 42,
        flowing(2) + [COVERED] * 40,
        [CRAWLING] * 2 + [COVERED] * 40,
    ],
    ids=["slow", "slow by occupancy", "stopped dead", "slowed to a stop"],
)
def test_full_and_jumping_occupancy_is_real_while_the_lanes_beside_are_slow(beside):
    lane = flowing(2) + [COVERED] * 30 + [(3, 10, 10), (1, 95, 3)] * 5
    assert spells(lane, beside) == [("none", 42)]


def test_a_standstill_is_believed_for_an_hour_and_no_longer():
    (believed, steps), (fault, _) = spells(*[[COVERED] * 2 * HOUR] * 2)
    assert (believed, fault) == ("none", "locked_on")
    assert HOUR < steps < HOUR + 20


def test_a_lane_beside_dead_ones_is_its_own_witness():
    assert spells([CRAWLING] + [COVERED] * 20, [EMPTY] * 21) == [("none", 21)]


def test_two_equal_first_values_are_not_yet_stuck_but_a_day_of_them_is():
    lane = [(10, 8, 100)] * (24 * HOUR + 2) + [(10, 8.1, 100)]
    assert spells(lane[:2]) == [("none", 2)]
    assert spells(lane, **NO_DAILY) == [("none", 24 * HOUR), ("no_change", 2), ("none", 1)]


def test_the_spike_timer_forgives_single_jumps_and_trips_on_a_run_of_them():
    def lane(*occupancies):
        return [(10, occupancy, 100) for occupancy in occupancies]

    assert spells(lane(5, 35, 5, 35, 5, 60, 61), flowing(7)) == [("none", 7)]
    found = spells(lane(5, 60, 5) + flowing(HOUR + 1), flowing(HOUR + 4))
    assert found == [("none", 2), ("occupancy_spike", HOUR), ("none", 2)]


def test_rules_can_be_adjusted_and_turned_off():
    assert spells([EMPTY] * 13, no_hits_h=0.1) == [("none", 11), ("no_hits", 2)]
    assert spells([(45, 20, 90)], off=["chatter"]) == [("none", 1)]


def a_day(odd, every):
    """288 five-minute readings, of which each `every`th is `odd`."""
    return [usual if step % every else odd for step, usual in enumerate(flowing(288))]


@pytest.mark.parametrize(
    ("day", "verdict"),
    [
        (a_day(ABSENT, 2), "few_samples"),
        ([EMPTY if step % 3 else (1, 1, 90) for step in range(288)], "mostly_empty"),
        (a_day((10, 75, 100), 4), "mostly_full"),
        (a_day((0, 5, NAN), 40), "occupancy_without_flow"),
        (a_day((10, 0, 100), 1), "flow_without_occupancy"),
        (flowing(150) + [(10, 7, 100)] * 50 + flowing(88), "constant"),
    ],
)
def test_a_day_s_verdict_holds_for_the_next_day_and_never_for_that_day(day, verdict):
    ten_at_night = NOON - 9 * 3600  # In Chicago.
    found = spells(
        day + flowing(290), flowing(578), interval_s=300, start=ten_at_night, zone="America/Chicago"
    )
    assert found == [("none", 288), (verdict, 288), ("none", 2)]


def test_a_day_on_which_a_whole_station_was_cut_off_is_held_against_no_lane():
    lane = flowing(100) + [ABSENT] * 150 + flowing(100)
    assert spells(lane, lane, interval_s=300, start=NOON - 14 * 3600) == [("none", 350)]


QUICK = {
    **dict.fromkeys(("no_hits_h", "no_change_h", "spike_clear_h"), 0.03),
    **dict.fromkeys(("chatter_clear_h", "locked_on_clear_h"), 0.05),
    "longest_standstill_min": 3,
    "queue_memory_min": 1,
    "daily": {"least_h": 0.05, "constant_h": 0.03},
}
MOODS = st.sampled_from(
    [EMPTY, COVERED, CRAWLING, ABSENT, (10, 9, 100), (40, 35, 90), (3, NAN, 20)]
)
LANES = st.lists(st.tuples(MOODS, st.integers(1, 7)), min_size=3, max_size=10).map(
    lambda runs: [mood for mood, steps in runs for _ in range(steps)]
)


@given(
    st.lists(LANES, min_size=1, max_size=3),
    st.sampled_from([20, 30, 60]),
    st.sampled_from([30, 150]),
)
def test_piece_by_piece_through_stored_states_is_the_same_as_all_at_once(
    lanes, interval_s, piece_s
):
    start = NOON + 10 * 3600 - 420  # The day's verdict falls inside.
    judge, readings = (
        judge_of(range(1, len(lanes) + 1), **QUICK),
        readings_of(lanes, interval_s, start),
    )
    whole, faults = judge.faults(HealthState.fresh(len(lanes)), readings)

    state, pieces = HealthState.fresh(len(lanes)), []
    for after, until in pairwise(range(start, readings.end[-1] + piece_s, piece_s)):
        stored = HealthState.from_bytes(state.to_bytes(), len(lanes))
        state, found = judge.faults(stored, readings.ended_between(after, until))
        pieces += found.tolist()
    assert pieces == faults.tolist()
    assert state.to_bytes() == whole.to_bytes()


def test_judging_leaves_the_earlier_state_as_it_was():
    state = HealthState.fresh(2)
    judge_of([1, 2]).judge(state, readings_of([[COVERED] * 9]))
    assert state.to_bytes() == HealthState.fresh(2).to_bytes()


def test_a_detector_added_since_a_state_was_stored_starts_afresh():
    state, _ = judge_of([1]).judge(HealthState.fresh(1), readings_of([[(45, 20, 90)]]))
    grown = HealthState.from_bytes(state.to_bytes(), 2)
    _, trusted = judge_of([1, 2]).judge(grown, readings_of([flowing(1)] * 2, start=NOON + 30))
    assert trusted.tolist() == [False, True]
