import numpy as np
import polars as pl

from roadrisk.alarms.answering import Answer, answer_alarm
from roadrisk.alarms.export import event_frames, frames
from roadrisk.alarms.load.measuring import recorded_load
from roadrisk.alarms.rules import isa
from roadrisk.alarms.rules.states import Transition
from roadrisk.store.tables.live import live_spans
from tests.fixtures.sites import NOON


def test_a_flood_is_over_ten_in_any_ten_minutes():
    eleven = 550 + 50 * np.arange(11)
    assert isa.floods(eleven[:10], 1) == isa.floods(eleven, 2) == []
    assert isa.floods(60 * np.arange(11), 1) == []
    assert isa.floods(np.r_[eleven, 1100, eleven + 9000], 1) == [(550, 1100, 12), (9550, 10050, 11)]
    assert isa.flood_share(eleven, 6000, 1) == 0.1
    assert isa.busiest(eleven, 200) == 4


def test_a_wavering_risk_chatters_without_the_delays_and_not_with_them(make_site, road_of):
    loads = []
    for settings in ({"hold_s": 0, "clear_s": 0}, {}):
        road = road_of(make_site(alarms=settings))
        for _ in range(4):
            road.cycles("H", 3, step_s=60)
            road.cycles(".", 2, step_s=60)
        loads.append(recorded_load(road.site, NOON, NOON + 3600))
    assert [(load.alarms, load.chattering, load.repeats) for load in loads] == [
        (4, 2, 3),
        (1, 0, 0),
    ]
    assert (loads[0].worst[0].place, loads[0].worst[0].minutes_in_alarm) == ("S0", 12)
    assert loads[0].per_hour == 4
    assert not loads[0].within_budget


def test_chattering_is_seen_although_the_worst_section_changes(make_site, road_of):
    road = road_of(make_site(alarms={"hold_s": 0, "clear_s": 0}))
    for letters in ("WHH", "", "HWH", "", "HHW", ""):
        road.cycles(letters)
    load = recorded_load(road.site, NOON, NOON + 3600)
    assert (load.alarms, load.chattering, load.repeats) == (3, 1, 2)


def test_asking_again_counts_as_load_and_an_old_alarm_as_standing(alarmed):
    answer_alarm(alarmed.site, 1, Answer(Transition.ACKNOWLEDGED, "ann"))
    alarmed.cycles(".WW", step_s=90_000)
    load = recorded_load(alarmed.site, NOON, NOON + 10 * 86_400)
    assert (load.alarms, load.asked_again, load.standing) == (2, 1, 1)
    assert [(day.date, day.alarms) for day in load.days] == [("2024-06-03", 1), ("2024-06-04", 1)]
    assert recorded_load(alarmed.site, NOON + 3600, NOON + 100_000).standing == 1


def test_the_rate_is_over_the_time_that_the_service_ran(alarmed):
    site = alarmed.site
    site.clock.time += 86_400
    with site.db.write("snapshot") as connection:
        connection.execute(live_spans.insert().values(start_time=NOON, end_time=NOON + 7170))
    load = recorded_load(site, NOON - 86_400, NOON + 86_400)
    assert (load.hours, load.per_hour) == (2, 0.5)


def test_alarms_and_events_export_as_tables(alarmed):
    site = alarmed.site
    answer_alarm(site, 1, Answer(Transition.CANCELLED, "ann", "roadworks"))
    [row] = pl.concat(frames(site, None, None)).to_dicts()
    assert (row["section_ids"], row["state"]) == ("S1; S2", "cancelled")
    assert row["time"].timestamp() == row["closed_time"].timestamp() == NOON + 150
    events = pl.concat(event_frames(site, NOON, None)).select("transition", "actor", "note")
    assert events.rows() == [("raised", None, None), ("cancelled", "ann", "roadworks")]
    nothing = pl.concat(frames(site, None, NOON + 150))
    assert (nothing.height, nothing.columns) == (0, list(row))
