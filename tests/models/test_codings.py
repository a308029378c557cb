"""Each coding's columns, and its short cut to their effect."""

import numpy as np
import pytest

from roadrisk_models.codings import Classes, Curve, Cycle, Line, cross

SPEEDS = np.random.default_rng(0).normal(100, 15, 5000)
CODINGS = [
    Classes.of(SPEEDS, (80.0, 100.0)),
    Line.of(SPEEDS, trimmed=True),
    Curve.of(SPEEDS, SPEEDS[:50] - 20, 8),
    Cycle(24.0, 3),
]


@pytest.mark.parametrize("coding", CODINGS, ids=lambda coding: coding.kind)
def test_the_effect_is_the_columns_times_the_coefficients_and_nothing_where_missing(coding):
    values = np.array([[np.nan, -5.0, 80.0], [93.3, 120.0, 900.0]])
    coefficients = np.random.default_rng(1).normal(size=coding.size)
    effect = coding.effect(values, coefficients)
    np.testing.assert_allclose(effect, coding.columns(values) @ coefficients, atol=1e-12)
    assert effect[0, 0] == 0


@pytest.mark.parametrize("coding", CODINGS[:3], ids=lambda coding: coding.kind)
def test_columns_are_centred_and_level_beyond_what_was_seen(coding):
    np.testing.assert_allclose(coding.columns(SPEEDS).mean(axis=0), 0, atol=1e-9)
    far, farther = coding.columns(np.array([200.0, 2000.0]))
    np.testing.assert_array_equal(far, farther)


def test_a_bound_belongs_to_the_class_above_it():
    assert CODINGS[0].codes(np.array([79.9, 80, 100, np.nan])).tolist() == [0, 1, 2, -1]


def test_a_variable_that_is_nearly_always_zero_still_gets_a_curve():
    rain = np.zeros(10_000)
    rain[:4] = [1, 2, 5, 9]
    curve = Curve.of(rain, rain[:2], 8)
    assert (curve.knots[0], curve.knots[-1]) == (0, 9)


def test_an_interaction_holds_every_product():
    assert cross(np.array([[1.0, 2]]), np.array([[3.0, 5]])).tolist() == [[3, 5, 6, 10]]
