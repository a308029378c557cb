"""Safety functions on Washington's roads (WSDOT, through FHWA's HSIS), and the coverage of
their intervals on counts simulated for the same roads.

Run: python -m benchmarks.safety_functions
"""

import numpy as np
import polars as pl

from benchmarks.shared_data import shared
from roadrisk.safety.functions.fitting import fit_function
from roadrisk.safety.functions.predicting import described_sites, predictions
from roadrisk.safety.functions.sources import from_table
from roadrisk.tables.table_file import TableFile
from roadrisk_models.counts import CountFamily, fit_counts, intervals, overdispersion_test

FORMULA = "Total_crashes ~ log(AADT) + log(Length)"
SITES = [
    f"AADT={aadt},Length={miles}"
    for aadt, miles in ((1000, 0.5), (4000, 0.5), (5000, 0.5), (15000, 1))
]
ROUNDS = 1000
NEW_SITES_A_ROUND = 100


def washington():
    source = from_table(TableFile(shared("data/reference/washington-roads.csv")), FORMULA, None)
    return fit_function(*source, CountFamily.NEGATIVE_BINOMIAL)


def coverage(truth, x, new, level, rng):
    """Refit on simulated counts, and see how often each interval holds what it is for."""

    def safeties(mean, size):
        return mean * rng.gamma(truth.k, 1 / truth.k, size)

    hits = []
    for _ in range(ROUNDS):
        fit = fit_counts(x, rng.poisson(safeties(truth.mean(x), len(x))), truth.family)
        found, mean = intervals(fit, new, level=level), truth.mean(new)
        safety = safeties(mean, (NEW_SITES_A_ROUND, len(new)))
        count = rng.poisson(safety)
        cases = {
            "mean": (mean[None], found.mean_interval),
            "safety, Wood": (safety, found.safety_interval),
            "safety, exact": (safety, found.exact_safety_interval),
            "count, Wood's bound": (count, (0, found.count_bound)),
            "count, exact bound": (count, (0, found.exact_count_bound)),
            "count, exact interval": (count, found.exact_count_interval),
        }
        hits.append([((low <= v) & (v <= high)).mean(axis=0) for v, (low, high) in cases.values()])
    return dict(zip(cases, np.mean(hits, axis=0), strict=True))


def false_overdispersion(poisson, x, rng):
    def p_value(y):
        families = (CountFamily.POISSON, CountFamily.NEGATIVE_BINOMIAL)
        return overdispersion_test(*(fit_counts(x, y, family) for family in families)).p_value

    return np.mean([p_value(rng.poisson(poisson.mean(x))) < 0.05 for _ in range(ROUNDS)])


def main():
    function, sites = washington(), described_sites(SITES)
    for family, fit in function.fits.items():
        print(
            f"{family:18} {fit.coefficients.round(4)} log-likelihood {fit.log_likelihood:.3f} "
            f"AIC {fit.aic:.1f} 1/k {1 / fit.k:.3f} zero share {fit.zero_share:.3f}"
        )
    with pl.Config(tbl_cols=-1, tbl_width_chars=220, float_precision=3):
        print(predictions(function, sites, 0.95))
    x, new = function.design.matrix(function.rows), function.design.matrix(sites)
    rng = np.random.default_rng(0)
    for level in (0.95, 0.8):
        print(f"Coverage at {level:.0%} of those four sites, in {ROUNDS} simulated refits")
        for name, shares in coverage(function.fit, x, new, level, rng).items():
            print(f"  {name:22}", *(f"{share:7.1%}" for share in shares))
    size = false_overdispersion(function.fits[CountFamily.POISSON], x, rng)
    print(f"Simulated Poisson counts called overdispersed at 5 %: {size:.1%}")


if __name__ == "__main__":
    main()
