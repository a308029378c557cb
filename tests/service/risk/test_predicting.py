"""Predictions against the law that made the data."""

import numpy as np
import polars as pl
import pytest

from roadrisk.conditions.history import scene_at, scenes
from roadrisk.kinds import Kind, ModelKind, Status
from roadrisk.risk.history import History
from roadrisk.risk.horizons import horizon_probabilities
from roadrisk.risk.inputs import scene_inputs
from roadrisk.risk.predicting import predict
from roadrisk.risk.tables import prediction_frames
from roadrisk.risk.uncertainty import interval
from roadrisk.times import HOUR_S
from tests.fixtures.known_law import END, SECTION_FACTORS, SPLIT, TIMES, load_frame


@pytest.fixture(scope="module")
def later(lawful):
    (scene,) = scenes(lawful.site, SPLIT, END)
    return scene, lawful.truth[TIMES >= SPLIT]


@pytest.mark.parametrize(
    ("kind", "least"), [(ModelKind.LOGISTIC, 0.9), (ModelKind.MULTIPROPORTIONAL, 0.8)]
)
def test_both_models_recover_most_of_the_law(lawful, later, kind, least):
    scene, truth = later
    probability = predict(lawful.model, scene, kind).probability

    def gain(p):
        return np.sum(truth * np.log(p / truth.mean()) - p + truth.mean())

    assert gain(probability) > least * gain(truth)
    assert probability.sum() == pytest.approx(truth.sum(), rel=0.12)


def test_without_traffic_the_status_is_fallback_and_the_risk_is_still_calibrated(lawful, later):
    scene, truth = later
    risk = predict(lawful.model, scene)
    assert (risk.status == np.where(scene.live, Status.LIVE.code, Status.FALLBACK.code)).all()
    blind = predict(lawful.model, scene.changed(volume_vph=np.full(scene.shape, np.nan)))
    assert (blind.status == Status.FALLBACK.code).all()
    assert blind.probability.sum() == pytest.approx(truth.sum(), rel=0.15)


def test_with_no_model_there_is_no_probability(later):
    risk = predict(None, later[0])
    assert np.isnan(risk.probability).all()
    assert (risk.status == Status.NO_MODEL.code).all()


def test_a_sections_usual_risk_is_its_mean_over_time(lawful, later):
    risk = predict(lawful.model, later[0])
    assert risk.usual[0] == pytest.approx(lawful.truth.mean(axis=0), rel=0.35)
    assert np.argmax(risk.usual[0]) == np.argmax(SECTION_FACTORS)
    np.testing.assert_allclose(risk.usual * risk.relative_risk, risk.probability)


def test_one_moment_is_predicted_as_it_is_within_a_stretch(lawful, later):
    alone = predict(lawful.model, scene_at(lawful.site, SPLIT + 5 * HOUR_S))
    within = predict(lawful.model, later[0])
    np.testing.assert_allclose(alone.probability[0], within.probability[60], rtol=1e-9)


def test_intervals_hold_the_true_probability_and_are_not_idly_wide(lawful, later):
    scene, truth = later
    lower, upper = interval(lawful.model, scene_inputs(lawful.model.vocabulary, scene))
    assert np.mean(((lower < truth) & (truth < upper))[scene.live]) > 0.9
    assert np.median(upper / lower) < 4


def test_each_horizon_is_calibrated_and_a_longer_one_is_riskier(lawful, later):
    scene, _ = later
    within = horizon_probabilities(lawful.model, scene_inputs(lawful.model.vocabulary, scene))
    waits = History.of(lawful.site, SPLIT, END).waits(SPLIT, len(scene.times), 12)
    assert list(within) == [5, 15, 30, 60]
    assert (np.diff(list(within.values()), axis=0) > 0).all()
    for minutes, probability in within.items():
        for part in (probability > np.median(probability), probability > 0):
            observed = (waits < minutes // 5)[part].sum()
            assert observed == pytest.approx(probability[part].sum(), rel=0.2)


def test_a_new_road_changes_no_prediction_on_the_old_one(lawful, lawful_copy):
    site = lawful_copy()
    road = {"road": "A0", "direction": "E", "start_km": 0.0, "end_km": 2.0}
    load_frame(site, Kind.SECTIONS, [{"section_id": "new", **road}])
    before, after = (predict(lawful.model, scene_at(s, SPLIT)) for s in (lawful.site, site))
    np.testing.assert_allclose(after.probability[:, :-1], before.probability)
    # Twice as long as the others, and otherwise their average.
    (scene,) = scenes(site, SPLIT, END)
    blind = predict(lawful.model, scene.changed(volume_vph=np.full(scene.shape, np.nan)))
    means = blind.probability.mean(axis=0)
    assert means[-1] == pytest.approx(2 * means[:-1].mean(), rel=0.07)


def test_the_detailed_table_has_types_that_add_up(lawful):
    rows = pl.concat(
        prediction_frames(lawful.site, lawful.model, SPLIT, SPLIT + HOUR_S, details=True)
    )
    assert rows.height == 12 * 6
    total = rows["probability_crash"] + rows["probability_breakdown"]
    np.testing.assert_allclose(total, rows["probability"], rtol=1e-5)
    assert (rows["lower"] < rows["probability"]).all()
    assert (rows["within_60_min"] > rows["upper"]).all()
    assert rows["unfamiliar"].null_count() == rows.height
