import tracemalloc

import numpy as np
import pytest
from scipy import signal, stats

from benchmarks.black_spot_sampler import PRIORS, exact_posterior
from roadrisk_models.black_spots import (
    AccidentRecord,
    PriorRule,
    Sampling,
    agreement,
    fit_priors,
    rank_sites,
)
from roadrisk_models.black_spots.convergence import diagnose
from roadrisk_models.black_spots.record import PART_FIGURES
from roadrisk_models.errors import CannotFit

OECD = (1, 0.075, 0.0035)
SHORT = Sampling(draws=100, warm_up=20)
UNKNOWN = [np.nan] * 3


def ranked(record, rule=PriorRule.POOLED, costs=OECD, sampling=SHORT, **options):
    return rank_sites(record, fit_priors(record, rule), costs, sampling=sampling, **options)


def town(*further_sites, sites=200):
    """Sites that differ in their accident rates and not in their severity."""
    rng = np.random.default_rng(0)
    accidents = rng.poisson(rng.gamma(1.5, 3, sites))
    rows = np.column_stack([accidents, rng.poisson(np.outer(accidents, [0.01, 0.15, 1.2]))])
    rows = np.vstack([*further_sites, rows])
    return AccidentRecord.of_sites(rows[:, 0].astype(int), rows[:, 1:])


def test_the_expected_cost_is_that_of_exact_enumeration():
    casualties = np.array([2, 3, 5])
    record = AccidentRecord.of_sites([3], [casualties], [2.0])
    ranking = rank_sites(record, PRIORS, OECD, sampling=Sampling(draws=600))
    shared = sum(np.array(state) * p for state, p in exact_posterior(3, casualties).items())
    parts = np.concatenate([casualties - shared @ PART_FIGURES[3:], shared])
    per_accident = (PRIORS.part_shape + parts) / (PRIORS.part_rate + 3) @ PART_FIGURES
    assert ranking.expected_accidents == pytest.approx([7 / 3])
    assert ranking.expected_cost == pytest.approx([7 / 3 * per_accident @ OECD], rel=0.005)


def test_without_casualty_figures_costs_and_ranks_are_those_of_the_gamma_posterior():
    record = AccidentRecord.of_sites([12, 8], [UNKNOWN, UNKNOWN], [1.0, 3.0])
    priors = fit_priors(record)
    ranking = ranked(record, costs=(0, 0, 1), sampling=Sampling(), top=1, threshold=12.0)
    shape, rate = priors.accident_shape + np.array([12, 8]), priors.accident_rate + record.exposure
    cost = stats.gamma(shape, scale=1.2 / rate)
    first_is_worse = stats.beta(*shape).sf(rate[0] / rate.sum())
    assert ranking.cost_interval == pytest.approx(cost.ppf([[0.025], [0.975]]), rel=0.08)
    assert ranking.p_above == pytest.approx(cost.sf(12), abs=0.025)
    assert ranking.p_top[0] == pytest.approx(first_is_worse, abs=0.01)


def test_ranks_and_chances_add_up_and_a_seed_repeats_them():
    ranking = ranked(town(), top=7)
    assert ranking.p_top.sum() == pytest.approx(7)
    assert ranking.mean_rank.mean() == pytest.approx(100.5)
    assert np.array_equal(ranked(town(), top=7).mean_rank, ranking.mean_rank)
    other = ranked(town(), sampling=Sampling(100, 20, seed=1))
    assert not np.array_equal(other.mean_rank, ranking.mean_rank)


def test_one_chance_death_tops_the_list_by_the_papers_rule_and_not_by_the_default():
    accidents = np.repeat([3, 25, 2, 6], [1, 1, 100, 100])
    deaths = np.arange(202) == 0
    record = AccidentRecord.of_sites(accidents, np.column_stack([deaths, 0 * deaths, accidents]))
    assert fit_priors(record, PriorRule.PAPER).part_rate[1:].tolist() == [1] * 5
    assert ranked(record, PriorRule.PAPER).expected_cost.argmax() == 0
    assert ranked(record).expected_cost.argmax() == 1


def test_a_site_that_is_deadly_again_and_again_outranks_a_busier_one():
    assert ranked(town([20, 7, 6, 20], [30, 0, 4, 36])).expected_cost.argmax() == 0


@pytest.mark.parametrize("rule", list(PriorRule))
def test_priors_recover_the_gammas_that_made_the_data(rule):
    rng = np.random.default_rng(3)
    exposure = rng.uniform(1, 5, 40_000)
    accidents = rng.poisson(rng.gamma(2, 1 / 0.25, 40_000) * exposure)
    rates = rng.gamma([1, 2, 3], [0.1, 0.2, 0.5], (40_000, 3))
    record = AccidentRecord.of_sites(accidents, rng.poisson(rates * accidents[:, None]), exposure)
    priors = fit_priors(record, rule)
    assert (priors.accident_shape, priors.accident_rate) == pytest.approx((2, 0.25), rel=0.05)
    assert priors.casualties_per_accident == pytest.approx([0.1, 0.4, 1.5], rel=0.02)
    assert priors.part_rate[1] == pytest.approx(5, rel=0.15)


def test_priors_find_casualties_that_go_together():
    rng = np.random.default_rng(4)
    accidents = rng.poisson(5, 20_000)
    means = [0.2, 0.3, 1.0, 0.1, 0.05, 0.15]
    casualties = rng.poisson(np.outer(accidents, means)) @ PART_FIGURES
    priors = fit_priors(AccidentRecord.of_sites(accidents, casualties))
    assert priors.part_shape / priors.part_rate == pytest.approx(means, abs=0.02)


@pytest.mark.parametrize("rule", list(PriorRule))
def test_an_unknown_figure_is_not_a_zero_and_a_site_without_accidents_has_a_cost(rule):
    cost = ranked(town([20, *UNKNOWN], [20, 0, 0, 0], [0, 0, 0, 0]), rule).expected_cost
    assert cost[0] > cost[1] > 0
    assert 0 < cost[2] < np.median(cost)


def test_a_figure_that_is_never_reported_is_assumed_in_proportion_to_the_others():
    mostly_harmless = AccidentRecord.of_sites([500, 500], [[1, np.nan, 60], [0, np.nan, 60]])
    assert fit_priors(mostly_harmless).casualties_per_accident == pytest.approx(
        [0.001, 0.015, 0.12]
    )


def test_accidents_are_tallied_by_the_figures_that_they_report():
    casualties = np.array([[1, 0, 2], [0, 1, 1], [np.nan, 0, 3], UNKNOWN])
    record = AccidentRecord.of_accidents(np.array([1, 1, 1, 2]), casualties, np.ones(3))
    assert record.per_site(record.accidents).tolist() == [0, 3, 1]
    assert np.array(record.reported(0)).tolist() == [[0, 1, 0], [0, 2, 0]]
    assert np.array(record.reported(2)).tolist() == [[0, 6, 0], [0, 3, 0]]


@pytest.mark.parametrize("rule", list(PriorRule))
@pytest.mark.parametrize(
    "rows",
    [
        [[1, 0, 0, 1]],
        [[2, 0, 0, 0], [2, 0, 0, 0]],
        [[90_000, 800, 12_000, 110_000], [0, 0, 0, 0]],
        [[3, np.nan, 1, 2], [1, 0, np.nan, 1], [2, 1, 1, np.nan]],
    ],
)
def test_odd_records_give_finite_results(rule, rows):
    rows = np.array(rows)
    ranking = ranked(AccidentRecord.of_sites(rows[:, 0].astype(int), rows[:, 1:]), rule, (1, 0, 0))
    assert np.isfinite([ranking.expected_cost, ranking.r_hat, *ranking.cost_interval]).all()


@pytest.mark.parametrize(
    ("row", "message"),
    [([0, 0, 0, 0], "no accidents"), ([0, 1, 0, 0], "casualties but"), ([1, -1, 0, 0], "whole")],
)
def test_impossible_records_are_refused(row, message):
    with pytest.raises(CannotFit, match=message):
        ranked(AccidentRecord.of_sites(row[:1], [row[1:]]))


def test_memory_does_not_grow_with_the_draws():
    def peak(draws):
        tracemalloc.start()
        ranked(town(sites=100), sampling=Sampling(draws, 0))
        _, largest = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return largest

    assert peak(750) < 1.05 * peak(250)


def test_agreement_is_the_overlap_of_the_two_worst_lists():
    shares = agreement(np.array([9.0, 7, 5, 3]), np.array([5.0, 9, 3, 7]))
    assert shares == pytest.approx([0, 1 / 2, 2 / 3, 1])


def test_diagnostics_see_slow_chains_and_chains_that_disagree():
    noise = np.random.default_rng(0).normal(size=(4000, 4, 4))
    noise[:, :, 1] = signal.lfilter([1], [1, -0.8], noise[:, :, 1], axis=0)
    noise[:, 0, 2] += 2
    noise[:, :, 3] = 1
    r_hat, effective = diagnose(noise)
    # An AR(1) chain is worth (1 - ρ) / (1 + ρ) of its draws.
    assert effective[:2] == pytest.approx([16_000, 16_000 / 9], rel=0.15)
    assert r_hat[[0, 1, 3]] == pytest.approx(1, abs=0.01)
    assert r_hat[2] > 1.3
