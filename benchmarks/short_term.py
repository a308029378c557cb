"""The short-term models with their default settings on orange-county and taiwan-freeways."""

import argparse
import resource
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks import real_sites
from benchmarks.real_sites import ORANGE_FIT_UNTIL, ORANGE_TEST_TO, command
from roadrisk.evaluation.days import Days, Resampling
from roadrisk.evaluation.evaluating import evaluate, unseen_history
from roadrisk.evaluation.tables import alarm_sentences
from roadrisk.refit.building import build_model, history_until
from roadrisk.risk.predicting import predict
from roadrisk.risk.registry import required_model
from roadrisk.site import Site
from roadrisk.times import HOUR_S, PERIOD_S, parse_range, parse_time

_ALL_FEBRUARY = "\n[[log.gaps]]\nfrom = 2023-02-01\nto = 2023-03-01\n"


def orange_county() -> None:
    with TemporaryDirectory() as name:
        folder, test = Path(name), ("--from", ORANGE_FIT_UNTIL, "--to", ORANGE_TEST_TO)
        seconds = {
            "init and import": real_sites.set_up(
                folder, "America/Los_Angeles", real_sites.orange_files()
            ),
            "fit": command(folder, "fit", "--until", ORANGE_FIT_UNTIL),
            "predict": command(folder, "predict", *test),
        }
        cpu_s = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        with real_sites.open_folder(folder) as site:
            model = required_model(site)
            span = parse_range(ORANGE_FIT_UNTIL, ORANGE_TEST_TO, site.zone)
            found = evaluate(model, unseen_history(site, *span, model))
    print("orange-county (Caltrans PeMS, California Highway Patrol)")
    steps = ", ".join(f"{step} {took:.1f} s" for step, took in seconds.items())
    print(f"{steps}; together {sum(seconds.values()):.1f} s, of CPU {cpu_s:.1f} s")
    for title in ("model", "without_traffic", "baseline", "multiproportional"):
        skill = getattr(found, title)
        print(
            f"{title:18} bits {skill.bits.text('.3f')}  AUC {skill.auc.text('.3f')}  top 20 % "
            f"{skill.caught_top_20_pct.text('.0%')}  O/E {skill.observed_over_expected.text()}"
        )
    for lag in found.lags:
        print(f"{lag.minutes:2} min older: bits {lag.bits.text()}")
    for part in found.by_horizon:
        print(f"{part.name} horizon: O/E {part.model.observed_over_expected.text()}")
    print(*found.findings, *alarm_sentences(found), sep="\n")


def by_section_hour(site: Site, until: str) -> str:
    """Poisson bits for each crash over every section-hour of September and October."""
    model = build_model(history_until(site, parse_time(until, site.zone)))
    history = unseen_history(site, *parse_range("2023-09-01", "2023-11-01", site.zone), model)
    rates = np.vstack([-np.log1p(-predict(model, s).probability) for s in history.scenes()])
    expected, counts = (
        each.reshape(-1, HOUR_S // PERIOD_S, history.sections).sum(axis=1)
        for each in (rates, history.counts(history.start, len(rates)))
    )
    gain = counts * np.log(expected / counts.mean()) - expected + counts.mean()
    days = len(Days(history.start, history.end, site.zone))
    gained, crashes, means = (a.reshape(days, -1).sum(axis=1) for a in (gain, counts, expected))
    resampling = Resampling(np.ones(days, bool))
    return (
        f"{resampling.ratio(gained / np.log(2), crashes).text('.3f')} bits, "
        f"O/E {resampling.ratio(crashes, means).text()}, {crashes.sum():,} crashes"
    )


def taiwan_freeways() -> None:
    print("taiwan-freeways (Freeway Bureau)")
    for title, gaps, until in (
        ("January and March to July", _ALL_FEBRUARY, "2023-08-01"),
        ("January to August, gaps declared", real_sites.TAIWAN_GAPS, "2023-09-01"),
        ("January to August, gaps not declared", "", "2023-09-01"),
    ):
        with real_sites.real_site("Asia/Taipei", real_sites.taiwan_files(), gaps) as site:
            print(f"{title}: {by_section_hour(site, until)}", flush=True)


if __name__ == "__main__":
    parts = {"orange-county": orange_county, "taiwan-freeways": taiwan_freeways}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    only = parser.parse_args().only
    for part in [only] if only else parts:
        parts[part]()
