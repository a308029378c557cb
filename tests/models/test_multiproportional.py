"""Proportional scaling against a Poisson GLM and the paper's example."""

import numpy as np
import pytest
import statsmodels.api as sm

from roadrisk_models.errors import CannotFit
from roadrisk_models.multiproportional import fit_multiproportional


def cells(seed=2, rows=2000):
    generator = np.random.default_rng(seed)
    classes = generator.integers(0, [3, 4, 2], size=(rows, 3))
    classes[:, 2] |= classes[:, 0] == 2
    exposure = generator.uniform(0.2, 3, rows)
    mean = 0.3 * exposure * np.array([1, 2, 0.5])[classes[:, 0]] * (1 + classes[:, 2])
    return classes, generator.poisson(mean).astype(float), exposure


def test_pure_maximum_likelihood_equals_a_poisson_glm_with_a_log_exposure_offset():
    classes, counts, exposure = cells()
    ours = fit_multiproportional(classes, counts, exposure, strength=0)
    dummies = [classes[:, f] == c for f, size in enumerate([3, 4, 2]) for c in range(1, size)]
    x = sm.add_constant(np.column_stack(dummies).astype(float))
    theirs = sm.GLM(counts, x, sm.families.Poisson(), exposure=exposure).fit(tol=1e-13)
    assert ours.converged
    np.testing.assert_allclose(ours.expected(classes, exposure), theirs.mu, rtol=1e-7)
    ratios = np.concatenate([np.log(each[1:] / each[0]) for each in ours.coefficients])
    np.testing.assert_allclose(ratios, theirs.params[1:], atol=1e-7)


def test_one_factor_gives_each_class_its_share_of_incidents_over_its_share_of_exposure():
    counts, exposure = np.array([50.0, 30, 20]), np.array([80.0, 15, 5])
    fit = fit_multiproportional(np.arange(3)[:, None], counts, exposure, strength=0)
    np.testing.assert_allclose(fit.coefficients[0], [0.625, 2, 4])


def test_a_class_without_incidents_is_impossible_only_under_pure_maximum_likelihood():
    table = np.arange(3)[:, None], np.array([50.0, 30, 0]), np.array([80.0, 15, 1])
    assert fit_multiproportional(*table, strength=0).coefficients[0][2] == 0
    assert 0.2 < fit_multiproportional(*table).coefficients[0][2] < 1


def test_the_data_shrink_an_idle_factor_harder_than_a_real_one():
    classes, counts, exposure = cells()
    fit = fit_multiproportional(classes, counts, exposure)
    assert fit.converged
    assert fit.strengths[1] > 20 * fit.strengths[0]
    assert fit.expected(classes, exposure).sum() == pytest.approx(counts.sum())


def test_an_unknown_class_counts_as_one():
    classes, counts, exposure = cells()
    classes[::5, 0] = -1
    fit = fit_multiproportional(classes, counts, exposure)
    assert fit.expected(np.full((1, 3), -1), np.array([2.0])) == pytest.approx(2 * fit.rate)


def test_a_table_without_incidents_is_refused():
    with pytest.raises(CannotFit, match="no incidents"):
        fit_multiproportional(np.zeros((2, 1), int), np.zeros(2), np.ones(2))
