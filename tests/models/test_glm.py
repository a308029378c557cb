"""Fisher scoring against statsmodels, scikit-learn and its own identities."""

import numpy as np
import pytest
import statsmodels.api as sm

from roadrisk_models.errors import CannotFit
from roadrisk_models.glm import LOGISTIC, POISSON, fit_glm, likelihood_ratio_test


def table(family, rows=3000, seed=1):
    generator = np.random.default_rng(seed)
    x = np.column_stack([np.ones(rows), generator.normal(size=(rows, 3)) * [1, 30, 0.01]])
    offset = generator.normal(scale=0.5, size=rows)
    mean = family.mean(x @ [-2.0, 0.5, 0.01, 0.0] + offset)
    y = generator.poisson(mean) if family is POISSON else generator.random(rows) < mean
    return x, y.astype(float), offset, generator.integers(1, 4, rows).astype(float)


@pytest.mark.parametrize(
    ("family", "reference"), [(LOGISTIC, sm.families.Binomial()), (POISSON, sm.families.Poisson())]
)
def test_an_unpenalised_fit_equals_statsmodels(family, reference):
    x, y, offset, weights = table(family)
    ours = fit_glm(x, y, family, offset=offset, weights=weights)
    theirs = sm.GLM(y, x, reference, offset=offset, freq_weights=weights).fit(tol=1e-13)
    assert ours.converged
    np.testing.assert_allclose(ours.coefficients, theirs.params, atol=1e-8)
    np.testing.assert_allclose(ours.standard_errors, theirs.bse, rtol=1e-6)
    assert ours.log_likelihood == pytest.approx(theirs.llf, abs=1e-6)


def test_a_ridge_fit_equals_scikit_learn():
    from sklearn.linear_model import LogisticRegression

    x, y, _, _ = table(LOGISTIC)
    ours = fit_glm(x, y, LOGISTIC, penalty=np.array([0.0, 20.0, 20.0, 20.0]))
    theirs = LogisticRegression(C=1 / 20, solver="newton-cholesky", tol=1e-12).fit(x[:, 1:], y)
    np.testing.assert_allclose(ours.coefficients, [*theirs.intercept_, *theirs.coef_[0]], atol=1e-7)
    assert 2 < ours.degrees_of_freedom < 3.1


def test_a_long_table_with_a_class_too_rare_for_the_subsample_gives_the_same_fit():
    x, y, offset, _ = table(LOGISTIC, rows=210_000)
    rare = np.zeros(len(y))
    rare[[np.argmax(y), np.argmin(y)]] = 1
    for columns in (x, np.column_stack([x, rare])):
        started = fit_glm(columns, y, LOGISTIC, offset=offset)
        plain = fit_glm(columns, y, LOGISTIC, offset=offset, start=np.zeros(columns.shape[1]))
        np.testing.assert_allclose(started.coefficients, plain.coefficients, atol=1e-6)


def test_a_penalty_keeps_a_separated_coefficient_finite():
    x, y, _, _ = table(LOGISTIC)
    fog = np.zeros(len(y))
    fog[np.flatnonzero(y == 0)[:5]] = 1
    fit = fit_glm(np.column_stack([x, fog]), y, LOGISTIC, penalty=np.array([0, 0, 0, 0, 1.0]))
    assert -1 < fit.coefficients[-1] < 0


def test_the_ratio_test_counts_the_coefficients_set_to_zero():
    x, y, offset, _ = table(POISSON)
    test = likelihood_ratio_test(
        fit_glm(x[:, :2], y, POISSON, offset=offset), fit_glm(x, y, POISSON, offset=offset)
    )
    fits = [sm.GLM(y, c, sm.families.Poisson(), offset=offset).fit() for c in (x[:, :2], x)]
    assert test.degrees_of_freedom == 2
    assert test.statistic == pytest.approx(2 * (fits[1].llf - fits[0].llf))
    assert test.p_value == pytest.approx(np.exp(-test.statistic / 2))


def test_dependent_columns_and_missing_values_are_refused():
    x, y, offset, _ = table(LOGISTIC)
    with pytest.raises(CannotFit, match="depend on each other"):
        fit_glm(np.column_stack([x, x[:, 1] - 2 * x[:, 2]]), y, LOGISTIC)
    offset[7] = np.nan
    with pytest.raises(CannotFit, match="offset is missing or infinite in row 7"):
        fit_glm(x, y, LOGISTIC, offset=offset)
    x[5, 1] = np.nan
    with pytest.raises(CannotFit, match="missing or infinite"):
        fit_glm(x, y, LOGISTIC)
