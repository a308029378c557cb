"""Gibbs sampling of the trivariate Poisson model, for all sites at once.

Given x accidents, part c of a site is Poisson(rate_c * x), and each casualty figure is its
own part plus the two that it shares. The sampler alternates between the rates given the
parts, which are gamma, and each shared part given the rest, which is a finite table.
"""

import numpy as np
from scipy.special import expit, gammaln

from roadrisk_models.arrays import Floats, Ints
from roadrisk_models.black_spots.priors import Priors
from roadrisk_models.black_spots.record import PAIRS, PART_FIGURES, AccidentRecord

# A longer table is cut to a window placed at random around the current value. That is still
# a Gibbs step, and a site with thousands of casualties costs no more than one with dozens.
_WINDOW = 32


def log_gamma_draws(shape: Floats, rate: Floats, rng: np.random.Generator) -> Floats:
    """Logarithms of gamma draws. At shape 0.002, a fifth of the draws themselves underflow."""
    boosted = rng.standard_gamma(shape + 1)
    return np.log(boosted / rate) - rng.standard_exponential(shape.shape) / shape


class Chain:
    """One chain for each site of the record; `log_rate` [6, S] is the current draw."""

    def __init__(self, record: AccidentRecord, priors: Priors, rng: np.random.Generator) -> None:
        self.record, self.priors, self.rng = record, priors, rng
        known = ~np.isnan(record.casualties.T)
        figures = np.nan_to_num(record.casualties.T).astype(np.int64)
        self.parts = np.concatenate([figures, np.zeros_like(figures)])  # [6, T]
        # An accident bears on a part if it reports a figure that the part counts toward.
        bearing = (PART_FIGURES @ known > 0) * record.accidents
        self._rate = priors.part_rate[:, None] + [record.per_site(row) for row in bearing]
        self._log_factorial = gammaln(np.arange(figures.max(initial=0) + 1) + 1)
        self._tables = [_Tables(np.minimum(figures[a], figures[b])) for a, b in PAIRS]
        self._lone = [
            (pair, seen, np.flatnonzero((figures[seen] > 0) & ~known[unseen]))
            for pair, both in enumerate(PAIRS)
            for seen, unseen in (both, both[::-1])
        ]
        self._scatter_start()
        self._draw_rates()

    def sweep(self) -> None:
        for pair in range(3):
            self._draw_shared(pair)
        for pair, figure, tallies in self._lone:
            self._draw_shared_with_unknown(pair, figure, tallies)
        self._draw_rates()

    def mean_rate(self) -> Floats:
        """The rates' mean given the current parts: an average of these beats one of draws."""
        return self._shape / self._rate

    def shared_log_weight(self, pair: int, tally: Ints, value: Ints) -> Floats:
        """log P(shared part = value | the rest), up to a constant, for each (tally, value).

        P(j) ∝ (shared rate / (first rate * second rate * x))**j / (j! (m - j)! (n - j)!),
        where m and n are the two figures less their other shared parts.
        """
        first, second = PAIRS[pair]
        site = self.record.site[tally]
        log_odds = self.log_rate[3 + pair] - self.log_rate[first] - self.log_rate[second]
        log_odds = log_odds[site] - np.log(self.record.accidents[tally])
        freed = self.parts[3 + pair][tally] - value
        split = np.stack(
            [value, self.parts[first][tally] + freed, self.parts[second][tally] + freed]
        )
        log_weight = value * log_odds - self._log_factorial.take(split, mode="clip").sum(axis=0)
        return np.where(split.min(axis=0) >= 0, log_weight, -np.inf)

    def _scatter_start(self) -> None:
        """Start far and wide, so that chains which agree have truly forgotten their start."""
        for pair, (first, second) in enumerate(PAIRS):
            shared = self.rng.integers(np.minimum(self.parts[first], self.parts[second]) + 1)
            self._move(pair, np.arange(len(shared)), shared)

    def _draw_rates(self) -> None:
        totals = [self.record.per_site(part) for part in self.parts]
        self._shape = self.priors.part_shape[:, None] + totals
        self.log_rate = log_gamma_draws(self._shape, self._rate, self.rng)

    def _draw_shared(self, pair: int) -> None:
        tables = self._tables[pair]
        if len(tables.tallies) == 0:
            return
        value = tables.values(self.parts[3 + pair][tables.tallies], self.rng)
        log_weight = self.shared_log_weight(pair, tables.entry_tally, value)
        self._move(pair, tables.tallies, value[tables.choose(log_weight, self.rng)])

    def _draw_shared_with_unknown(self, pair: int, figure: int, tallies: Ints) -> None:
        """With the pair's other figure unknown, the table is a binomial's."""
        if len(tallies) == 0:
            return
        site = self.record.site[tallies]
        both = self.parts[figure, tallies] + self.parts[3 + pair, tallies]
        chance = expit(self.log_rate[3 + pair, site] - self.log_rate[figure, site])
        shared = self.rng.binomial(both, chance)
        self.parts[3 + pair, tallies], self.parts[figure, tallies] = shared, both - shared

    def _move(self, pair: int, tallies: Ints, shared: Ints) -> None:
        change = shared - self.parts[3 + pair][tallies]
        self.parts[3 + pair][tallies] = shared
        for figure in PAIRS[pair]:
            self.parts[figure][tallies] -= change


class _Tables:
    """The values that one shared part can take in each tally, laid end to end."""

    def __init__(self, largest: Ints) -> None:
        self.tallies = np.flatnonzero(largest > 0)
        self._windowed = largest[self.tallies] >= _WINDOW
        self._sizes = np.minimum(largest[self.tallies] + 1, _WINDOW)
        self._starts = np.cumsum(self._sizes) - self._sizes
        self.entry_tally = np.repeat(self.tallies, self._sizes)
        self._place = np.arange(self._sizes.sum()) - np.repeat(self._starts, self._sizes)

    def values(self, current: Ints, rng: np.random.Generator) -> Ints:
        if not self._windowed.any():
            return self._place
        lowest = np.where(self._windowed, current - rng.integers(_WINDOW, size=len(current)), 0)
        return self._place + np.repeat(lowest, self._sizes)

    def choose(self, log_weight: Floats, rng: np.random.Generator) -> Ints:
        """One entry of each table, by its weight (the Gumbel-max trick)."""
        score = log_weight + rng.gumbel(size=len(log_weight))
        best = np.repeat(np.maximum.reduceat(score, self._starts), self._sizes)
        return self._starts + np.maximum.reduceat(self._place * (score == best), self._starts)
