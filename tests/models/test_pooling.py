"""The banded, self-shrinking fit against a plain dense one and against known laws."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.linalg import block_diag

from roadrisk_models.errors import CannotFit
from roadrisk_models.glm import LOGISTIC, fit_glm
from roadrisk_models.pooling import Prior, SectionColumns, fit_pooled

INTERCEPT = Prior(1, 1e6, fixed=True)


def road(sections, rows, spread, correlation=0.0, seed=0):
    generator = np.random.default_rng(seed)
    levels = generator.normal(scale=spread, size=sections)
    for g in range(1, sections):
        levels[g] = correlation * levels[g - 1] + np.sqrt(1 - correlation**2) * levels[g]
    section = np.repeat(np.arange(sections), rows)
    x = np.column_stack([np.ones(len(section)), generator.normal(size=(len(section), 6))])
    eta = -2.5 + 0.6 * x[:, 1] + levels[section]
    return x, (generator.random(len(eta)) < LOGISTIC.mean(eta)).astype(float), section


def fit_levels(x, y, section):
    linked = np.arange(section.max() + 1) > 0
    own = SectionColumns(x[:, :1], section, linked, [Prior(1, 0.5)])
    priors = [INTERCEPT, Prior(1, 0.3), Prior(5, 0.3)]
    return fit_pooled(x, y, LOGISTIC, priors, own, offset=np.zeros(len(y)))


def test_without_shrinkage_it_equals_statsmodels():
    x, y, _ = road(4, 500, 0.0)
    offset = x[:, 2] ** 2 / 10
    ours = fit_pooled(x, y, LOGISTIC, [Prior(7, 1e6, fixed=True)], offset=offset, tolerance=1e-8)
    theirs = sm.GLM(y, x, sm.families.Binomial(), offset=offset).fit(tol=1e-13)
    np.testing.assert_allclose(ours.coefficients, theirs.params, atol=1e-7)
    np.testing.assert_allclose(ours.covariance, theirs.cov_params(), atol=1e-7)


def test_the_banded_solution_equals_a_dense_fit_with_the_chosen_penalty():
    x, y, section = road(7, 300, 0.7)
    kept = section != 2
    x, y, section = x[kept], y[kept], section[kept]
    linked = np.array([0, 1, 1, 1, 0, 1, 1], bool)
    own = SectionColumns(x[:, :2], section, linked, [Prior(1, 0.5), Prior(1, 0.2)])
    fit = fit_pooled(
        x, y, LOGISTIC, [INTERCEPT, Prior(6, 0.3)], own, offset=np.zeros(len(y)), tolerance=1e-9
    )

    def precision(term):
        rho, spread = fit.effect_correlations[term], fit.effect_spreads[term]
        runs = [rho ** np.abs(np.subtract.outer(np.arange(n), np.arange(n))) for n in (4, 3)]
        return np.linalg.inv(block_diag(*runs) * spread**2)

    dummies = np.eye(7)[section]
    wide = np.hstack([x, dummies, dummies * x[:, 1:2]])
    penalty = block_diag(np.diag(np.repeat(fit.spreads**-2, [1, 6])), precision(0), precision(1))
    dense = fit_glm(wide, y, LOGISTIC, penalty=penalty)
    np.testing.assert_allclose(fit.coefficients, dense.coefficients[:7], atol=1e-6)
    np.testing.assert_allclose(fit.effects.T.ravel(), dense.coefficients[7:], atol=1e-6)
    np.testing.assert_allclose(fit.covariance, dense.covariance[:7, :7], atol=1e-6)
    given_beta = np.linalg.inv(np.linalg.inv(dense.covariance)[7:, 7:])
    for g in range(7):
        block = given_beta[np.ix_([g, g + 7], [g, g + 7])]
        np.testing.assert_allclose(fit.effect_covariances[g], block, atol=1e-6)


@pytest.mark.parametrize("correlation", [0.0, 0.85])
def test_the_data_choose_how_far_sections_differ_and_how_alike_neighbours_are(correlation):
    fit = fit_levels(*road(200, 200, 0.7, correlation))
    assert fit.converged
    assert fit.effect_spreads[0] == pytest.approx(0.7, abs=0.15)
    assert fit.effect_correlations[0] == pytest.approx(correlation, abs=0.2)


def test_idle_terms_are_shrunk_away_and_real_ones_are_not():
    fit = fit_levels(*road(100, 200, 0.0))
    assert fit.coefficients[1] == pytest.approx(0.6, abs=0.06)
    assert np.abs(fit.coefficients[2:]).max() < 0.04
    assert np.abs(fit.effects).max() < 0.15


def test_rows_out_of_section_order_are_refused():
    x, y, section = road(3, 100, 0.5)
    with pytest.raises(CannotFit, match="sorted by section"):
        fit_levels(x, y, section[::-1])
