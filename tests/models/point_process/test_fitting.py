from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.integrate import quad
from scipy.optimize import minimize

from benchmarks.point_process import CANDIDATES, TABLE_1, paper_sample
from roadrisk_models.errors import CannotFit
from roadrisk_models.point_process import (
    Sample,
    Wave,
    fit_intensity,
    kernel_intensity,
    select_terms,
    simulate_times,
)
from roadrisk_models.point_process.sample import LEVEL, TREND, bin_phases, slow_design, wave_design

TERMS = [TREND, Wave(1), Wave(2, sine=True)]


@pytest.fixture
def times():
    edges = np.linspace(0, 5, 5001)
    rate = np.exp(5 + 0.1 * edges[:-1] + 0.5 * np.cos(np.pi * edges[:-1]))
    return simulate_times(edges, rate / 1000, np.random.default_rng(0))


def test_the_fit_maximises_the_exact_likelihood(times):
    def log_rate(t, theta):
        return theta @ [np.ones_like(t), t, np.cos(np.pi * t), np.sin(2 * np.pi * t)]

    def loss(theta):
        return quad(lambda t: np.exp(log_rate(t, theta)), 0, 5)[0] - log_rate(times, theta).sum()

    reference = minimize(loss, [5, 0, 0, 0])
    fit = fit_intensity(Sample.of_times(times, 5, 2), TERMS)
    assert fit.coefficients == pytest.approx(reference.x, abs=2e-4)
    assert fit.log_likelihood == pytest.approx(-reference.fun, abs=0.01)
    assert fit.aic == pytest.approx(8 + 2 * reference.fun, abs=0.02)


def test_on_binned_times_it_is_a_poisson_regression(times):
    middles = (np.arange(80) + 0.5) / 16
    sample = Sample.of_times(middles[(times * 16).astype(int)], 5, 2, bins=32)
    design = np.column_stack(
        [np.ones(80), middles, np.cos(np.pi * middles), np.sin(2 * np.pi * middles)]
    )
    reference = sm.GLM(
        sample.step_counts, design, sm.families.Poisson(), exposure=np.full(80, 1 / 16)
    ).fit()
    fit = fit_intensity(sample, TERMS)
    assert fit.coefficients == pytest.approx(reference.params, abs=1e-7)
    assert fit.covariance == pytest.approx(reference.cov_params(), abs=1e-7)
    bounds = reference.get_prediction(design, exposure=np.ones(80)).conf_int(alpha=0.1)
    assert np.column_stack(fit.band(design, 0.9)[1:]) == pytest.approx(bounds, rel=1e-4)


def test_a_reporting_rate_moves_only_the_level(times):
    sample = Sample.of_times(times, 5, 2)
    thinned = replace(sample, exposure=sample.exposure * 0.25)
    change = fit_intensity(thinned, TERMS).coefficients - fit_intensity(sample, TERMS).coefficients
    assert change == pytest.approx([np.log(4), 0, 0, 0], abs=1e-7)


def test_expected_events_reproduce_every_terms_total(times):
    sample = Sample.of_times(times, 5, 2)
    fit = fit_intensity(sample, TERMS)
    expected = fit.expected(sample)
    totals = expected.sum(axis=1) @ slow_design(fit.terms, sample.columns)
    totals += expected.sum(axis=0) @ wave_design(fit.terms, bin_phases(sample.bins))
    assert totals == pytest.approx(sample.totals(fit.terms), abs=1e-5)


@pytest.mark.parametrize("points", [3000, 7000])
def test_selection_finds_the_four_terms_of_table_1(points):
    fit = select_terms(
        paper_sample(TABLE_1, points, np.random.default_rng(1)), CANDIDATES, alpha=0.001
    )
    found = dict(zip(fit.terms, fit.coefficients, strict=True))
    assert found.keys() == {LEVEL, *TABLE_1}
    assert [found[term] for term in TABLE_1] == pytest.approx(list(TABLE_1.values()), abs=0.1)


def test_a_kept_term_stays_however_weak(times):
    sample = Sample.of_times(times, 5, 2)
    assert Wave(9) not in select_terms(sample, [Wave(9), *TERMS]).terms
    assert Wave(9) in select_terms(sample, TERMS, kept=[Wave(9)]).terms


def test_overdispersion_weakens_a_term_and_widens_its_error(times):
    sample = Sample.of_times(times, 5, 2)
    plain, wider = (select_terms(sample, [Wave(1)], dispersion={Wave(1): d}) for d in (1, 4))
    assert wider.standard_errors[1] == pytest.approx(2 * plain.standard_errors[1])
    assert select_terms(sample, [Wave(1)], dispersion={Wave(1): 100}).terms == (LEVEL,)


def test_events_all_at_one_phase_need_a_prior():
    sample = Sample.of_times(np.arange(20.0), 20, 1, bins=64)
    with pytest.raises(CannotFit, match="no finite estimate"):
        fit_intensity(sample, [Wave(1)])
    assert 0 < fit_intensity(sample, [Wave(1)], {Wave(1): 1}).coefficients[1] < 5


def test_no_events_cannot_be_fitted():
    with pytest.raises(CannotFit, match="no events"):
        fit_intensity(Sample.of_times(np.zeros(0), 1, 1), [])


def test_simulation_follows_the_intensity_and_skips_gaps():
    times = simulate_times(np.arange(4.0), np.array([3000, 0, 1000.0]), np.random.default_rng(0))
    assert np.bincount(times.astype(int)) == pytest.approx([3000, 0, 1000], rel=0.08)


def test_the_kernel_is_the_sine_kernel_and_its_cut_follows_the_data():
    one = np.zeros(4000)
    one[2000] = 1
    cut = np.pi * 200.5 / 4000
    sine_kernel = cut / np.pi * np.sinc(cut / np.pi * np.arange(-15, 16))
    assert kernel_intensity(one, 200)[1985:2016] == pytest.approx(sine_kernel, abs=5e-4)
    truth = 20 + 10 * np.sin(np.arange(1000) / 40)
    assert np.abs(kernel_intensity(np.random.default_rng(0).poisson(truth)) - truth).mean() < 1
