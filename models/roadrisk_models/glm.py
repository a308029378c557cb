"""Generalised linear models by penalised Fisher scoring.

The fit maximises  Σ wᵢ ℓ(yᵢ, xᵢ′β + offsetᵢ) − ½ β′Sβ.  Rows pass through in chunks that stay in
the processor's cache, and a long table starts from the fit of a subsample.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve
from scipy.special import chdtrc

from roadrisk_models.arrays import Floats
from roadrisk_models.errors import CannotFit
from roadrisk_models.families import LOGISTIC, POISSON, Family, RowTerms

__all__ = [
    "LOGISTIC",
    "POISSON",
    "Family",
    "GlmFit",
    "RatioTest",
    "RowTerms",
    "fit_glm",
    "likelihood_ratio_test",
]

_CHUNK_VALUES = 98_304
_SUBSAMPLE_ROWS = 100_000
_MOST_HALVINGS = 40


@dataclass(frozen=True)
class GlmFit:
    """A fitted model of p coefficients."""

    coefficients: Floats  # [p]
    covariance: Floats  # [p, p], the inverse of the penalised information
    log_likelihood: float  # without the penalty
    degrees_of_freedom: float  # p, less what the penalty takes
    iterations: int
    converged: bool

    @property
    def standard_errors(self) -> Floats:
        return np.sqrt(np.diag(self.covariance))


class RatioTest(NamedTuple):
    statistic: float
    degrees_of_freedom: float
    p_value: float


class _Sums(NamedTuple):
    log_likelihood: float
    score: Floats
    information: Floats
    weight: float


@dataclass(frozen=True)
class _Rows:
    x: Floats
    y: Floats
    offset: Floats | None
    weights: Floats | None

    def chunks(self, family: Family, coefficients: Floats) -> Iterator[tuple[Floats, RowTerms]]:
        count, width = self.x.shape
        step = max(256, _CHUNK_VALUES // width)
        for first in range(0, count, step):
            chunk = slice(first, first + step)
            x = np.asarray(self.x[chunk], dtype=np.float64)
            eta = x @ coefficients
            if self.offset is not None:
                eta += self.offset[chunk]
            terms = family.terms(eta, self.y[chunk])
            if self.weights is not None:
                terms = RowTerms(*(term * self.weights[chunk] for term in terms))
            yield x, terms

    def score(self, family: Family, coefficients: Floats) -> Floats:
        return np.sum([terms.score @ x for x, terms in self.chunks(family, coefficients)], axis=0)

    def sums(self, family: Family, coefficients: Floats) -> _Sums:
        width = self.x.shape[1]
        log_likelihood, weight = 0.0, 0.0
        score, information = np.zeros(width), np.zeros((width, width))
        for x, terms in self.chunks(family, coefficients):
            log_likelihood += float(terms.log_likelihood.sum())
            weight += float(terms.information.sum())
            score += terms.score @ x
            # A matrix times its own transpose takes BLAS half the work of a general product.
            scaled = x * np.sqrt(terms.information)[:, None]
            information += scaled.T @ scaled
        return _Sums(log_likelihood, score, information, weight)

    def subsample(self) -> "_Rows":
        """Rows with and without events, thinned apart so that rare events all stay."""
        generator = np.random.default_rng(0)
        picks, shares = [], []
        for rows in (np.flatnonzero(self.y > 0), np.flatnonzero(self.y <= 0)):
            size = min(len(rows), _SUBSAMPLE_ROWS // 2)
            picks.append(np.sort(generator.choice(rows, size, replace=False, shuffle=False)))
            shares.append(np.full(size, len(rows) / max(size, 1)))
        kept, weights = np.concatenate(picks), np.concatenate(shares)
        return _Rows(
            self.x[kept],
            self.y[kept],
            None if self.offset is None else self.offset[kept],
            weights if self.weights is None else weights * self.weights[kept],
        )


def fit_glm(
    x: Floats,
    y: Floats,
    family: Family,
    *,
    offset: Floats | None = None,
    weights: Floats | None = None,
    penalty: Floats | None = None,
    start: Floats | None = None,
    tolerance: float = 1e-7,
    max_iterations: int = 100,
) -> GlmFit:
    """Fit y [n] on the columns of x [n, p]; an intercept is a column of ones in x.

    `weights` [n] count how many rows each row stands for. `penalty` is S [p, p], or its diagonal
    [p]. Scoring stops when a step moves η by less than `tolerance`, as a root mean square.
    Raises CannotFit for values that are not finite and for columns that depend on each other.
    """
    rows = _checked_rows(x, y, offset, weights)
    width = rows.x.shape[1]
    matrix = np.zeros((width, width)) if penalty is None else np.asarray(penalty, dtype=np.float64)
    if matrix.ndim == 1:
        matrix = np.diag(matrix)
    if start is None:
        start = _start(rows, family, matrix)
    return _score(rows, family, matrix, start, tolerance, max_iterations)


def likelihood_ratio_test(smaller: GlmFit, larger: GlmFit) -> RatioTest:
    """Test that the coefficients which only the larger model has are all zero."""
    statistic = max(2.0 * (larger.log_likelihood - smaller.log_likelihood), 0.0)
    freedom = larger.degrees_of_freedom - smaller.degrees_of_freedom
    return RatioTest(statistic, freedom, float(chdtrc(freedom, statistic)) if freedom > 0 else 1.0)


def _checked_rows(x: Floats, y: Floats, offset: Floats | None, weights: Floats | None) -> _Rows:
    x = np.asarray(x)
    if x.ndim != 2 or 0 in x.shape:
        raise CannotFit("there are no rows or no columns to fit on")

    def column(name: str, values: Floats) -> Floats:
        values = np.asarray(values, dtype=np.float64)
        if values.shape != (len(x),):
            raise CannotFit(f"the {name} must have one value for each of the {len(x)} rows")
        if not np.isfinite(values).all():
            row = int(np.argmin(np.isfinite(values)))
            raise CannotFit(f"the {name} is missing or infinite in row {row}")
        return values

    return _Rows(
        x,
        column("response", y),
        None if offset is None else column("offset", offset),
        None if weights is None else column("weight", weights),
    )


def _start(rows: _Rows, family: Family, penalty: Floats) -> Floats:
    if len(rows.y) < 2 * _SUBSAMPLE_ROWS:
        return _flat_start(rows, family)
    sample = rows.subsample()
    try:
        fit = _score(sample, family, penalty, _flat_start(sample, family), 1e-2, 12)
    except CannotFit:
        # A rare class may be absent from the subsample and yet present in the table.
        return _flat_start(rows, family)
    if not fit.converged:
        return _flat_start(rows, family)
    # Steps with the subsample's information cost a third of a full one: take them while they pay.
    beta, best, distance = fit.coefficients, fit.coefficients, np.inf
    while distance > 1e-9:
        gradient = rows.score(family, beta) - penalty @ beta
        step = fit.covariance @ gradient
        if not gradient @ step < distance / 10.0:
            return best
        best, beta, distance = beta, beta + step, float(gradient @ step)
    return beta


def _flat_start(rows: _Rows, family: Family) -> Floats:
    """Coefficients that give every row about the overall rate."""
    level = family.link(float(np.average(rows.y, weights=rows.weights)))
    if rows.offset is not None:
        top = rows.offset.max()
        level -= top + np.log(np.average(np.exp(rows.offset - top), weights=rows.weights))
    x = np.asarray(rows.x[:: 1 + len(rows.y) // 2000], dtype=np.float64)
    if not np.isfinite(x).all():
        raise CannotFit("a column holds missing or infinite values")
    ones = np.flatnonzero((x == 1.0).all(axis=0))
    if len(ones):
        return np.where(np.arange(x.shape[1]) == ones[0], level, 0.0)
    return np.linalg.lstsq(x, np.full(len(x), level), rcond=1e-6)[0]


def _score(
    rows: _Rows, family: Family, penalty: Floats, start: Floats, tolerance: float, most: int
) -> GlmFit:
    def objective(sums: _Sums, beta: Floats) -> float:
        return sums.log_likelihood - 0.5 * float(beta @ penalty @ beta)

    beta = np.array(start, dtype=np.float64)
    sums = rows.sums(family, beta)
    converged, iterations = False, 0
    while not converged and iterations < most:
        iterations += 1
        gradient = sums.score - penalty @ beta
        step = _inverse(sums.information + penalty) @ gradient
        converged = float(gradient @ step) <= tolerance**2 * max(sums.weight, 1.0)
        if converged:
            beta = beta + step
            break
        floor = objective(sums, beta)
        floor -= 1e-11 * abs(floor)
        for _ in range(_MOST_HALVINGS):
            trial = rows.sums(family, beta + step)
            if objective(trial, beta + step) >= floor:
                break
            step = step / 2.0
        else:
            break
        beta, sums = beta + step, trial

    covariance = _inverse(sums.information + penalty)
    constant = family.constant(rows.y)
    return GlmFit(
        coefficients=beta,
        covariance=covariance,
        log_likelihood=sums.log_likelihood
        + float(constant.sum() if rows.weights is None else constant @ rows.weights),
        degrees_of_freedom=len(beta) - float(np.sum(covariance * penalty)),
        iterations=iterations,
        converged=converged,
    )


def _inverse(information: Floats) -> Floats:
    if not np.isfinite(information).all():
        raise CannotFit("a column holds missing or infinite values")
    scale = np.sqrt(np.diag(information))
    if not scale.all():
        raise CannotFit(f"column {int(np.argmin(scale))} is zero in every row; leave it out")
    dependent = CannotFit("the columns depend on each other; leave one out, or add a penalty")
    try:
        factor = cho_factor(information / np.outer(scale, scale), lower=True)
    except LinAlgError:
        raise dependent from None
    if np.diag(factor[0]).min() < 3e-7:
        raise dependent
    return cho_solve(factor, np.eye(len(scale))) / np.outer(scale, scale)
