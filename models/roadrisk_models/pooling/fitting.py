"""Fisher scoring for  η = offset + x′β + z′u[section],  choosing the shrinkage as it goes.

Each round sums the working model over the rows once, re-chooses the spreads on those sums alone,
and steps. The section terms u are eliminated first, which leaves a system of the size of β.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from roadrisk_models.arrays import Bools, Floats, Ints
from roadrisk_models.errors import CannotFit
from roadrisk_models.families import Family, RowTerms
from roadrisk_models.pooling.chains import ChainPrior, as_band, solve
from roadrisk_models.pooling.priors import Prior, choose_spreads, precisions

_CHUNK_ROWS = 1024
# Spreads are chosen once η is roughly right, and held at the end so that scoring converges.
_CHOOSING_ROUNDS = range(2, 12)
_MOST_ROUNDS = 60


@dataclass(frozen=True)
class SectionColumns:
    """Terms that each of G sections has for itself. Sections are numbered in road order."""

    z: Floats  # [n, q]
    section: Ints  # [n], ascending
    linked: Bools  # [G]: the section follows the one before it on the road
    priors: Sequence[Prior]  # over the q columns

    @cached_property
    def rows(self) -> list[slice]:
        edges = np.searchsorted(self.section, np.arange(len(self.linked) + 1))
        return [slice(edges[g], edges[g + 1]) for g in range(len(self.linked))]


@dataclass(frozen=True)
class PooledFit:
    coefficients: Floats  # β [p]
    covariance: Floats  # [p, p], allowing for the section terms' own error
    spreads: Floats  # one for each prior of β
    effects: Floats  # u [G, q]
    effect_covariances: Floats  # [G, q, q], given β
    # [q, p]: how far the mean section's u falls as β rises, since the two partly tell the same.
    effect_overlap: Floats
    effect_spreads: Floats  # one for each prior of u
    effect_correlations: Floats  # between neighbours, likewise
    eta: Floats  # [n], with the offset
    log_likelihood: float
    converged: bool


class _Sums(NamedTuple):
    """The working model: with W the information of each row, and r = Wη + score."""

    xx: Floats  # X′WX [p, p]
    zx: Floats  # Z′WX [G q, p]
    zz: Floats  # Z′WZ [G, q, q]
    xr: Floats  # X′r [p]
    zr: Floats  # Z′r [G q]


def fit_pooled(
    x: Floats,
    y: Floats,
    family: Family,
    priors: Sequence[Prior],
    sections: SectionColumns | None = None,
    *,
    offset: Floats,
    tolerance: float = 3e-3,
) -> PooledFit:
    """Fit y [n] on x [n, p], whose first column is ones; `priors` cover the p columns in order.

    Scoring stops when a step moves η by less than `tolerance`, as a weighted root mean square.
    Single precision in x halves the work, and is enough wherever the priors are not flat.
    """
    if not y.any():
        raise CannotFit("there are no incidents to fit on")
    if sections is None:
        sections = SectionColumns(np.empty((len(y), 0)), np.zeros(0, int), np.zeros(0, bool), [])
    if (np.diff(sections.section) < 0).any():
        raise CannotFit("the rows must be sorted by section")

    spreads = np.array([prior.scale for prior in priors])
    chain = ChainPrior.initial(sections.priors, sections.linked)
    beta = np.zeros(x.shape[1])
    beta[0] = family.link(float(y.mean())) - np.log(np.exp(offset).mean())
    effects = np.zeros((len(sections.linked), sections.z.shape[1]))
    eta = offset + beta[0]

    def objective(eta: Floats, beta: Floats, effects: Floats) -> float:
        penalty = 0.5 * precisions(priors, spreads) @ beta**2 + chain.penalty(effects)
        return float(family.terms(eta, y).log_likelihood.sum() - penalty)

    all_fixed = all(prior.fixed for prior in [*priors, *sections.priors])
    converged = False
    for round_ in range(_MOST_ROUNDS):
        terms = family.terms(eta, y)
        sums = _sum_rows(x, sections, terms, beta, effects)
        choosing = round_ in _CHOOSING_ROUNDS and not all_fixed
        if choosing and effects.size:
            chain = chain.chosen(as_band(sums.zz), sums.zr - sums.zx @ beta)
        solved = _eliminate(chain, sums)
        information = sums.xx - sums.zx.T @ solved[:, :-1]
        pull = sums.xr - sums.zx.T @ solved[:, -1]
        if choosing:
            spreads = choose_spreads(priors, spreads, information, pull)
        covariance = np.linalg.inv(information + np.diag(precisions(priors, spreads)))
        new_beta = covariance @ pull
        new_effects = (solved[:, -1] - solved[:, :-1] @ new_beta).reshape(effects.shape)

        steps = (
            offset + _linear(x, sections, new_beta, new_effects) - eta,
            new_beta - beta,
            new_effects - effects,
        )
        floor = objective(eta, beta, effects)
        for share in 0.5 ** np.arange(30):
            trial = (eta + share * steps[0], beta + share * steps[1], effects + share * steps[2])
            if objective(*trial) >= floor - 1e-10 * abs(floor):
                break
        eta, beta, effects = trial
        moved = np.sqrt(np.average(steps[0] ** 2, weights=terms.information))
        converged = bool(moved < tolerance) and (all_fixed or round_ > _CHOOSING_ROUNDS[0])
        if converged:
            break

    return PooledFit(
        coefficients=beta,
        covariance=(covariance + covariance.T) / 2,
        spreads=spreads,
        effects=effects,
        effect_covariances=chain.covariances(sums.zz),
        effect_overlap=solved[:, :-1].reshape(*effects.shape, len(beta)).sum(axis=0)
        / max(len(effects), 1),
        effect_spreads=chain.spreads,
        effect_correlations=chain.correlations,
        eta=eta,
        log_likelihood=float(family.terms(eta, y).log_likelihood.sum() + family.constant(y).sum()),
        converged=converged,
    )


def _linear(x: Floats, sections: SectionColumns, beta: Floats, effects: Floats) -> Floats:
    eta = (x @ beta.astype(x.dtype)).astype(np.float64)
    for rows, own in zip(sections.rows, effects, strict=True):
        eta[rows] += sections.z[rows] @ own
    return eta


def _sum_rows(
    x: Floats, sections: SectionColumns, terms: RowTerms, beta: Floats, effects: Floats
) -> _Sums:
    width, (count, size) = x.shape[1], effects.shape
    weight, score = terms.information.astype(x.dtype), terms.score.astype(x.dtype)
    xx, x_score = np.zeros((width, width)), np.zeros(width)
    for first in range(0, len(x), _CHUNK_ROWS):
        rows = slice(first, first + _CHUNK_ROWS)
        x_score += score[rows] @ x[rows]
        scaled = x[rows] * np.sqrt(weight[rows, None])
        xx += scaled.T @ scaled
    zx, zz = np.empty((count, size, width)), np.empty((count, size, size))
    z_score = np.empty((count, size))
    for g, rows in enumerate(sections.rows):
        z = sections.z[rows]
        weighted = z.T * weight[rows]
        zx[g], zz[g], z_score[g] = weighted @ x[rows], weighted @ z, score[rows] @ z
    across = zx.reshape(count * size, width)
    # Built from the sums themselves, so that their rounding cannot move the solution.
    xr = x_score + xx @ beta + effects.ravel() @ across
    zr = z_score + zx @ beta + np.einsum("gqr,gr->gq", zz, effects)
    return _Sums(xx, across, zz, xr, zr.ravel())


def _eliminate(chain: ChainPrior, sums: _Sums) -> Floats:
    """(Z′WZ + prior precision)⁻¹ [Z′WX, Z′r], of shape [G q, p + 1]."""
    right = np.column_stack([sums.zx, sums.zr])
    return solve(chain.factor(as_band(sums.zz)), right) if len(right) else right
