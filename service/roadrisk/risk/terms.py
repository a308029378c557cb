"""The terms of a linear predictor, and a fitted logistic predictor made of them."""

import math
from collections.abc import Iterator, Sequence
from functools import reduce
from typing import Annotated

import numpy as np
from pydantic import Field

from roadrisk.risk.inputs import Inputs
from roadrisk.risk.stored import Array, Stored, Symmetric
from roadrisk_models.arrays import Floats
from roadrisk_models.codings import Coding, cross

_ROWS_AT_ONCE = 16_384


class Term(Stored):
    """A constant (no variables), one variable's effect, or an interaction of several."""

    variables: tuple[str, ...] = ()
    codings: tuple[Annotated[Coding, Field(discriminator="kind")], ...] = ()

    @property
    def name(self) -> str:
        return ":".join(self.variables) or "level"

    @property
    def size(self) -> int:
        return math.prod(coding.size for coding in self.codings)

    def columns(self, inputs: Inputs) -> Floats:
        parts = (c.columns(inputs[v]) for v, c in zip(self.variables, self.codings, strict=True))
        return reduce(cross, parts) if self.variables else np.ones(1)

    def effect(self, inputs: Inputs, coefficients: Floats) -> Floats:
        if len(self.variables) == 1:
            return self.codings[0].effect(inputs[self.variables[0]], coefficients)
        return self.columns(inputs) @ coefficients


def width(terms: Sequence[Term]) -> int:
    """How many coefficients the terms have."""
    return sum(term.size for term in terms)


def spans(terms: Sequence[Term]) -> Iterator[tuple[Term, slice]]:
    """Each term with the place of its coefficients."""
    first = 0
    for term in terms:
        yield term, slice(first, first + term.size)
        first += term.size


def design(terms: Sequence[Term], inputs: Inputs, *, spare: bool = False) -> Floats:
    """The columns [n, p] of flat inputs, in single precision to halve a large sample's memory.

    With `spare`, one more column is left for the caller to fill.
    """
    matrix = np.empty((inputs.shape[0], width(terms) + spare), np.float32)
    for first in range(0, len(matrix), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        some = inputs.rows(rows)
        for term, span in spans(terms):
            matrix[rows, span] = term.columns(some)
    return matrix


class Predictor(Stored):
    """Log odds = log length + the network's terms + the section's own terms.

    The sections' arrays have one last row more, which serves sections added since the fit.
    """

    terms: tuple[Term, ...]
    coefficients: Array  # [p]
    covariance: Symmetric  # [p, p]
    spreads: Array  # [terms]: the shrinkage chosen, as the prior's standard deviation
    section_terms: tuple[Term, ...]
    effects: Array  # [sections + 1, q]
    effect_covariances: Symmetric  # [sections + 1, q, q]
    effect_overlap: Array  # [q, p]
    effect_spreads: Array  # [section terms]
    effect_correlations: Array  # [section terms]: between neighbours
    incidents: int
    converged: bool

    def parts(self, inputs: Inputs) -> Iterator[tuple[Term, Floats]]:
        """Each term with what it adds to the log odds."""
        for term, span in spans(self.terms):
            yield term, term.effect(inputs, self.coefficients[span])
        for term, span in spans(self.section_terms):
            own = self.effects[inputs.sections, span]
            yield term, np.einsum("...q,...q->...", term.columns(inputs), own)

    def log_odds(self, inputs: Inputs) -> Floats:
        # Parts of one shape are added up first: most depend on the time alone, or on the place.
        totals = {inputs["log_length"].shape: inputs["log_length"]}
        for _, part in self.parts(inputs):
            totals[part.shape] = totals.get(part.shape, 0.0) + part
        return sum(totals.values(), start=np.zeros(inputs.shape))

    def variance(self, inputs: Inputs) -> Floats:
        """Of the log odds of flat inputs. Every section overlaps the network as the mean one."""
        x, z = design(self.terms, inputs), design(self.section_terms, inputs)
        own = np.zeros(len(x))
        if self.section_terms:
            x = x - z @ self.effect_overlap
            own = np.einsum("nq,nqr,nr->n", z, self.effect_covariances[inputs.sections], z)
        return own + np.einsum("np,np->n", x @ self.covariance, x)
