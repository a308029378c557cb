from dataclasses import replace

import numpy as np

from benchmarks.point_process import CANDIDATES, OUT_OF_REACH, TABLE_2, paper_sample
from roadrisk_models.point_process import Sample, fit_intensity, judge_fit, select_terms
from roadrisk_models.point_process.goodness import moran_p_value


def rejected(size, runs):
    rng = np.random.default_rng(0)
    p_values = []
    for _ in range(runs):
        sample = paper_sample(TABLE_2 | {OUT_OF_REACH: size}, 1000, rng)
        tests = judge_fit(sample, select_terms(sample, CANDIDATES), rng, draws=59)
        p_values.append((tests.over_time, tests.kolmogorov_smirnov, tests.moran))
    return np.mean(np.array(p_values) <= 0.05, axis=0)


def test_a_true_model_is_seldom_rejected():
    assert rejected(0, 60).max() < 0.15


def test_the_bootstrap_sees_the_misfit_of_table_2_that_the_papers_test_misses():
    ours, papers, _ = rejected(0.5, 20)
    assert ours >= 0.9
    assert papers <= 0.3


def test_a_drifting_level_fails_over_time_but_not_over_the_cycle():
    rng = np.random.default_rng(0)
    sample = Sample.of_times(50 * rng.random(2000) ** 0.85, 50, 1, bins=16)
    tests = judge_fit(sample, fit_intensity(sample, []), rng, draws=199)
    assert tests.over_time <= 0.01 < tests.over_cycle
    assert tests.kolmogorov_smirnov < 0.01


def test_a_gap_in_the_exposure_is_no_misfit():
    rng = np.random.default_rng(1)
    times = rng.uniform(0, 50, 2000)
    sample = Sample.of_times(times[(times < 10) | (times >= 30)], 50, 1, bins=16)
    steps = np.arange(800)
    sample = replace(
        sample, exposure=sample.exposure.multiply(((steps < 160) | (steps >= 480))[:, None]).tocsr()
    )
    tests = judge_fit(sample, fit_intensity(sample, []), rng, draws=199)
    assert min(tests.over_time, tests.kolmogorov_smirnov, tests.moran) > 0.02


def test_ties_do_not_break_the_spacings_but_bunches_fail_them():
    rng = np.random.default_rng(0)
    assert moran_p_value(rng.random(500).round(4), 0, rng) > 0.01
    bunched = np.repeat(rng.random(250), 2) * 0.999 + rng.random(500) * 1e-4
    assert moran_p_value(bunched, 0, rng) < 1e-6
