"""Gamma priors for every site's rates, matched to the moments of all the sites.

A prior's rate reads as the exposure, or the number of accidents, that it is worth.
"""

from dataclasses import dataclass

import numpy as np

from roadrisk_models.arrays import Floats
from roadrisk_models.black_spots.record import PAIRS, PART_FIGURES, AccidentRecord
from roadrisk_models.choices import PriorRule
from roadrisk_models.errors import CannotFit

# Per injury accident: Leeds City Council's 2009-2013, rounded.
_USUAL_CASUALTIES = (0.01, 0.15, 1.2)
_SAME_EVERYWHERE = 1e9
_MAX_CLUMPING = 3.0
_MARGIN_SE = 2.0
# A shared part's mean, as a share of the rarer figure's. Both ends keep every shape positive.
_SHARED_RANGE = (0.01, 0.45)


@dataclass(frozen=True)
class Priors:
    """Gamma(shape, rate) for accidents per unit of exposure, and for each part per accident."""

    accident_shape: float
    accident_rate: float
    part_shape: Floats  # [6]
    part_rate: Floats  # [6]

    @property
    def casualties_per_accident(self) -> Floats:
        return self.part_shape / self.part_rate @ PART_FIGURES


def fit_priors(record: AccidentRecord, rule: PriorRule = PriorRule.POOLED) -> Priors:
    accidents = record.per_site(record.accidents)
    if accidents.sum() == 0:
        raise CannotFit("There are no accidents, so there is nothing to rank.")
    mean = accidents.sum() / record.exposure.sum()
    between = _between_variance(accidents, record.exposure)
    if rule is PriorRule.PAPER:
        rate = mean / between if between > 0 else 1.0
        part_mean, part_rate = _paper_parts(record)
    else:
        rate = _capped_rate(mean, between, record.exposure)
        part_mean, part_rate = _pooled_parts(record)
    return Priors(float(mean * rate), float(rate), part_mean * part_rate, part_rate)


def _paper_parts(record: AccidentRecord) -> tuple[Floats, Floats]:
    rate = np.ones(6)
    mean = _part_means(record, rate[3:])
    for figure in range(3):
        between = _between_variance(*record.reported(figure))
        own_between = between - mean[3:] @ PART_FIGURES[3:, figure]
        if own_between > 0:
            rate[figure] = mean[figure] / own_between
    return mean, rate


def _pooled_parts(record: AccidentRecord) -> tuple[Floats, Floats]:
    own_rate = np.array([_pooled_rate(*record.reported(figure)) for figure in range(3)])
    shared_rate = np.array([max(own_rate[first], own_rate[second]) for first, second in PAIRS])
    return _part_means(record, shared_rate), np.concatenate([own_rate, shared_rate])


def _pooled_rate(total: Floats, accidents: Floats) -> float:
    """The prior's rate, granting only such differences in severity as chance cannot explain.

    One crash can kill a carful. That scatter grows with a site's accidents, and a lasting
    difference with their square, so a straight line tells the two apart.
    """
    total, accidents = total[accidents > 0], accidents[accidents > 0]
    if len(accidents) == 0:
        return _SAME_EVERYWHERE
    if total.sum() == 0:
        return float(accidents.sum())
    mean = total.sum() / accidents.sum()
    scatter = (total - mean * accidents) ** 2 / accidents
    within = mean
    if np.ptp(accidents) > 0:
        weight = _scatter_variance(accidents, mean, mean) ** -0.5
        _, intercept = np.polyfit(accidents, scatter, 1, w=weight)
        within = np.clip(intercept, mean, _MAX_CLUMPING * mean)
    weight = accidents / _scatter_variance(accidents, mean, within)
    information = weight @ accidents
    between = weight @ (scatter - within) / information
    return _capped_rate(within, between - _MARGIN_SE / np.sqrt(information), accidents)


def _scatter_variance(accidents: Floats, mean: float, within: float) -> Floats:
    """Of (total - mean * accidents)² / accidents, for Poisson clumps of size within / mean."""
    return within**3 / (mean**2 * accidents) + 2 * within**2


def _capped_rate(within: float, between: float, base: Floats) -> float:
    """A prior drawn from the data cannot be worth more than all of the data."""
    return float(min(within / between, base.sum()) if between > 0 else base.sum())


def _between_variance(total: Floats, base: Floats) -> float:
    """The variance of the sites' true rates, from Var(total) = mean * base + it * base²."""
    total, base = total[base > 0], base[base > 0]
    if len(base) < 2:
        return 0.0
    mean = total.sum() / base.sum()
    excess = np.sum((total - mean * base) ** 2 / base) - mean * (len(base) - 1)
    return float(excess / (base.sum() - base @ base / base.sum()))


def _part_means(record: AccidentRecord, shared_rate: Floats) -> Floats:
    """Shared parts from the covariances; each figure's own part makes up its mean."""
    mean = _figure_means(record)
    residual = record.casualties - record.accidents[:, None] * mean
    shared = np.zeros(3)
    for pair, (first, second) in enumerate(PAIRS):
        product = residual[:, first] * residual[:, second]
        usable = ~np.isnan(product) & (record.accidents > 0)
        accidents = record.accidents[usable]
        if usable.any():
            scale = np.sum(1 + accidents / shared_rate[pair])
            shared[pair] = np.sum(product[usable] / accidents) / scale
        rarer = min(mean[first], mean[second])
        shared[pair] = rarer * np.clip(shared[pair] / rarer, *_SHARED_RANGE)
    return np.concatenate([mean - shared @ PART_FIGURES[3:], shared])


def _figure_means(record: AccidentRecord) -> Floats:
    """Casualties per accident. A figure that is never reported is in proportion to the others."""
    total, accidents = np.array([record.reported(figure) for figure in range(3)]).sum(axis=2).T
    known = accidents > 0
    mean = np.array(_USUAL_CASUALTIES)
    # No death so far does not make a death impossible.
    least = np.minimum(0.5, mean * accidents)
    seen = np.maximum(total, least)[known] / accidents[known]
    if known.any():
        mean *= min(seen.sum() / mean[known].sum(), 1.0)
    mean[known] = seen
    return mean
