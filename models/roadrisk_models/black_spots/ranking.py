"""Each site's expected cost and rank, with their uncertainty."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaincinv

from roadrisk_models.arrays import Floats, Ints
from roadrisk_models.black_spots.convergence import diagnose
from roadrisk_models.black_spots.gibbs import Chain, log_gamma_draws
from roadrisk_models.black_spots.priors import Priors
from roadrisk_models.black_spots.record import PART_FIGURES, AccidentRecord
from roadrisk_models.errors import CannotFit

MAX_SITES = 50_000
CHAINS = 4
# Means use every draw. Intervals and diagnostics use this many of each chain, evenly spaced,
# so memory does not grow with the length of the run.
KEPT_DRAWS = 250


@dataclass(frozen=True)
class Sampling:
    """The length of each of the four chains, and the seed."""

    draws: int = 1000
    warm_up: int = 250
    seed: int = 0


@dataclass(frozen=True)
class Ranking:
    """Arrays over the S sites. Rates are per unit of exposure, and rank 1 is the worst."""

    expected_accidents: Floats
    accident_interval: Floats  # [2, S]
    expected_casualties: Floats  # [S, 3]
    severity_interval: Floats | None  # [2, S, 3]: of the casualties per accident, if asked for
    expected_cost: Floats
    cost_interval: Floats  # [2, S]
    mean_rank: Floats
    rank_interval: Ints  # [2, S]
    p_top: Floats  # of being among the worst `top`
    p_above: Floats | None  # of a cost above `threshold`
    r_hat: Floats  # of the rank
    effective_draws: Floats


def rank_sites(
    record: AccidentRecord,
    priors: Priors,
    costs: Sequence[float],
    *,
    top: int = 10,
    threshold: float | None = None,
    level: float = 0.95,
    severities: bool = False,
    sampling: Sampling = Sampling(),
    on_sweep: Callable[[], object] = lambda: None,
) -> Ranking:
    """Rank by accident rate × Σ cost × casualties per accident, anew in every draw.

    `severities` adds intervals of the casualties per accident, for three times the memory.
    """
    _check(record, costs, sampling)
    rng = np.random.default_rng(sampling.seed)
    chain = Chain(record.repeated(CHAINS), priors, rng)
    # The accident rate is conjugate and independent of the rest, so its posterior is exact.
    shape = priors.accident_shape + record.per_site(record.accidents)
    rate = priors.accident_rate + record.exposure
    shapes = np.tile(shape, (CHAINS, 1))
    part_cost = PART_FIGURES @ np.asarray(costs, float)
    summary = _Summary(record.sites, sampling.draws, top, threshold, severities)
    for sweep in range(-sampling.warm_up, sampling.draws):
        chain.sweep()
        if sweep >= 0:
            per_accident = _log_cost(chain.log_rate, part_cost).reshape(CHAINS, -1)
            summary.add(sweep, per_accident + log_gamma_draws(shapes, rate, rng), chain)
        on_sweep()
    return summary.ranking(shape, rate, costs, level)


def agreement(first_cost: Floats, second_cost: Floats) -> Floats:
    """For r = 1..S, the share of the worst r under one cost that are so under the other."""
    places = [np.argsort(np.argsort(-cost, kind="stable")) for cost in (first_cost, second_cost)]
    in_both = np.cumsum(np.bincount(np.maximum(*places), minlength=len(first_cost)))
    return in_both / np.arange(1, len(first_cost) + 1)


def _check(record: AccidentRecord, costs: Sequence[float], sampling: Sampling) -> None:
    if record.sites > MAX_SITES:
        raise CannotFit(
            f"{record.sites:,} sites are more than the limit of {MAX_SITES:,}. "
            "Rank one region at a time, or use larger sites."
        )
    if len(costs) != 3 or not np.isfinite(costs).all() or min(costs) < 0 or max(costs) == 0:
        raise CannotFit("Costs are three numbers, none negative and not all zero.")
    if sampling.draws < 20:
        raise CannotFit("A chain needs at least 20 draws.")


def _log_cost(log_rate: Floats, part_cost: Floats) -> Floats:
    costly = part_cost > 0
    log_rate = log_rate[costly]
    largest = log_rate.max(axis=0)
    return largest + np.log(part_cost[costly] @ np.exp(log_rate - largest))


class _Summary:
    """Running sums over all draws, and a fixed number of the draws themselves."""

    def __init__(
        self, sites: int, draws: int, top: int, threshold: float | None, severities: bool
    ) -> None:
        self._draws, self._top, self._threshold = draws, top, threshold
        self._mean_rate = np.zeros((6, CHAINS * sites))
        self._rank_sum, self._in_top, self._above = np.zeros((3, sites))
        kept = (min(draws, KEPT_DRAWS), CHAINS, sites)
        self._log_costs = np.empty(kept, np.float32)
        self._ranks = np.empty(kept, np.uint16)
        self._severities = np.empty((*kept, 3), np.float32) if severities else None

    def add(self, draw: int, log_cost: Floats, chain: Chain) -> None:
        slot = draw * len(self._ranks) // self._draws
        rank = self._ranks[slot]
        np.put_along_axis(rank, np.argsort(-log_cost), np.arange(1, rank.shape[1] + 1), axis=1)
        self._log_costs[slot] = log_cost
        if self._severities is not None:
            per_accident = np.exp(chain.log_rate).T @ PART_FIGURES
            self._severities[slot] = per_accident.reshape(CHAINS, -1, 3)
        self._mean_rate += chain.mean_rate()
        self._rank_sum += rank.sum(axis=0)
        self._in_top += (rank <= self._top).sum(axis=0)
        if self._threshold is not None:
            self._above += (np.exp(log_cost) > self._threshold).sum(axis=0)

    def ranking(self, shape: Floats, rate: Floats, costs: Sequence[float], level: float) -> Ranking:
        """Given the gamma posterior of each site's accident rate."""
        total, sites, accidents = self._draws * CHAINS, len(shape), shape / rate
        mean_rate = self._mean_rate.reshape(6, CHAINS, sites).sum(axis=1) / total
        casualties = accidents[:, None] * (mean_rate.T @ PART_FIGURES)
        r_hat, effective = diagnose(self._ranks)
        tails = np.array([(1 - level) / 2, (1 + level) / 2])

        def interval(kept: NDArray[Any]) -> Floats:
            draws = kept.reshape(-1, *kept.shape[2:])
            ends = np.quantile(draws, tails, axis=0, method="inverted_cdf", overwrite_input=True)
            return ends.astype(float)

        return Ranking(
            expected_accidents=accidents,
            accident_interval=gammaincinv(shape, tails[:, None]) / rate,
            expected_casualties=casualties,
            severity_interval=None if self._severities is None else interval(self._severities),
            expected_cost=casualties @ np.asarray(costs, float),
            cost_interval=np.exp(interval(self._log_costs)),
            mean_rank=self._rank_sum / total,
            rank_interval=interval(self._ranks).astype(np.int64),
            p_top=self._in_top / total,
            p_above=None if self._threshold is None else self._above / total,
            r_hat=r_hat,
            effective_draws=effective,
        )
