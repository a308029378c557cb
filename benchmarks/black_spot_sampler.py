"""Is the black-spot sampler right? Exact enumeration and simulation-based calibration.

All data here are simulated. Run: python -m benchmarks.black_spot_sampler
"""

import itertools
from collections import Counter

import numpy as np
from scipy import stats
from scipy.special import gammaln

from roadrisk_models.black_spots import AccidentRecord, Priors
from roadrisk_models.black_spots.gibbs import Chain
from roadrisk_models.black_spots.record import PAIRS, PART_FIGURES

PRIORS = Priors(4.0, 1.0, np.array([1.0, 1.5, 3.0, 0.8, 0.6, 1.2]), np.array([3.0, 2, 2, 2, 3, 2]))
PARTS = ["deaths", "severe", "light", "deaths+severe", "deaths+light", "severe+light"]


class PrintedChain(Chain):
    """The conditional as the paper prints it: no accident count, and no other shared parts."""

    def shared_log_weight(self, pair, tally, value):
        first, second = PAIRS[pair]
        log_odds = self.log_rate[3 + pair] - self.log_rate[first] - self.log_rate[second]
        left = self.record.casualties[tally][:, [first, second]].T - value
        log_weight = value * log_odds[self.record.site[tally]] - gammaln(value + 1)
        log_weight -= gammaln(np.maximum(left, 0) + 1).sum(axis=0)
        # As printed it can make a part negative. Forbidding that is the kindest reading.
        possible = np.isfinite(super().shared_log_weight(pair, tally, value))
        return np.where(possible, log_weight, -np.inf)


def exact_posterior(accidents, casualties, priors=PRIORS):
    """P(shared parts | one site's data), with the rates integrated out."""
    success = priors.part_rate / (priors.part_rate + accidents)
    ranges = [range(min(casualties[a], casualties[b]) + 1) for a, b in PAIRS]
    shared = np.array(list(itertools.product(*ranges)))
    parts = np.column_stack([casualties - shared @ PART_FIGURES[3:], shared])
    weight = stats.nbinom.pmf(parts, priors.part_shape, success).prod(axis=1)
    return dict(zip(map(tuple, shared), weight / weight.sum(), strict=True))


def distance_from_exact(sampler, accidents, casualties, chains, sweeps=40):
    """Total variation between the exact posterior and the last states of independent chains."""
    record = AccidentRecord.of_sites([accidents], [casualties]).repeated(chains)
    chain = sampler(record, PRIORS, np.random.default_rng(0))
    for _ in range(sweeps):
        chain.sweep()
    seen = Counter(map(tuple, chain.parts[3:].T))
    exact = exact_posterior(accidents, np.array(casualties))
    return sum(abs(seen[state] / chains - exact.get(state, 0)) for state in {*exact, *seen}) / 2


def calibration(sampler, sites, unknown_share=0.0, draws=9, thinning=15):
    """For each part's rate, the p-value that the truth's rank among the draws is uniform."""
    rng = np.random.default_rng(1)
    truth = rng.gamma(PRIORS.part_shape, 1 / PRIORS.part_rate, (sites, 6))
    accidents = rng.poisson(rng.gamma(PRIORS.accident_shape, 1 / PRIORS.accident_rate, sites))
    site = np.repeat(np.arange(sites), accidents)
    casualties = (rng.poisson(truth[site]) @ PART_FIGURES).astype(float)
    casualties[rng.random(casualties.shape) < unknown_share] = np.nan
    chain = sampler(AccidentRecord.of_accidents(site, casualties, np.ones(sites)), PRIORS, rng)
    ranks = np.zeros((6, sites), int)
    for sweep in range(1 - 2 * thinning, draws * thinning + 1):
        chain.sweep()
        if sweep > 0 and sweep % thinning == 0:
            ranks += np.exp(chain.log_rate) < truth.T
    return np.array([stats.chisquare(np.bincount(r, minlength=draws + 1)).pvalue for r in ranks])


def main():
    print(
        "Distance from exact enumeration: 3 accidents; 2 deaths, 3 severe, 5 light; 100,000 chains"
    )
    for sampler in (Chain, PrintedChain):
        print(f"  {sampler.__name__:13} {distance_from_exact(sampler, 3, (2, 3, 5), 100_000):.4f}")
    print("Calibration on 5,000 simulated sites, p-values for", ", ".join(PARTS))
    for sampler, unknown in ((Chain, 0.0), (Chain, 0.3), (PrintedChain, 0.0)):
        p_values = " ".join(f"{p:8.2g}" for p in calibration(sampler, 5000, unknown, 19, 30))
        print(f"  {sampler.__name__:13} {unknown:4.0%} unknown {p_values}")


if __name__ == "__main__":
    main()
