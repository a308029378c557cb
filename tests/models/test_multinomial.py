"""The multinomial logit against statsmodels."""

import numpy as np
import statsmodels.api as sm

from roadrisk_models.multinomial import fit_multinomial
from roadrisk_models.pooling import Prior


def incidents(rows=1500):
    generator = np.random.default_rng(3)
    x = np.column_stack([np.ones(rows), generator.normal(size=(rows, 2))])
    utility = x @ [[1, 0, -1], [0.5, 0, -0.5], [0, 0, 0]] + generator.gumbel(size=(rows, 3))
    return x, utility.argmax(axis=1)


def test_it_equals_statsmodels_with_coefficients_that_sum_to_zero():
    x, types = incidents()
    ours = fit_multinomial(x, types, 3)
    theirs = sm.MNLogit(types, x).fit(disp=False)
    np.testing.assert_allclose(ours.coefficients.sum(axis=1), 0, atol=1e-12)
    against_first = ours.coefficients[:, 1:] - ours.coefficients[:, :1]
    np.testing.assert_allclose(against_first, theirs.params, atol=1e-6)
    np.testing.assert_allclose(ours.shares(x), theirs.predict(x), atol=1e-7)


def test_the_covariances_equal_statsmodels():
    x, types = incidents()
    theirs = sm.MNLogit(types, x).fit(disp=False).cov_params()
    # The first type's coefficients are minus a third of the sum of the others' against it.
    first = np.hstack([np.eye(3), np.eye(3)]) / 3
    ours = fit_multinomial(x, types, 3).covariances[0]
    np.testing.assert_allclose(ours, first @ theirs @ first.T, atol=1e-7)


def test_a_type_never_seen_keeps_a_small_share():
    x, types = incidents(60)
    fit = fit_multinomial(x, types, 4, [Prior(1, 3.0, fixed=True), Prior(2, 0.3)])
    assert fit.converged
    assert 0 < fit.shares(x)[:, 3].mean() < 0.02


def test_a_single_type_has_the_whole_share():
    x, _ = incidents(10)
    assert (fit_multinomial(x, np.zeros(10, int), 1).shares(x) == 1).all()
