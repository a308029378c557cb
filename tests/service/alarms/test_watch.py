from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from roadrisk.alarms import ledger, watch
from roadrisk.alarms.answering import Answer, answer_alarm
from roadrisk.alarms.events import events_after, last_number
from roadrisk.alarms.jobs import watch_service
from roadrisk.alarms.listing import Wanted, find_alarms, get_alarm, open_alarms
from roadrisk.alarms.rules.grouping import Neighbours
from roadrisk.alarms.rules.playback import Playback
from roadrisk.alarms.rules.states import AlarmState, Transition
from roadrisk.alarms.rules.timing import Delays
from roadrisk.errors import Conflict
from roadrisk.site import Site
from roadrisk.store.notices import Cause, set_notice
from roadrisk.times import parse_time
from tests.fixtures.sites import NOON
from tests.fixtures.watched_road import EXCESS, SECTIONS

YEAR_S = 365 * 86_400


def reopened(site):
    return Site(site.settings, site.folder, site.clock)


def answer(site, transition, **more):
    return answer_alarm(site, 1, Answer(Transition(transition), "ann", **more))


def test_an_alarm_has_its_place_figures_reasons_and_model(any_site, road_of):
    road = road_of(any_site)
    assert road.cycles(".HW", 4) == []
    assert road.cycles(".HW") == ["raised"]
    [alarm] = open_alarms(any_site)
    assert (alarm.section_id, alarm.section_ids) == ("S2", ["S1", "S2"])
    assert (alarm.road, alarm.direction, alarm.start_km, alarm.end_km) == ("A1", "N", 1, 3)
    assert (alarm.probability, alarm.threshold) == pytest.approx((0.024, 0.01))
    assert alarm.time == "2024-06-03T12:02:30+00:00"
    assert (
        alarm.message
        == "Incident risk on A1 N, km 1.0–3.0: 1 in 42 in 5 minutes, 12.0 times the usual"
    )
    assert "ahead" in alarm.reasons[0].text
    assert alarm.model_version == road.model.version == 1


def test_it_clears_only_well_below_the_threshold_and_never_for_want_of_data(alarmed):
    assert alarmed.cycles(".mm", 5, step_s=300) == []
    assert get_alarm(alarmed.site, 1).current_probability == pytest.approx(0.008)
    assert alarmed.cycles(".??", 5, step_s=300) == ["data_lost"]
    assert get_alarm(alarmed.site, 1).current_probability is None
    assert alarmed.cycles("", 2, step_s=300) == ["data_back"]
    assert alarmed.cycles("", step_s=300) == ["cleared"]
    assert open_alarms(alarmed.site) == []


def test_a_dead_feed_and_an_incident_suppress_but_the_queue_behind_alarms(site, road_of):
    assert road_of(site).cycles("?.HX", 8) == ["raised"]
    assert open_alarms(site)[0].section_ids == ["S2"]


def test_an_alarm_that_moves_off_its_section_takes_the_figures_of_another(alarmed):
    assert alarmed.cycles(".XW") == ["moved"]
    alarm = get_alarm(alarmed.site, 1)
    assert (alarm.section_id, alarm.probability) == ("S2", pytest.approx(0.024))


def test_an_acknowledged_alarm_asks_again_only_when_worse_than_it_has_been(alarmed):
    answer(alarmed.site, "acknowledged")
    assert alarmed.cycles(".HH", 3) == []
    assert alarmed.cycles(".HW") == ["worsened"]
    assert get_alarm(alarmed.site, 1).answered_by is None
    alarmed.cycles(".HH")
    answer(alarmed.site, "acknowledged")
    assert alarmed.cycles(".HW") == []


def test_a_shelf_runs_out(alarmed):
    answer(alarmed.site, "shelved", shelve_until=alarmed.site.now() + 90)
    assert alarmed.cycles(".WW", 2) == []
    assert alarmed.cycles(".WW") == ["unshelved"]


def test_a_cancelled_alarm_returns_only_after_its_quiet_time(alarmed):
    answer(alarmed.site, "cancelled")
    assert alarmed.cycles(".HH", 11, step_s=300) == []
    assert alarmed.cycles(".HH", 2, step_s=300) == ["raised"]
    assert get_alarm(alarmed.site, 1).state is AlarmState.CANCELLED


def test_a_restart_in_every_cycle_changes_nothing(site, road_of):
    seen = []
    for letters in ["H"] * 7 + ["."] * 22:
        with reopened(site) as again:
            seen += [(site.now() - NOON, it) for it in road_of(again).cycles(letters)]
    assert seen == [(150, "raised"), (840, "cleared")]


def test_time_that_nobody_watched_does_not_count_as_held(site, road_of):
    assert road_of(site).cycles("H", 3, step_s=3600) == []


def test_a_cycle_that_fails_leaves_no_trace_and_can_be_run_again(any_site, road_of, monkeypatch):
    road = road_of(any_site)
    road.cycles("H", 4)
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(ledger, "enqueue", lambda *_: 1 / 0)
        road.cycles("H")
    assert (last_number(any_site), open_alarms(any_site)) == (0, [])
    assert road.cycles("H", step_s=0) == ["raised"]


def test_several_workers_raise_each_alarm_once_and_leave_no_gap(any_site, road_of):
    road_of(any_site)
    workers = [road_of(reopened(any_site)) for _ in range(3)]
    with ThreadPoolExecutor(3) as threads:
        for _ in range(7):
            any_site.clock.time += 30
            list(threads.map(lambda road: road.watch("H.H.H"), workers))
    for road in workers:
        road.site.close()
    events = events_after(any_site, 0)
    assert [(it.number, it.alarm.section_id) for it in events] == [(1, "S0"), (2, "S2"), (3, "S4")]


def test_a_worker_that_wakes_with_an_old_cycle_is_ignored(alarmed):
    alarmed.watch(".XX", age_s=600)
    assert last_number(alarmed.site) == 1


def test_alarms_go_on_when_the_clock_is_put_back(alarmed):
    assert alarmed.cycles(".HH", step_s=YEAR_S) == []
    answer(alarmed.site, "shelved")
    assert alarmed.cycles(".HH.H", step_s=-YEAR_S) == ["unshelved"]
    assert alarmed.cycles(".HH.H", 4) == ["raised"]
    assert len(open_alarms(alarmed.site)) == 2


def test_of_two_operators_at_once_one_wins_and_the_other_is_told_who(any_site, road_of):
    road_of(any_site).cycles("H", 5)

    def attempt(transition, actor):
        with reopened(any_site) as own:
            try:
                return answer_alarm(own, 1, Answer(transition, actor)).answered_by
            except Conflict as refusal:
                return refusal

    with ThreadPoolExecutor(2) as threads:
        verdicts = (Transition.CONFIRMED, Transition.CANCELLED)
        results = threads.map(attempt, verdicts, ("ann", "bob"))
        winner, refusal = sorted(results, key=lambda it: isinstance(it, Conflict))
    assert isinstance(refusal, Conflict)
    assert f"by {winner}" in str(refusal)
    assert last_number(any_site) == 2


def test_in_a_flood_reasons_follow_in_later_cycles(site, road_of, monkeypatch):
    monkeypatch.setattr(watch, "_MOST_EXPLAINED", 1)
    road = road_of(site)
    assert road.cycles("H.H", 5) == ["raised", "raised"]
    assert get_alarm(site, 2).reasons == []
    road.cycles("H.H")
    assert get_alarm(site, 2).reasons


@pytest.mark.parametrize("hold_s", [0, 120, 310])
def test_a_playback_gives_exactly_the_live_alarms_of_a_five_minute_feed(make_site, road_of, hold_s):
    site = make_site(alarms={"hold_s": hold_s, "clear_s": 400})
    road = road_of(site)
    odds = [0.2, 0.05, 0.66, 0.06, 0.03]
    letters = np.random.default_rng(hold_s).choice(list("Hm.?X"), (12, SECTIONS), p=odds)
    letters = letters.repeat([1, 2] * 6, axis=0)
    site.clock.time -= 30
    for row in letters:
        road.cycles("".join(row), 10)

    network = site.network()
    playback = Playback(Neighbours(network.ahead, network.behind), Delays(hold_s, 400, 0.7))
    excess = np.where(letters == "?", np.nan, np.vectorize(EXCESS.get)(letters))
    times = NOON + 300 * np.arange(len(letters))
    for rows in (slice(0, 7), slice(7, None)):
        playback.feed(times[rows], excess[rows], letters[rows] == "X")
    live = [
        (parse_time(it.time, site.zone), it.closed_time and parse_time(it.closed_time, site.zone))
        for it in reversed(find_alarms(site, Wanted(set(AlarmState))))
    ]
    assert len(live) >= 4
    assert [(episode.start, episode.end) for episode in playback.episodes] == live


def notice(site, message, after_s=30):
    site.clock.time += after_s
    before = last_number(site)
    set_notice(site.db, Cause.STALE_FEED, "north", message, site.now())
    watch_service(site)
    return [str(event.transition) for event in events_after(site, before)]


def test_a_flapping_feed_gives_one_service_alarm(site):
    seen = [notice(site, message) for message in ("old", None, "older", None, None, None, None)]
    assert seen == [["raised"], [], [], [], [], [], ["cleared"]]
    alarm = get_alarm(site, 1)
    assert (alarm.kind, alarm.cause, alarm.message) == ("service", "stale_feed", "older")


def test_a_cancelled_service_alarm_waits_for_its_cause_to_go_and_return(site):
    notice(site, "old")
    answer(site, "cancelled")
    assert notice(site, "old", 86_400) + notice(site, None) + notice(site, None, 90) == []
    assert notice(site, "old again") == ["raised"]


def test_a_shelved_service_alarm_comes_back_and_the_cycle_watches_too(site, road_of):
    notice(site, "old")
    answer(site, "shelved")
    assert road_of(site).cycles("", 6, step_s=300) == ["unshelved"]
