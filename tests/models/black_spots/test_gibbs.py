import numpy as np
import pytest
from scipy import stats
from scipy.special import digamma, softmax

from benchmarks.black_spot_sampler import PRIORS, PrintedChain, calibration, distance_from_exact
from roadrisk_models.black_spots import AccidentRecord, gibbs
from roadrisk_models.black_spots.gibbs import Chain, log_gamma_draws


@pytest.mark.parametrize(
    ("sampler", "expected"), [(Chain, [0.375, 0.625, 0]), (PrintedChain, [0.074, 0.926, 0])]
)
def test_the_conditional_of_a_shared_part_has_the_values_worked_out_by_hand(sampler, expected):
    chain = sampler(AccidentRecord.of_sites([3], [[2, 3, 5]]), PRIORS, np.random.default_rng(0))
    chain.parts[:, 0] = [1, 1, 4, 1, 0, 1]
    chain.log_rate = np.log([[0.2], [0.4], [1.2], [1.0], [0.3], [1.0]])
    deaths_and_light = chain.shared_log_weight(1, np.zeros(3, int), np.arange(3))
    assert softmax(deaths_and_light) == pytest.approx(expected, abs=1e-3)


def test_the_sampler_agrees_with_exact_enumeration_and_the_printed_one_does_not():
    assert distance_from_exact(Chain, 3, (2, 3, 5), 10_000) < 0.03
    assert distance_from_exact(PrintedChain, 3, (2, 3, 5), 2000) > 0.2


def test_cutting_long_tables_to_a_window_leaves_the_posterior_as_it_is(monkeypatch):
    monkeypatch.setattr(gibbs, "_WINDOW", 3)
    assert distance_from_exact(Chain, 4, (0, 9, 12), 5000, sweeps=120) < 0.03


@pytest.mark.parametrize("unknown_share", [0.0, 0.4])
def test_the_sampler_is_calibrated(unknown_share):
    assert calibration(Chain, 1500, unknown_share).min() > 0.001


def test_the_printed_conditional_fails_calibration():
    assert calibration(PrintedChain, 1500).min() < 1e-10


def test_gamma_draws_of_a_tiny_shape_do_not_underflow():
    rng = np.random.default_rng(0)
    tiny = log_gamma_draws(np.full(100_000, 0.002), np.array(2.0), rng)
    assert tiny.mean() == pytest.approx(digamma(0.002) - np.log(2), rel=0.01)
    usual = np.exp(log_gamma_draws(np.full(5000, 1.5), np.array(2.0), rng))
    assert stats.kstest(usual, stats.gamma(1.5, scale=0.5).cdf).pvalue > 0.01
