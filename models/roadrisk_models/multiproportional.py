"""The multiproportional Poisson model (Montero and Barceló 1997, §3.3.3).

A cell's expected count is  rate × exposure × Π_f a_f[class of the cell in factor f].
Proportional scaling fits it, over the occupied cells only.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from roadrisk_models.arrays import Floats, Ints
from roadrisk_models.errors import CannotFit

__all__ = ["Multiproportional", "fit_multiproportional"]

_STRENGTHS = np.geomspace(0.5, 2000.0, 37)
# Strengths settle in the first sweeps; holding them afterwards keeps the scaling monotone.
_CHOOSING_SWEEPS = 12


@dataclass(frozen=True)
class Multiproportional:
    """A fitted model of F factors."""

    rate: float  # per unit of exposure
    coefficients: tuple[Floats, ...]  # one [classes] array for each factor
    strengths: tuple[float, ...]  # of each factor's pull toward 1, in incidents
    converged: bool

    def expected(self, classes: Ints, exposure: Floats) -> Floats:
        """Expected counts of cells with `classes` [n, F]; class −1 is unknown and counts as 1."""
        mean = self.rate * np.asarray(exposure, dtype=np.float64)
        for factor, coefficients in enumerate(self.coefficients):
            mean = mean * np.append(coefficients, 1.0)[classes[:, factor]]
        return mean


def fit_multiproportional(
    classes: Ints,
    counts: Floats,
    exposure: Floats,
    sizes: Sequence[int] | None = None,
    *,
    strength: float | None = None,
    tolerance: float = 1e-10,
    max_sweeps: int = 5000,
) -> Multiproportional:
    """Fit `counts` [n] with `exposure` [n] and `classes` [n, F] (codes from 0; −1 is unknown).

    Each coefficient is (observed + strength) / (expected + strength): a gamma prior about 1.
    Strength 0 is pure maximum likelihood, which gives 0 to a class without incidents; None
    chooses each factor's strength by its marginal likelihood. `sizes` are the numbers of classes.
    """
    classes = np.asarray(classes)
    counts, exposure = np.asarray(counts, np.float64), np.asarray(exposure, np.float64)
    if not counts.sum() > 0:
        raise CannotFit("there are no incidents to fit on")
    if (exposure < 0).any() or (counts[exposure == 0] > 0).any():
        raise CannotFit("every cell with incidents needs a positive exposure")
    if sizes is None:
        sizes = [int(size) for size in classes.max(axis=0) + 1]

    # The unknown class goes last, where its coefficient stays 1.
    codes = [np.where(column < 0, n, column) for column, n in zip(classes.T, sizes, strict=True)]
    codes, counts, exposure = _occupied_cells(codes, sizes, counts, exposure)
    observed = [_totals(c, counts, n) for c, n in zip(codes, sizes, strict=True)]
    coefficients: list[Floats] = [np.ones(size) for size in sizes]
    strengths = [strength or 0.0] * len(sizes)
    total = float(counts.sum())
    rate = total / float(exposure.sum())
    mean = rate * exposure

    converged = False
    for sweep in range(max_sweeps):
        largest_change = 0.0
        for factor, code in enumerate(codes):
            old = coefficients[factor]
            fitted = _totals(code, mean, len(old))
            expected = _ratio(fitted, old, otherwise=0.0)
            if strength is None and sweep < _CHOOSING_SWEEPS:
                strengths[factor] = _likeliest_strength(observed[factor], expected)
            pull = strengths[factor]
            new = _ratio(observed[factor] + pull, expected + pull, otherwise=old)
            change = _ratio(new, old, otherwise=1.0)
            mean *= np.append(change, 1.0)[code]
            if pull > 0 and code.max() < len(old):
                # Only the prior tells a factor's scale from the rate's: jump to its optimum.
                scale = float(new.mean())
                new, rate = new / scale, rate * scale
            coefficients[factor] = new
            largest_change = max(largest_change, float(np.abs(change - 1.0).max(initial=0.0)))
        change_of_rate = total / float(mean.sum())
        rate, mean = rate * change_of_rate, mean * change_of_rate
        converged = max(largest_change, abs(change_of_rate - 1.0)) < tolerance
        if converged:
            break
    return Multiproportional(rate, tuple(coefficients), tuple(strengths), converged)


def _totals(codes: Ints, values: Floats, size: int) -> Floats:
    return np.bincount(codes, values, size)[:size].astype(np.float64)


def _ratio(above: Floats, below: Floats, otherwise: Floats | float) -> Floats:
    return np.where(below > 0, above / np.where(below > 0, below, 1.0), otherwise)


def _occupied_cells(
    codes: list[Ints], sizes: Sequence[int], counts: Floats, exposure: Floats
) -> tuple[list[Ints], Floats, Floats]:
    cell = np.zeros(len(counts), dtype=np.int64)
    for code, size in zip(codes, sizes, strict=True):
        if int(cell.max()) * (size + 1) > 2**62:
            cell = np.unique(cell, return_inverse=True)[1]
        cell = cell * (size + 1) + code
    _, first, cell = np.unique(cell, return_index=True, return_inverse=True)
    return (
        [code[first].astype(np.intp) for code in codes],
        _totals(cell, counts, len(first)),
        _totals(cell, exposure, len(first)),
    )


def _likeliest_strength(observed: Floats, expected: Floats) -> float:
    """The gamma shape under which the classes' counts, negative binomial, are likeliest."""
    shape = _STRENGTHS[:, None]
    log_likelihood = (
        gammaln(observed + shape)
        - gammaln(shape)
        + shape * np.log(shape)
        - (observed + shape) * np.log(expected + shape)
    ).sum(axis=1)
    return float(_STRENGTHS[np.argmax(log_likelihood)])
