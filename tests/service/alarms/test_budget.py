import numpy as np
import pytest

from roadrisk.alarms.budget import stored_budget, work_out_thresholds
from roadrisk.alarms.rehearsal import incidents_caught, rehearse
from roadrisk.alarms.rules.grouping import Neighbours
from roadrisk.alarms.rules.search import Stretch, lowest_threshold, play
from roadrisk.alarms.rules.timing import Delays
from roadrisk.alarms.thresholds import levels, thresholds
from roadrisk.kinds import Level, Status
from roadrisk.risk.predicting import Risk, predict
from roadrisk.settings.alarms import AlarmsSettings
from tests.fixtures.sites import NOON
from tests.fixtures.watched_road import queue_scene

APART = Neighbours(np.full(40, -1), np.full(40, -1)), Delays(120, 600, 0.7)


def stretch_of(probability):
    times = 300 * np.arange(len(probability))
    least, everywhere = np.full(probability.shape, 1e-6), np.ones(probability.shape[1], bool)
    return Stretch(times, probability, least, everywhere, np.zeros(probability.shape, bool))


@pytest.mark.parametrize("per_hour", [1.5, 3])
def test_the_threshold_spends_the_budget_less_its_reserve(per_hour):
    stretch = stretch_of(1e-4 * np.random.default_rng(1).lognormal(size=(2000, 40)))
    threshold = lowest_threshold(stretch, per_hour, 1, *APART)
    assert 0.5 * per_hour < play(stretch, threshold, *APART).per_hour <= 0.7 * per_hour


def test_quiet_days_do_not_pay_for_busy_ones():
    probability = 1e-4 * np.random.default_rng(1).lognormal(size=(7 * 288, 40))
    probability[: 5 * 288] *= 3
    stretch = stretch_of(probability)
    starts = play(stretch, lowest_threshold(stretch, 1, 1, *APART), *APART).starts
    assert 10 <= (starts < 5 * 86_400).sum() / 5 <= 0.7 * 24


def test_an_alarm_that_is_always_on_is_not_a_way_to_meet_the_budget():
    probability = np.linspace(1e-4, 1e-2, 40) * np.random.default_rng(1).uniform(0.9, 1, (500, 40))
    stretch = stretch_of(probability)
    assert play(stretch, lowest_threshold(stretch, 6, 1, *APART), *APART).share_in_alarm <= 0.03


def test_a_threshold_that_floods_each_morning_is_not_chosen():
    probability = np.full((1440, 40), 1e-4)
    probability[::48] = np.linspace(1e-3, 2e-3, 40)
    stretch = stretch_of(probability)
    playback = play(stretch, lowest_threshold(stretch, 6, 1, *APART), *APART)
    assert 8 <= len(playback.episodes) / 30 <= 10


def test_an_incident_is_caught_only_on_the_section_and_after_the_alarm():
    probability = np.full((10, 40), 1e-4)
    probability[2, 5] = 0.1
    playback = play(stretch_of(probability), 0.01, *APART)
    assert [(it.section, it.start, it.end) for it in playback.episodes] == [(5, 720, 1500)]
    caught = playback.caught(np.array([5, 5, 5, 6]), np.array([700, 800, 1600, 800]))
    assert caught.tolist() == [False, True, False, False]


@pytest.mark.parametrize(
    ("km", "operators", "allowed"), [(3, 1, 0.4), (50, 1, 1), (900, 1, 6), (900, 2, 12)]
)
def test_a_small_network_has_a_small_budget(km, operators, allowed):
    assert AlarmsSettings(operators=operators).allowed_per_hour(km) == allowed


def test_fitting_stores_a_threshold_whose_figures_a_rehearsal_repeats(queue_site, queue_model):
    site = queue_site()
    budget = stored_budget(site, queue_model.version)
    playback = rehearse(site, queue_model, budget.start_time, budget.end_time)
    caught = incidents_caught(site, playback, budget.start_time, budget.end_time)
    assert 0.2 * budget.allowed_per_hour < playback.per_hour <= budget.allowed_per_hour
    assert (len(playback.episodes), caught.sum()) == (budget.alarms, budget.caught)
    assert caught.mean() > 3 * playback.share_in_alarm
    assert f"caught {budget.caught} of {budget.incidents} incidents" in budget.sentence()


def test_with_no_traffic_history_the_threshold_is_a_multiple(queue_site, queue_model):
    site = queue_site()
    assert "no traffic history" in work_out_thresholds(site, queue_model, 0, NOON // 2).sentence()
    scene = queue_scene(site)
    risk = predict(queue_model, scene)
    assert thresholds(site, queue_model, scene, risk) == pytest.approx(5 * risk.usual)


def test_fixed_thresholds_are_rehearsed_but_not_called_the_budgets(queue_site, queue_model):
    site = queue_site(alarms={"thresholds": [{"multiple": 3}]})
    budget = work_out_thresholds(site, queue_model, queue_model.start, queue_model.end)
    assert budget.alarms > 100
    assert budget.sentence().startswith("The config sets every section's")


def test_the_narrowest_fixed_threshold_wins_and_a_misspelt_one_is_told(
    queue_site, queue_model, caplog
):
    rules = [
        {"section": "S1", "multiple": 7},
        {"section": "S99", "multiple": 2},
        {"road": "A1", "direction": "N", "probability": 0.3},
        {"road": "A1", "probability": 0.2},
        {"probability": 0.1},
    ]
    site = queue_site(alarms={"thresholds": rules})
    scene = queue_scene(site)
    risk = predict(queue_model, scene)
    found = thresholds(site, queue_model, scene, risk)[0]
    assert found[:3] == pytest.approx([0.3, 7 * risk.usual[0, 1], 0.3])
    assert "no section 'S99'" in caplog.text


@pytest.mark.parametrize(
    "rule", [{}, {"probability": 0.1, "multiple": 2}, {"direction": "N", "multiple": 2}]
)
def test_a_threshold_that_is_unclear_is_refused(rule):
    with pytest.raises(ValueError, match=r"give either|needs a road"):
        AlarmsSettings(thresholds=[rule])


def test_levels_follow_the_threshold_and_missing_data_is_never_low():
    probability = np.array([[0.1, 0.6, 0.6, 1.0, 2.0, 0.1, np.nan]]) / 100
    status = [Status.LIVE.code] * 5 + [Status.FALLBACK.code, Status.NO_MODEL.code]
    risk = Risk(probability, np.array([status]), probability, np.array([[1, 1, 2, 3, 6, 1, 1]]))
    found = " ".join(map(Level.from_code, levels(risk, np.full((1, 7), 0.01))[0]))
    assert found == "low low raised high severe unknown unknown"
