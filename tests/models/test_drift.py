import numpy as np
import pytest

from roadrisk_models.drift import Drift, Movement, follow_drift
from roadrisk_models.drift.following import SLOPE_LASTS_DAYS


def test_the_level_follows_a_lasting_change_but_not_one_odd_day():
    rng = np.random.default_rng(0)
    changed = rng.poisson(np.where(np.arange(400) < 300, 20, 30)) * 1.0
    odd = np.append(rng.poisson(20, 399), 80.0)
    later = [
        follow_drift(x, np.full(400, 20.0)).outlook(np.array([460]), 400)[0][0]
        for x in (changed, odd)
    ]
    assert later == pytest.approx([1.5, 1], abs=0.1)


def test_a_day_that_was_not_watched_is_not_a_day_with_none():
    counts, expected = np.full(100, 20.0), np.full(100, 20.0)
    counts[60:] = expected[60:] = 0
    assert follow_drift(counts, expected).outlook(np.array([100]), 100)[0] == pytest.approx(
        1, abs=0.03
    )


def test_doubt_grows_with_the_lead_and_with_overdispersion():
    rng = np.random.default_rng(0)
    steady, wild = (
        follow_drift(rng.poisson(rng.gamma(k, 30 / k, 500)) * 1.0, np.full(500, 30.0))
        for k in (1e6, 10)
    )
    near, far = np.diag(steady.outlook(np.array([500, 1500]), 500)[1])
    assert near < 0.005
    assert far > 1.5 * near
    assert wild.outlook(np.array([500]), 500)[1].item() == pytest.approx(0.1, abs=0.035)


def test_an_earlier_origin_does_not_see_the_later_level():
    counts = np.where(np.arange(200) < 100, 20.0, 60.0)
    assert follow_drift(counts, np.full(200, 20.0)).outlook(np.array([150]), 100)[
        0
    ] == pytest.approx(1, abs=0.1)


def test_the_covariance_is_that_of_simulated_paths():
    rng = np.random.default_rng(0)
    level, spell, paths = np.zeros(100_000), np.zeros(100_000), []
    for _ in range(6):
        paths.append(level + spell + rng.normal(0, 0.1, 100_000))
        level = level + rng.normal(0, 0.2, 100_000)
        spell = 0.6 * spell + rng.normal(0, 0.3 * 0.8, 100_000)
    movement = Movement(*np.array([[0.04], [0.09], [0.6], [0.01]]))
    assert movement.covariance(np.arange(6)) == pytest.approx(np.cov(paths), abs=0.004)


def test_a_steady_slope_is_carried_on_and_one_step_is_not():
    rng, days = np.random.default_rng(0), np.arange(900)
    rising, stepped = (
        follow_drift(rng.poisson(40 * shape) * 1.0, np.full(900, 40.0)).yearly_change
        for shape in (1.2 ** (days / 365), np.where(days < 450, 1, 1.6))
    )
    assert 0.1 < rising < 0.22
    assert stepped == pytest.approx(0, abs=0.02)


def test_slopes_still_to_come_add_the_covariance_of_their_running_sum():
    kept, days = np.exp(-1 / SLOPE_LASTS_DAYS), np.array([0, 2, 90, 700])
    # The slope's shock on the night after day i has moved the level by this much on each day.
    moves = (1 - kept ** np.maximum(days[:, None] - np.arange(700) - 1, 0)) / (1 - kept)
    still = Drift(Movement(*np.zeros((4, 1))), 1.0, np.zeros((1, 3)), np.zeros((1, 3, 3)))
    assert still.outlook(days, 0)[1] == pytest.approx((1 - kept**2) * moves @ moves.T, abs=1e-5)


def test_days_that_vary_widely_do_not_pull_the_forecast_down():
    counts = np.random.default_rng(0).negative_binomial(6, 6 / 56, 1000) * 1.0
    drift = follow_drift(counts, np.full(1000, 50.0))
    mornings = [50 * drift.outlook(np.array([day]), day)[0].item() for day in range(1000)]
    assert np.mean(mornings) == pytest.approx(counts.mean(), rel=0.02)
