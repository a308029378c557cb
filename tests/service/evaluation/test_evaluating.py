"""Evaluations and backtests of models whose truth is known."""

import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

from roadrisk.errors import BadInput, Conflict
from roadrisk.evaluation.days import Days
from roadrisk.evaluation.evaluating import backtest, evaluate, unseen_history
from roadrisk.evaluation.report import evaluation_report
from roadrisk.evaluation.results import Estimate, Lag, Verdict
from roadrisk.evaluation.tables import all_figures
from roadrisk.evaluation.verdict import judge_traffic
from roadrisk.kinds import Kind
from roadrisk.refit.building import build_model, history_until
from roadrisk.risk.predicting import predict
from roadrisk.times import DAY_S, HOUR_S, parse_range
from tests.fixtures.known_law import (
    END,
    FEW_VARIABLES,
    SECTIONS,
    SPLIT,
    UNMERGED,
    lay_history,
    load_frame,
    write_variables,
)


@pytest.fixture(scope="module")
def found(lawful):
    return evaluate(lawful.model, unseen_history(lawful.site, SPLIT, END, lawful.model))


def fitted_and_evaluated(site):
    write_variables(site, FEW_VARIABLES)
    model = build_model(history_until(site, SPLIT))
    return evaluate(model, unseen_history(site, SPLIT, END, model))


def test_the_scores_are_those_of_every_section_period(lawful, found):
    history = unseen_history(lawful.site, SPLIT, END)
    (scene,) = history.scenes()
    p, y = predict(lawful.model, scene).probability.ravel(), history.counts(SPLIT, 2304).ravel() > 0
    bits = np.where(y, np.log2(p / y.mean()), np.log2((1 - p) / (1 - y.mean()))).sum() / y.sum()
    assert (found.days, found.periods, found.incidents) == (8, 2304 * SECTIONS, y.sum())
    assert found.model.bits.value == pytest.approx(bits)
    assert found.model.auc.value == pytest.approx(roc_auc_score(y, p), abs=1e-3)
    assert found.model.bits.lower < bits < found.model.bits.upper
    for parts in (found.by_type, found.by_road, found.by_status):
        assert sum(part.incidents for part in parts) == found.incidents
    assert sum(band.observed for band in found.calibration) == found.incidents
    assert found.by_horizon[0].model.bits.value == pytest.approx(bits)


def test_a_lasting_precursor_is_said_to_predict(found):
    assert found.verdict is Verdict.PREDICTS
    assert found.model.bits.value > found.without_traffic.bits.value > found.baseline.bits.value
    assert [lag.minutes for lag in found.lags] == [0, 5, 10, 15]
    assert found.alarms.alarms > 0 < found.alarms.caught.value


def test_with_a_law_that_ignores_traffic_it_says_that_traffic_adds_nothing(make_site):
    site = make_site(log=UNMERGED)
    lay_history(site, queue_factor=1)
    found = fitted_and_evaluated(site)
    assert found.verdict is Verdict.ADDS_NOTHING
    assert "Traffic adds nothing" in found.findings[-1]


@pytest.mark.parametrize(
    ("delay_min", "verdict"), [(0, Verdict.DETECTS), (10, Verdict.ADDS_NOTHING)]
)
def test_a_late_log_makes_a_model_detect_until_its_delay_is_set(make_site, delay_min, verdict):
    site = make_site(log=UNMERGED | {"delay_min": delay_min})
    lay_history(site, queue_factor=1, late_log=True)
    found = fitted_and_evaluated(site)
    assert found.verdict is verdict
    assert ("detects" in evaluation_report(found, "A1").html()) == (verdict is Verdict.DETECTS)


@pytest.mark.parametrize(
    ("gain", "old", "days", "verdict"),
    [
        ((0.5, 0.3), (0.4, 0.2), 2, Verdict.TOO_LITTLE_DATA),
        ((0.5, -0.1), (0.4, 0.2), 9, Verdict.ADDS_NOTHING),
        ((0.01, 0.005), (0.01, 0.005), 9, Verdict.ADDS_NOTHING),
        ((0.5, 0.3), (0.3, -0.1), 9, Verdict.UNCLEAR),
        ((0.5, 0.3), (0.05, -0.3), 9, Verdict.UNCLEAR),
        ((2.0, 1.5), (0.1, 0.05), 9, Verdict.DETECTS),
    ],
)
def test_the_verdict_claims_no_more_than_the_intervals_allow(gain, old, days, verdict):
    fresh, aged = (Estimate(value=v, lower=low, upper=2 * v - low) for v, low in (gain, old))
    lags = [Lag(minutes=m, auc=e, bits=e, traffic_bits=e) for m, e in ((0, fresh), (15, aged))]
    assert judge_traffic(fresh, lags, days, incidents=100)[0] is verdict


def test_a_period_that_was_fitted_on_or_never_logged_is_no_test(lawful):
    with pytest.raises(BadInput, match="is no test"):
        unseen_history(lawful.site, SPLIT - 300, END, lawful.model)
    with pytest.raises(Conflict, match="covers none"):
        unseen_history(lawful.site, END, END + DAY_S, lawful.model)


def test_a_single_day_gives_scores_without_intervals(lawful):
    found = evaluate(lawful.model, unseen_history(lawful.site, SPLIT, SPLIT + DAY_S))
    assert found.model.bits.value is not None and found.model.bits.lower is None
    assert found.verdict is Verdict.TOO_LITTLE_DATA
    assert "<svg" in evaluation_report(found, "A1").html()


def test_a_backtest_fits_each_origin_on_what_came_before(lawful, lawful_copy, found):
    site = lawful_copy()
    write_variables(site, FEW_VARIABLES)
    rolled = backtest(unseen_history(site, SPLIT, END), step_days=5)
    first, second = rolled.origins
    assert first.fitted_incidents == lawful.model.incidents
    assert second.fitted_incidents == first.fitted_incidents + first.incidents
    assert (rolled.periods, rolled.incidents) == (found.periods, found.incidents)
    assert all_figures(rolled).filter(by="origin")["value"].min() > 0.3


def test_the_report_is_self_contained_and_keeps_names_as_text(found):
    html = evaluation_report(found, "<script>alert(1)</script>").html()
    assert html.count("<svg") == 3
    assert "<script" not in html and 'src="http' not in html


def test_days_follow_the_local_clock_through_its_change(make_site):
    zone = make_site(site={"timezone": "Europe/London"}).zone
    days = Days(*parse_range("2024-03-30T12:00", "2024-04-02", zone), zone)
    assert (np.diff(days.starts) // HOUR_S).tolist() == [24, 23]


def test_of_many_roads_the_shortest_are_scored_as_one(lawful, lawful_copy):
    site = lawful_copy()
    roads = [
        {"section_id": f"L{n}", "road": f"L{n}", "direction": "E", "start_km": 0, "end_km": n / 10}
        for n in range(1, 26)
    ]
    load_frame(site, Kind.SECTIONS, roads)
    found = evaluate(lawful.model, unseen_history(site, SPLIT, SPLIT + DAY_S))
    longest = {"A1", *(f"L{n}" for n in range(7, 26))}
    assert {part.name for part in found.by_road} == {*longest, "other roads"}
