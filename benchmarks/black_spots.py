"""Do the black spots of one period hold the cost of the next, and how long does ranking take?

Leeds City Council's accidents. Run: python -m benchmarks.black_spots
"""

import io
import itertools
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.shared_data import shared
from roadrisk.safety.black_spots.clusters import cluster
from roadrisk.safety.black_spots.places import FIGURES
from roadrisk.settings.safety import NAMED_COSTS
from roadrisk_models.black_spots import AccidentRecord, PriorRule, Sampling, fit_priors, rank_sites

WORST = 100


def run(table, *options):
    """The command's table, its wall and CPU seconds, and its peak memory in MB."""
    began = time.perf_counter()
    command = [sys.executable, "-m", "roadrisk", "blackspots", "--table", table, *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
        output = child.stdout.read()
        _, _, usage = os.wait4(child.pid, 0)
    wall_s, cpu_s = time.perf_counter() - began, usage.ru_utime + usage.ru_stime
    return pl.read_csv(io.BytesIO(output)), wall_s, cpu_s, usage.ru_maxrss / 1024


def cost(sites, costs):
    return sites.select(FIGURES).to_numpy() @ np.array(NAMED_COSTS[costs])


def held(score, later_cost):
    """The later cost's share at the worst sites: its mean, least and most over ties at the cut."""
    cut = np.sort(score)[-WORST]
    sure, tied = later_cost[score > cut].sum(), np.sort(later_cost[score == cut])
    room = WORST - (score > cut).sum()
    shares = [room * tied.mean(), tied[:room].sum(), tied[-room:].sum()]
    return (sure + np.array(shares)) / later_cost.sum()


def within_the_first_period():
    """Three of the years 2009-2013 against the other two: how the default rule was chosen."""
    log = pl.read_csv(shared("data/leeds/incidents.csv")).filter(pl.col("time") < "2014")
    years, casualties = log["time"].str.head(4).to_numpy(), log.select(FIGURES).to_numpy() * 1.0
    site, centres = cluster(log["lat"].to_numpy(), log["lon"].to_numpy(), 100)
    shares = {}
    for chosen in itertools.combinations(sorted(set(years)), 3):
        known = np.isin(years, chosen)
        record = AccidentRecord.of_accidents(site[known], casualties[known], np.ones(len(centres)))
        expected = {
            rule: rank_sites(record, fit_priors(record, rule), (1, 1, 1), sampling=Sampling(40, 20))
            for rule in PriorRule
        }
        for name, costs in NAMED_COSTS.items():
            later = np.bincount(site[~known], casualties[~known] @ costs, len(centres))
            scores = {rule: found.expected_casualties @ costs for rule, found in expected.items()}
            for rule, score in {"count": record.per_site(record.accidents), **scores}.items():
                shares.setdefault((name, rule), []).append(held(score, later)[0])
    for (name, rule), values in shares.items():
        print(f"  {name:8} {rule:8} {np.mean(values):.2%}")


def against_the_next_period():
    table = shared("data/leeds/sites-2009-2013.csv")
    first = pl.read_csv(table).sort("site_id")
    second = pl.read_csv(shared("data/leeds/sites-2014-2018.csv")).sort("site_id")
    for costs in NAMED_COSTS:
        later = cost(second, costs)
        for name, score in (
            ("observed", cost(first, costs)),
            ("count", first["accidents"].to_numpy()),
        ):
            mean, least, most = held(score, later)
            print(f"  {costs:8} {name:8} {mean:.2%} (ties allow {least:.2%} to {most:.2%})")
        for rule in PriorRule:
            ranked, *_ = run(table, "--costs", costs, "--prior", rule)
            share = held(ranked.sort("site_id")["expected_cost"].to_numpy(), later)[0]
            print(f"  {costs:8} {rule:8} {share:.2%}, largest R-hat {ranked['r_hat'].max():.3f}")


def speed():
    table = shared("data/leeds/sites-2009-2013.csv")
    with tempfile.TemporaryDirectory() as folder:
        sample = Path(folder, "sample.csv")
        pl.read_csv(table).sample(519, seed=0).write_csv(sample)
        for sites, draws in ((sample, "1000"), (table, "1000"), (table, "4000")):
            ranked, wall_s, cpu_s, peak_mb = run(sites, "--draws", draws)
            print(
                f"  {ranked.height:5} sites, {draws} draws: "
                f"{wall_s:.1f} s, {cpu_s:.1f} s of CPU, {peak_mb:.0f} MB"
            )


def main():
    print(f"Share of the cost at the worst {WORST}, within 2009-2013 (mean of 10 splits)")
    within_the_first_period()
    print(f"Share of 2014-2018's cost at the worst {WORST} of 2009-2013")
    against_the_next_period()
    print("The whole command")
    speed()


if __name__ == "__main__":
    main()
