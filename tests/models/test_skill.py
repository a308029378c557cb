"""Streamed scores against scikit-learn's, and the coverage of their intervals."""

import numpy as np
import pytest
from sklearn.metrics import brier_score_loss, log_loss, roc_auc_score

from roadrisk_models.skill import Tally, day_weights, interval


def tallied(days=10, periods=20_000, seed=0, bins=1800):
    generator = np.random.default_rng(seed)
    probability = np.exp(generator.normal(-5.5, 1, (days, periods)))
    happened = generator.random(probability.shape) < probability
    tally = Tally(days, bins)
    for day in range(days):
        tally.add(day, probability[day], happened[day])
    return tally, probability.ravel(), happened.ravel()


def test_scores_equal_those_of_the_whole_table():
    tally, probability, happened = tallied()
    scores = tally.scores(np.ones((1, 10)))
    flat = np.full(len(happened), happened.mean())
    gain = log_loss(happened, flat) - log_loss(happened, probability)
    top = probability >= np.quantile(probability, 0.95)
    assert scores.auc()[0] == pytest.approx(roc_auc_score(happened, probability), abs=2e-4)
    assert scores.brier()[0] == pytest.approx(brier_score_loss(happened, probability))
    assert scores.bits()[0] == pytest.approx(gain / happened.mean() / np.log(2))
    assert scores.caught(0.05)[0] == pytest.approx(happened[top].sum() / happened.sum(), abs=2e-3)
    assert scores.observed_over_expected()[0] == pytest.approx(happened.sum() / probability.sum())


def test_one_flat_probability_has_no_skill():
    tally = Tally(1)
    tally.add(0, np.full(100, 0.02), np.arange(100) < 2)
    scores = tally.scores(np.ones((1, 1)))
    assert (scores.auc()[0], scores.caught(0.2)[0]) == pytest.approx((0.5, 0.2))
    assert scores.bits()[0] == pytest.approx(0)
    (band,) = scores.bands(5)
    low, high = scores.probability_range(band)
    assert low <= 0.02 <= high < 1.02 * low


def test_bands_share_the_expected_events_and_run_from_safe_to_risky():
    scores = tallied()[0].scores(np.ones((1, 10)))
    bands = scores.bands(5)
    shares = [scores.expected[0, band].sum() / scores.expected.sum() for band in bands]
    assert shares == pytest.approx([0.2] * 5, abs=0.01)
    assert scores.probability_range(bands[0])[1] <= scores.probability_range(bands[1])[0]


def test_intervals_from_eight_days_hold_the_truth_about_as_often_as_they_say():
    held = 0
    for seed in range(150):
        tally, _, _ = tallied(days=8, periods=2000, seed=seed, bins=20)
        weights = day_weights(np.ones(8, bool), np.random.default_rng(seed), 400)
        low, high = interval(tally.scores(weights).observed_over_expected(), 8)
        held += low <= 1 <= high
    assert 0.90 <= held / 150 <= 0.99


def test_a_few_days_give_no_interval():
    assert np.isnan(interval(np.ones(50), days=4)).all()
