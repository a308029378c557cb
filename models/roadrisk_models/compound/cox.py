"""Cox's model for sizes: the hazard of a size y in group r is g₀(y)·exp(b_r).

A larger b means smaller sizes. Sizes are never censored, and the only covariate is a group (the
hour of day), so the partial likelihood needs just the table of counts by size and group.
"""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from roadrisk_models.arrays import Bools, Floats, Ints
from roadrisk_models.errors import CannotFit


class Ties(StrEnum):
    BRESLOW = "breslow"  # the paper's partial likelihood; ties draw it toward no effect
    EFRON = "efron"


@dataclass(frozen=True)
class CoxFit:
    effects: Floats  # [groups], b
    covariance: Floats
    log_likelihood: float
    sizes: Floats  # [distinct], rising
    counts: Floats  # [distinct, groups]

    @property
    def at_risk(self) -> Floats:
        return _at_risk(self.counts)

    @property
    def baseline(self) -> Floats:
        """Breslow's cumulated hazard G₀ at each distinct size."""
        return np.cumsum(self.counts.sum(axis=1) / (self.at_risk @ np.exp(self.effects)))

    def tied_baseline(self) -> Floats:
        """−log of the baseline chance to exceed each size, by Kalbfleisch and Prentice.

        exp(−Breslow) is far off where many sizes tie. This is Kaplan–Meier's if no group differs.
        """
        risks = np.exp(self.effects)
        total = self.at_risk @ risks
        ending = self.counts * risks
        step = self.counts.sum(axis=1) / total
        # Newton's method climbs to the root from Breslow's step, for the equation is convex.
        for _ in range(40):
            ends = -np.expm1(-step[:-1, None] * risks)
            excess = (ending[:-1] / ends).sum(axis=1) - total[:-1]
            step[:-1] += excess / (ending[:-1] * risks * (1 - ends) / ends**2).sum(axis=1)
            if np.all(excess < 1e-10 * total[:-1]):
                break
        step[-1] = np.inf
        return np.cumsum(step)


def fit_cox(
    sizes: Floats,
    groups: Ints,
    group_count: int,
    ties: Ties = Ties.EFRON,
    penalty: Floats | None = None,
) -> CoxFit:
    """Maximise the partial likelihood, with b₀ = 0, or else less ½ b′·penalty·b."""
    if not len(sizes):
        raise CannotFit("There are no known sizes to fit.")
    distinct, ranks = np.unique(sizes, return_inverse=True)
    counts = np.zeros((len(distinct), group_count))
    np.add.at(counts, (ranks, groups), 1)
    free = slice(1, None) if penalty is None else slice(None)
    penalty = np.zeros((group_count, group_count)) if penalty is None else penalty

    effects, covariance = np.zeros(group_count), np.zeros((group_count, group_count))
    for _ in range(60):
        value, score, information = _partial_likelihood(counts, effects, ties)
        curvature = (information + penalty)[free, free]
        if np.linalg.cond(curvature) > 1e10:
            break
        covariance[free, free] = np.linalg.inv(curvature)
        step = covariance @ (score - penalty @ effects)
        if np.abs(step).max() < 1e-8:
            return CoxFit(effects, covariance, value, distinct, counts)
        effects = effects + step / max(1, np.abs(step).max())
    raise CannotFit(
        "The sizes' Cox model has no finite estimate: a group is empty, or all its sizes lie "
        "beyond the others'. Use fewer groups, or a penalty."
    )


def arjas_curve(fit: CoxFit, groups: Bools) -> tuple[Floats, Floats]:
    """For the chosen groups, the sizes seen up to each size and the number that the model expects.

    The curve follows the diagonal if the hazards are proportional.
    """
    steps = np.diff(fit.tied_baseline(), prepend=0)
    ends = -np.expm1(-np.outer(steps, np.exp(fit.effects[groups])))
    expected = (fit.at_risk[:, groups] * ends).sum(axis=1)
    return np.cumsum(fit.counts[:, groups].sum(axis=1)), np.cumsum(expected)


def _at_risk(counts: Floats) -> Floats:
    return np.cumsum(counts[::-1], axis=0)[::-1]


def _partial_likelihood(
    counts: Floats, effects: Floats, ties: Ties
) -> tuple[float, Floats, Floats]:
    ending, risk = counts * np.exp(effects), _at_risk(counts) * np.exp(effects)
    tied = counts.sum(axis=1).astype(np.int64)
    size = np.repeat(np.arange(len(tied)), tied)
    # Efron takes the tied sizes out of the risk set a fraction at a time.
    gone = (
        (np.arange(len(size)) - (np.cumsum(tied) - tied)[size]) / tied[size] * (ties == Ties.EFRON)
    )
    inverse = 1 / (risk.sum(axis=1)[size] - gone * ending.sum(axis=1)[size])

    def by_size(values: Floats) -> Floats:
        return np.bincount(size, values).astype(float)

    expected = by_size(inverse) @ risk - by_size(gone * inverse) @ ending
    cross = (risk.T * by_size(gone * inverse**2)) @ ending
    squares = (risk.T * by_size(inverse**2)) @ risk - cross - cross.T
    squares += (ending.T * by_size((gone * inverse) ** 2)) @ ending
    value = counts.sum(axis=0) @ effects + np.log(inverse).sum()
    return float(value), counts.sum(axis=0) - expected, np.diag(expected) - squares
