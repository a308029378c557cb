import math

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats
from scipy.optimize import linprog

from roadrisk_models.counts import (
    CountFamily,
    before_after,
    cure,
    empirical_bayes,
    fit_counts,
    intervals,
    overdispersion_test,
)
from roadrisk_models.counts.intervals import count_bound
from roadrisk_models.errors import CannotFit

POISSON, NEGATIVE_BINOMIAL, ZERO_INFLATED = CountFamily


def roads(family, rows=600, seed=0):
    rng = np.random.default_rng(seed)
    x = np.column_stack([np.ones(rows), rng.normal(size=rows)])
    offset = np.log(rng.uniform(0.5, 3, rows))
    own = {
        POISSON: 1,
        NEGATIVE_BINOMIAL: rng.gamma(2, 1 / 2, rows),
        ZERO_INFLATED: rng.random(rows) > 0.3,
    }[family]
    return x, rng.poisson(own * np.exp(x @ [0.2, 0.6] + offset)), offset


def test_poisson_agrees_with_statsmodels():
    x, y, offset = roads(POISSON)
    ours, theirs = fit_counts(x, y, POISSON, offset), sm.Poisson(y, x, offset=offset).fit(disp=0)
    assert ours.coefficients == pytest.approx(theirs.params)
    assert ours.aic == pytest.approx(theirs.aic)


def test_negative_binomial_agrees_with_statsmodels():
    x, y, offset = roads(NEGATIVE_BINOMIAL)
    ours = fit_counts(x, y, NEGATIVE_BINOMIAL, offset)
    theirs = sm.NegativeBinomial(y, x, offset=offset).fit(disp=0, gtol=1e-9, maxiter=200)
    assert [*ours.coefficients, 1 / ours.k] == pytest.approx(theirs.params, abs=1e-5)
    assert ours.aic == pytest.approx(theirs.aic)
    at_fixed_k = sm.GLM(y, x, sm.families.NegativeBinomial(alpha=1 / ours.k), offset).fit()
    assert ours.standard_errors == pytest.approx(at_fixed_k.bse, rel=1e-4)


def test_zero_inflated_agrees_with_statsmodels():
    x, y, offset = roads(ZERO_INFLATED)
    ours = fit_counts(x, y, ZERO_INFLATED, offset)
    model = sm.ZeroInflatedPoisson(y, x, offset=offset)
    theirs = model.fit(disp=0, gtol=1e-9, maxiter=200)
    assert ours.coefficients == pytest.approx(theirs.params[1:], abs=1e-5)
    assert ours.log_likelihood == pytest.approx(theirs.llf)
    assert ours.mean(x, offset) == pytest.approx(theirs.predict(), rel=1e-4)
    # Its own Hessian leaves out the terms across the two parts, so take one by differences.
    covariance = np.linalg.inv(-sm.tools.numdiff.approx_hess(theirs.params, model.loglike))
    gradient = np.column_stack([np.full(len(x), -ours.zero_share), x])
    variance = np.einsum("ij,jk,ik->i", gradient, covariance, gradient)
    assert ours.log_mean_variance(x) == pytest.approx(variance, rel=1e-3)


@pytest.mark.parametrize("family", list(CountFamily))
def test_aic_picks_the_family_that_made_the_data(family):
    x, y, offset = roads(family)
    assert min(CountFamily, key=lambda each: fit_counts(x, y, each, offset).aic) is family


def test_counts_steadier_than_poisson_fall_back_to_it():
    x, y = np.ones((40, 1)), np.tile([0, 1, 1, 2], 10)
    poisson, negative_binomial, inflated = (fit_counts(x, y, family) for family in CountFamily)
    assert (negative_binomial.k, inflated.zero_share) == (math.inf, 0)
    assert overdispersion_test(poisson, negative_binomial).p_value == 1
    found = intervals(negative_binomial, x[:1])
    assert found.exact_safety_interval == pytest.approx(found.mean_interval)
    assert empirical_bayes(np.array([1.0]), np.array([9.0]), math.inf).estimate == [1]


def test_the_overdispersion_test_takes_half_the_chi_square_tail():
    x, y, offset = roads(NEGATIVE_BINOMIAL, rows=60)
    test = overdispersion_test(*(fit_counts(x, y, f, offset) for f in (POISSON, NEGATIVE_BINOMIAL)))
    assert test.statistic > 5
    assert test.p_value == pytest.approx(stats.norm.sf(math.sqrt(test.statistic)), rel=1e-6, abs=0)


@pytest.mark.parametrize("y", [[0, 0], [1, -1], [1, 0.5]])
def test_counts_that_are_no_counts_are_refused(y):
    with pytest.raises(CannotFit):
        fit_counts(np.ones((2, 1)), np.array(y), POISSON)


@pytest.mark.parametrize("family", list(CountFamily))
def test_exact_quantiles_are_those_of_draws_from_the_mixture(family):
    x, y, offset = roads(family, rows=40)
    fit, new = fit_counts(x, y, family, offset), np.array([[1, -4.0], [1, 0], [1, 4]])
    found = intervals(fit, new, level=0.8)
    rng, size = np.random.default_rng(0), (300_000, 3)
    safety = rng.lognormal(np.log(fit.mean(new)), np.sqrt(fit.log_mean_variance(new)), size)
    safety *= (rng.random(size) >= fit.zero_share) / (1 - fit.zero_share)
    if family is NEGATIVE_BINOMIAL:
        safety *= rng.gamma(fit.k, 1 / fit.k, size)
        assert found.exact_safety_interval == pytest.approx(
            np.quantile(safety, [0.1, 0.9], axis=0), rel=0.02
        )
    quantiles = np.quantile(rng.poisson(safety), [0.1, 0.9, 0.8], axis=0)
    assert np.vstack([found.exact_count_interval, found.exact_count_bound]) == pytest.approx(
        quantiles, rel=0.02
    )
    assert (found.count_bound >= found.exact_count_bound).all()


@pytest.mark.parametrize("alpha", [0.01, 0.05, 0.2])
@pytest.mark.parametrize("mean", [0.04, 0.3, 0.5, 0.7, 1.0, 4.0])
def test_no_distribution_with_those_moments_breaks_woods_bound(mean, alpha):
    variance, counts = mean + mean**2 / 2, np.arange(200.0)
    beyond = counts > count_bound(np.array(mean), np.array(variance), alpha)
    worst = linprog(
        -1.0 * beyond, A_eq=[counts**0, counts, counts**2], b_eq=[1, mean, variance + mean**2]
    )
    assert -worst.fun <= alpha + 1e-9


def test_woods_bound_follows_each_of_its_four_formulas():
    mean = np.array([0.05, 0.4, 0.8, 4.0])
    # 0; 0.4 + √(0.16 + 12.8); 0.8 + √(1.64 + 27.2); 4 + √152
    assert count_bound(mean, 2.01 * mean, 0.05).tolist() == [0, 4, 6, 16]


def test_cure_cumulates_in_the_covariates_order_with_ties_together():
    plot = cure(np.array([3.0, 1, 2, 2]), np.array([-2.0, 1, 2, -1]))
    assert plot.cumulated.tolist() == [1, 2, 0]
    assert plot.bound == pytest.approx(1.96 * np.sqrt([1 * 0.9, 6 * 0.4, 0]), abs=1e-3)
    assert cure(np.arange(100.0), np.repeat([1.0, -1], 50)).share_outside > 0.9


def test_empirical_bayes_is_the_posterior_found_by_quadrature():
    means = np.linspace(1e-6, 60, 200_000)
    density = stats.gamma.pdf(means, 2.5, scale=4 / 2.5) * stats.poisson.pmf(9, means)
    density /= density.sum()
    site = empirical_bayes(np.array([4.0]), np.array([9.0]), 2.5, level=0.9)
    assert site.estimate == pytest.approx([density @ means])
    assert site.variance == pytest.approx([density @ (means - density @ means) ** 2])
    assert site.p_excess == pytest.approx([density[means > 4].sum()], abs=1e-3)
    assert site.interval[:, 0] == pytest.approx(
        np.interp([0.05, 0.95], density.cumsum(), means), abs=1e-2
    )


@pytest.mark.parametrize("true_effect", [1.0, 0.7])
def test_a_before_and_after_study_is_not_fooled_by_regression_to_the_mean(true_effect):
    rng = np.random.default_rng(0)
    studies = []
    for _ in range(400):
        expected = rng.uniform(1, 4, 500)
        safety = expected * rng.gamma(3, 1 / 3, 500)
        before = rng.poisson(safety)
        worst = np.argsort(-before)[:25]
        after = rng.poisson(1.5 * true_effect * safety[worst])
        studies.append(
            before_after(expected[worst], before[worst], 1.5 * expected[worst], after, 3)
        )
    assert np.mean([study.effect for study in studies]) == pytest.approx(true_effect, abs=0.015)
    assert np.mean([study.naive_effect for study in studies]) < 0.75 * true_effect
    covered = [study.interval[0] < true_effect < study.interval[1] for study in studies]
    assert np.mean(covered) == pytest.approx(0.95, abs=0.03)


def test_no_incident_after_the_treatment_still_gives_an_upper_bound():
    study = before_after(*np.array([[2.0], [2.0], [2.0], [0.0]]), math.inf)
    assert study.interval == pytest.approx((0, 3.689 / 2), abs=1e-3)
