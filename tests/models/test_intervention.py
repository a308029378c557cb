import numpy as np
import polars as pl
import pytest
import statsmodels.api as sm

from benchmarks.watching import wandering
from roadrisk_models.drift import hypotheses
from roadrisk_models.errors import CannotFit
from roadrisk_models.intervention import (
    Counts,
    Series,
    departure,
    likely_dates,
    made_up_dates,
    plain_ratio,
    rate_ratio,
)
from roadrisk_models.intervention.analysis import NO_DATES
from roadrisk_models.intervention.series import STEP_SD
from roadrisk_models.intervention.structural import estimate_steps

STEP = np.where(np.arange(72) >= 48, 0.7, 1)


def monthly(counts, control=None, exposure=None):
    ones = np.ones(len(counts))
    treated = Counts(np.asarray(counts, dtype=float), ones if exposure is None else exposure)
    others = None if control is None else Counts(np.asarray(control, dtype=float), ones)
    return Series(treated, 30.44, np.eye(12)[np.arange(len(counts)) % 12, 1:], others)


def test_the_filter_gives_generalised_least_squares():
    series = monthly(
        np.random.default_rng(0).poisson(50 * STEP), exposure=(np.arange(72) != 9) * 1.0
    )
    date, seen = np.array([48]), np.flatnonzero(series.watched)
    steps = estimate_steps(series, date, NO_DATES, date)
    (values, noise), (design, precision) = series.log_rates(date), series.design(NO_DATES)
    movements, log_prior = hypotheses(30.44, 72)
    evidence = []
    for row in 5, 700:
        movement, step = movements.take(np.array([row])), series.steps(date)[seen, 0]
        since = movement.persistence**seen
        covariance = movement.covariance(seen) + movement.spell_variance * np.outer(since, since)
        covariance += np.diag(noise[seen]) + (design[seen] / precision) @ design[seen].T
        variance = 1 / (step @ np.linalg.solve(covariance, step) + STEP_SD**-2)
        assert steps.variances[row, 0] == pytest.approx(variance, rel=1e-5)
        assert steps.means[row, 0] == pytest.approx(
            variance * step @ np.linalg.solve(covariance, values[seen]), rel=1e-5
        )
        covariance += STEP_SD**2 * np.outer(step, step)
        fit = np.linalg.slogdet(covariance)[1] + values[seen] @ np.linalg.solve(
            covariance, values[seen]
        )
        evidence.append(log_prior[row] - fit / 2)
    assert np.diff(steps.log_weights[[5, 700], 0]) == pytest.approx(np.diff(evidence), abs=1e-4)


def test_the_plain_ratio_is_statsmodels_quasi_poisson():
    rng = np.random.default_rng(0)
    series = monthly(rng.poisson(2000 * STEP * rng.lognormal(0, 0.1, 72)))
    reference = sm.GLM(
        series.treated.counts, series.design(np.array([48]))[0], sm.families.Poisson()
    ).fit(scale="X2")
    plain = plain_ratio(series, 48)
    assert [plain.lower, plain.upper] == pytest.approx(np.exp(reference.conf_int()[-1]), rel=2e-3)


def test_a_step_is_measured_dated_and_seen_in_the_residuals():
    rng = np.random.default_rng(1)
    series = monthly(rng.poisson(400 * STEP))
    ratio = rate_ratio(series, 48)
    assert 0.6 < ratio.lower < 0.7 < ratio.upper < 0.8
    dates, chances = likely_dates(series)
    assert dates[chances.argmax()] == 48
    path = departure(series, 48, 6, 0.95, rng)
    assert path.start == 42
    assert (path.cumulated > path.lower)[:6].all()
    assert path.cumulated[-1] < path.lower[-1]


def test_a_control_takes_out_what_both_groups_share():
    rng = np.random.default_rng(2)
    treated, control = rng.poisson(400 * STEP, (2, 72))
    assert rate_ratio(monthly(treated), 48).p_value < 0.001
    assert rate_ratio(monthly(treated, control), 48).p_value > 0.05


def test_drift_alone_fools_the_plain_test_but_seldom_ours():
    rng = np.random.default_rng(0)
    found = []
    for _ in range(40):
        series = monthly(rng.poisson(300 * wandering(72, 0.04, 0.06, 0.6, 0.02, rng)))
        found.append([test(series, 48).p_value < 0.05 for test in (rate_ratio, plain_ratio)])
    ours, plain = np.mean(found, axis=0)
    assert ours <= 0.15 < 0.25 <= plain


def test_no_incidents_after_the_date_give_a_small_finite_ratio():
    ratio = rate_ratio(monthly(np.where(STEP < 1, 0, 4)), 48)
    assert 0 < ratio.lower < ratio.upper < 0.3


@pytest.mark.parametrize(
    ("counts", "at"), [([5] * 24, 2), ([5] * 24, 24), ([0] * 12 + [5] * 12, 12)]
)
def test_a_date_with_nothing_to_compare_is_refused(counts, at):
    with pytest.raises(CannotFit, match="before the date"):
        rate_ratio(monthly(counts), at)


def test_the_seat_belt_law(shared):
    belts = pl.read_csv(shared("data/reference/seatbelts.csv"))
    series = monthly(belts["drivers"])
    plain, ours = plain_ratio(series, 169), rate_ratio(series, 169)
    assert [plain.ratio, plain.lower, plain.upper] == pytest.approx([0.850, 0.808, 0.895], abs=1e-3)
    assert ours.lower < 0.85 < ours.upper < 1
    assert ours.upper / ours.lower > 1.1 * plain.upper / plain.lower
    found = np.mean(
        [[ratio.p_value < 0.05 for ratio in pair] for pair in made_up_dates(series, 169)], axis=0
    )
    assert found[0] < 0.1 < 0.3 < found[1]
    assert rate_ratio(monthly(belts["drivers"], belts["rear"]), 169).ratio == pytest.approx(
        0.76, abs=0.03
    )


def test_coal_disasters_fall_about_1890(shared):
    years = pl.read_csv(shared("data/reference/coal-disasters.csv"))["date"].to_numpy().astype(int)
    counts = np.bincount(years - 1851) * 1.0
    series = Series(Counts(counts, np.ones(len(counts))), 365.25, np.zeros((len(counts), 0)))
    dates, chances = likely_dates(series)
    assert chances[np.abs(1851 + dates - 1891) <= 6].sum() > 0.5
    assert rate_ratio(series, 40).upper < 0.7
