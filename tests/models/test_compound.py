from decimal import Decimal, getcontext
from math import factorial

import numpy as np
import pandas as pd
import pytest
from lifelines import CoxPHFitter, NelsonAalenFitter
from statsmodels.duration.hazard_regression import PHReg

from roadrisk_models.compound import (
    OrdinaryDays,
    Ties,
    arjas_curve,
    count_crossing,
    count_intercept,
    daily_rate,
    fit_cox,
    fit_sizes,
    kernel_hazard,
    nelson_aalen,
    total_bounds,
    total_intercept,
)
from roadrisk_models.errors import CannotFit


@pytest.fixture
def tied():
    rng = np.random.default_rng(0)
    groups = rng.integers(4, size=600)
    return np.floor(rng.exponential(6 / np.exp(0.3 * groups))), groups


def test_efrons_fit_equals_lifelines(tied):
    sizes, groups = tied
    frame = pd.DataFrame(np.eye(4)[groups, 1:], columns=list("abc")).assign(size=sizes + 1)
    reference = CoxPHFitter().fit(frame, "size", fit_options={"precision": 1e-12})
    fit = fit_cox(sizes, groups, 4)
    assert fit.effects[1:] == pytest.approx(reference.params_.to_numpy(), abs=1e-5)
    assert fit.covariance[1:, 1:] == pytest.approx(reference.variance_matrix_.to_numpy(), abs=1e-6)
    assert fit.log_likelihood == pytest.approx(reference.log_likelihood_)


def test_breslows_fit_and_baseline_equal_statsmodels(tied):
    sizes, groups = tied
    reference = PHReg(sizes + 1, np.eye(4)[groups, 1:], ties="breslow").fit()
    fit = fit_cox(sizes, groups, 4, Ties.BRESLOW)
    assert fit.effects[1:] == pytest.approx(reference.params, abs=1e-6)
    # statsmodels gives the hazard just before each size.
    assert fit.baseline[:-1] == pytest.approx(
        reference.baseline_cumulative_hazard[0][1][1:], rel=1e-5
    )


def test_nelson_aalen_equals_lifelines_and_skips_unknown_sizes(tied):
    reference = NelsonAalenFitter(nelson_aalen_smoothing=False).fit(tied[0]).cumulative_hazard_
    assert nelson_aalen(np.append(tied[0], np.nan))[1] == pytest.approx(
        reference.to_numpy().ravel()
    )


def test_an_empty_group_needs_a_penalty(tied):
    with pytest.raises(CannotFit, match="group is empty"):
        fit_cox(*tied, 5)
    assert np.isfinite(fit_cox(*tied, 5, penalty=np.eye(5)).effects).all()


def test_the_arjas_curve_leaves_the_diagonal_only_where_hazards_cross(tied):
    def stray(sizes, groups):
        fit = fit_cox(sizes, groups, groups.max() + 1)
        seen, expected = arjas_curve(fit, np.arange(groups.max() + 1) == 0)
        return np.abs(seen - expected).max() / np.sqrt(seen[-1])

    groups = np.arange(600) % 2
    assert stray(*tied) < 1.3
    assert stray(np.random.default_rng(0).weibull(np.where(groups, 0.6, 3)), groups) > 3


def test_kernel_estimates_recover_known_rates():
    rng = np.random.default_rng(0)
    hazard = kernel_hazard(*nelson_aalen(rng.exponential(4, 5000)), np.array([0, 2, 5.0]), 1)
    assert hazard == pytest.approx(0.25, rel=0.08)
    rate = daily_rate(np.array([23.9] * 10), days=5, sizes=np.full(10, 3.0))
    assert rate.sum() / 60 == pytest.approx(6)
    assert rate[10] > 1


def test_volfs_lines_have_their_known_values():
    assert total_intercept(1.4, 0.05) == pytest.approx(9.3074, abs=1e-4)
    assert total_intercept(0.7, 0.05, size_rate=2) == pytest.approx(9.3074 / 2, abs=1e-4)
    assert count_intercept(1.2, 0.05) == pytest.approx(8.1247, abs=1e-4)
    assert count_crossing(8.17, 1.2) == pytest.approx(0.0492, abs=1e-4)
    assert count_crossing(40, 1.2) == pytest.approx(6.2474e-7, rel=1e-4)


@pytest.mark.parametrize(("intercept", "slope"), [("0", "1.5"), ("3.5", "1.1"), ("25", "2")])
def test_the_crossing_probability_is_the_papers_sum_in_long_arithmetic(intercept, slope):
    getcontext().prec = 80
    u, load = Decimal(intercept), 1 / Decimal(slope)
    terms = (
        (-load * (k - u)).exp() * ((load * (k - u)) ** k if k else 1) / factorial(k)
        for k in range(int(u) + 1)
    )
    assert count_crossing(float(u), float(slope)) == pytest.approx(
        float(1 - (1 - load) * sum(terms)), rel=1e-9
    )


def test_the_size_law_keeps_the_mean_of_tied_sizes_and_ignores_unknown_ones():
    rng = np.random.default_rng(0)
    hours = rng.integers(24, size=8000)
    sizes = rng.poisson(np.where(hours < 6, 0.8, 0.3)) * 1.0
    law = fit_sizes(np.where(rng.random(8000) < 0.5, np.nan, sizes), hours)
    assert law.moment(1)[hours].mean() == pytest.approx(sizes.mean(), rel=0.06)
    assert law.moment(1)[3] > 1.7 * law.moment(1)[14]
    assert law.chances[hours, 0].mean() == pytest.approx(np.mean(sizes == 0), abs=0.02)
    drawn = law.draw(hours, rng)
    assert drawn.mean() == pytest.approx(sizes.mean(), rel=0.08)
    assert law.rescale(drawn, hours).mean() == pytest.approx(1, abs=0.03)
    assert law.rescale(np.array([np.nan]), hours[:1]) == 1


def test_a_size_beyond_all_seen_gets_rarer_as_it_grows():
    rng = np.random.default_rng(0)
    law = fit_sizes(rng.lognormal(3, 0.5, 2000), rng.integers(24, size=2000))
    chances = law.chance_of_at_least(np.array([0, 20, 300, 3000.0]), np.zeros(4, dtype=int))
    assert chances[:2] == pytest.approx([1, 0.5], abs=0.05)
    assert 0 < 100 * chances[3] < chances[2] < 1 / 2000


def test_over_a_long_day_the_simulated_lines_are_volfs():
    rng = np.random.default_rng(0)
    ordinary = OrdinaryDays.simulate(np.array([2, 300.0]), 0, rng.standard_exponential(50_000), rng)
    assert ordinary.intercepts(300, 0.05) == pytest.approx((8.1247, 9.3074), rel=0.08)
    assert ordinary.intercepts(2, 0.05)[0] < 4


def test_ordinary_days_are_marked_as_often_as_stated():
    rng = np.random.default_rng(1)
    ordinary = OrdinaryDays.simulate(np.array([20.0]), 0.04, rng.standard_exponential(50_000), rng)
    verdicts = []
    for count in rng.poisson(rng.gamma(25, 20 / 25, 3000)):
        sizes = rng.standard_exponential(count)
        verdict = ordinary.judge(
            20, np.sort(rng.uniform(0, 20, count)), sizes, np.exp(-sizes.max())
        )
        verdicts.append((verdict.count, verdict.total, verdict.single))
    assert np.mean(np.array(verdicts) < 0.05, axis=0) == pytest.approx(0.05, abs=0.013)


@pytest.mark.parametrize("count", [0.02, 1.7, 40, 400, 9000])
@pytest.mark.parametrize("sizes", [(0, 0.0035, 0.075, 1), (0, 1, 2, 5)], ids=["cost", "persons"])
def test_the_bounds_of_a_total_are_those_of_simulated_sums(count, sizes):
    rng, sizes, chances = np.random.default_rng(0), np.array(sizes), np.array([60, 34, 5, 1]) / 100
    rates = rng.gamma(50, count / 50, (40_000, 1))
    totals = rng.poisson(rates * chances) @ sizes
    mean, square = (np.array([count * chances @ sizes**power]) for power in (1, 2))
    bounds = total_bounds(mean, square, np.array([1 / 50]), sizes, chances, 0.9)
    assert np.ravel(bounds) == pytest.approx(np.quantile(totals, [0.05, 0.95]), rel=0.04, abs=1e-3)
