import itertools

import numpy as np
import pytest
from scipy.optimize import minimize

from roadrisk_models.balancing import Balancing, balance
from roadrisk_models.errors import CannotFit

both_methods = pytest.mark.parametrize("method", list(Balancing))


def balanced(table, totals, method):
    table = np.array(table, float)
    names = ["road", "weather", "light"][: table.ndim]
    cells = list(itertools.product(*(range(size) for size in table.shape)))
    classes = {name: ["abcdefgh"[cell[axis]] for cell in cells] for axis, name in enumerate(names)}
    wanted = {
        name: dict(zip("abcdefgh", margin, strict=False))
        for name, margin in zip(names, totals, strict=False)
    }
    return balance(table.ravel(), classes, wanted, method).reshape(table.shape)


def margins(table):
    return [
        np.moveaxis(table, axis, 0).reshape(size, -1).sum(axis=1)
        for axis, size in enumerate(table.shape)
    ]


@pytest.mark.parametrize(
    ("method", "first_row"),
    [
        (Balancing.FURNESS, [12.5225, 26.0965, 11.3810]),
        (Balancing.SPIESS, [11.5556, 25.7967, 12.6477]),
    ],
)
def test_a_two_way_table_gives_the_reference_values(method, first_row):
    table = balanced([[10, 20, 5], [30, 5, 10]], [(50, 40), (35, 30, 25)], method)
    assert table[0] == pytest.approx(first_row, abs=1e-4)


@both_methods
def test_three_factors_agree_with_a_general_optimiser(method):
    rng = np.random.default_rng(1)
    seed, truth = rng.uniform(1, 20, (2, 2, 3, 2))
    d = seed.ravel()
    loss = {
        Balancing.FURNESS: lambda x: np.sum(x * np.log(x / d) - x),
        Balancing.SPIESS: lambda x: -np.sum(d * np.log(x)),
    }[method]

    def unmet(x):
        # One total of each further factor follows from the rest.
        return np.delete(np.concatenate(margins(x.reshape(seed.shape) - truth)), [2, 5])

    best = minimize(
        loss, d, bounds=[(1e-6, None)] * 12, constraints={"type": "eq", "fun": unmet}, tol=1e-12
    )
    assert balanced(seed, margins(truth), method).ravel() == pytest.approx(best.x, abs=1e-3)


@both_methods
def test_sparse_tables_far_from_their_totals_still_meet_them(method):
    rng = np.random.default_rng(2)
    for _ in range(30):
        occupied = rng.random((5, 4, 3)) < 0.4
        seed, truth = occupied * rng.lognormal(0, 2, (2, 5, 4, 3))
        table = balanced(seed, margins(1000 * truth), method)
        assert np.concatenate(margins(table)) == pytest.approx(
            np.concatenate(margins(1000 * truth))
        )
        assert np.array_equal(table > 0, occupied)


@both_methods
def test_totals_that_only_a_vanishing_cell_can_meet_are_met(method):
    table = balanced([[5, 5], [0, 5]], [(10, 10), (10, 10)], method)
    assert table == pytest.approx(np.array([[10, 0], [0, 10]]), abs=1e-6)


@both_methods
def test_a_total_of_zero_empties_its_class_and_a_factor_without_totals_is_free(method):
    assert balanced([[1, 3], [2, 2]], [(8, 0)], method) == pytest.approx(np.array([[2, 6], [0, 0]]))


@both_methods
@pytest.mark.parametrize(
    ("table", "totals", "message"),
    [
        ([[1, 1], [1, 1]], [(5, 5), (5, 6)], "road adds up to 10, weather adds up to 11"),
        ([[1, 1], [0, 0]], [(5, 5), (5, 5)], r"total for road = b \(5\) cannot be met"),
        ([[1, 1], [1, 1]], [(10,), (5, 5)], "no total for road = b"),
        ([[1, 1], [1, 1]], [(15, -5), (5, 5)], "zero or more"),
        (
            [[1, 0, 0], [1, 1, 1], [1, 1, 1]],
            [(9, 5, 5), (3, 8, 8)],
            r"road = a \(9\) cannot be met.* weather = a \(3\), which is too little",
        ),
    ],
)
def test_totals_that_cannot_be_met_are_named(method, table, totals, message):
    with pytest.raises(CannotFit, match=message):
        balanced(table, totals, method)
