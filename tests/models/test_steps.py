"""The search for a threshold, against trying every cut with statsmodels."""

import numpy as np
import pytest
import statsmodels.api as sm

from roadrisk_models.steps import likeliest_step


def drawn(factor):
    generator = np.random.default_rng(0)
    values, expected = generator.integers(0, 12, 4000) * 10.0, generator.uniform(0.01, 0.05, 4000)
    return values, generator.random(4000) < expected * np.where(values < 45, factor, 1), expected


def test_the_step_is_the_cut_of_greatest_likelihood():
    values, happened, expected = drawn(factor=6)

    def log_likelihood(*columns):
        x = np.column_stack([np.ones(len(values)), *columns])
        return sm.GLM(happened * 1.0, x, sm.families.Poisson(), exposure=expected).fit().llf

    step = likeliest_step(values, happened, expected)
    assert (step.low, step.high) == (40, 50)
    assert step.gain == pytest.approx(log_likelihood(values < 45) - log_likelihood())


def test_without_a_threshold_little_is_gained_and_a_few_incidents_give_no_step():
    values, happened, expected = drawn(factor=1)
    assert likeliest_step(values, happened, expected).gain < 4
    assert likeliest_step(values[:100], happened[:100], expected[:100]) is None
