"""Simulated incidents from known laws over orange-county's real traffic: how much is recovered?

Bits are expectations under the true law over the test days, so they hold no noise of the test.
"""

import argparse
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import lightgbm
import numpy as np
import polars as pl
from scipy.special import expit, xlogy

from benchmarks.real_sites import ORANGE_FIT_UNTIL, ORANGE_TEST_TO, orange_files, real_site
from roadrisk.conditions.scene import Scene
from roadrisk.evaluation.evaluating import evaluate
from roadrisk.refit.building import build_model
from roadrisk.risk.history import History
from roadrisk.risk.predicting import predict
from roadrisk.site import Site
from roadrisk.times import DAY_S, PERIOD_S, parse_time
from roadrisk_models.arrays import Bools, Floats
from roadrisk_models.families import LOGISTIC
from roadrisk_models.pooling import Prior, SectionColumns, fit_pooled

ZONE = "America/Los_Angeles"
TREE_INPUTS = (
    *("section", "length_km", "lanes", "hour", "weekday", "speed_kmh", "volume_vph"),
    *("volume_per_lane_vph", "occupancy_pct", "occupancy_behind_pct", "speed_drop_ahead_kmh"),
    *("speed_drop_behind_kmh", "speed_change_kmh", "speed_swing_kmh"),
)


@dataclass(frozen=True)
class Road:
    """The 28 days as arrays [periods, sections]."""

    history: History
    scenes: list[Scene]
    split: int
    incidents: int

    @classmethod
    def of(cls, site: Site, incidents: int) -> "Road":
        history = History.of(site, 0, parse_time(ORANGE_TEST_TO, site.zone))
        return cls(
            history, list(history.scenes()), parse_time(ORANGE_FIT_UNTIL, site.zone), incidents
        )

    @property
    def times(self) -> np.ndarray:
        return np.concatenate([scene.times for scene in self.scenes])

    def __getitem__(self, name: str) -> Floats:
        return np.vstack([scene.value(name) for scene in self.scenes])

    def known(self, name: str, otherwise: float = 0.0) -> Floats:
        return np.nan_to_num(self[name], nan=otherwise)

    def with_incidents(self, happened: Bools, generator: np.random.Generator) -> History:
        periods, keys = np.nonzero(happened)
        times = self.times[periods] + generator.integers(0, PERIOD_S, len(keys))
        incidents = pl.DataFrame({"time": times, "section_key": keys}).with_columns(
            type=pl.lit("crash"), lanes_blocked=pl.lit(1), duration_min=pl.lit(30.0)
        )
        return replace(self.history, incidents=incidents.sort("time"))


def _rush(road: Road) -> Floats:
    hour = road["hour"]
    return 0.6 * np.exp(-(((hour - 8) / 1.5) ** 2)) + 0.9 * np.exp(-(((hour - 17) / 2.5) ** 2))


class Law(NamedTuple):
    """The log rate for a km: the sum of `parts`, and normal section effects of this `spread`."""

    spread: float
    parts: Callable[[Road], list[Floats]]


LAWS = {
    "thresholds": Law(
        0.0, lambda r: [2.0 * (r["speed_kmh"] < 70), 1.5 * (r["speed_drop_ahead_kmh"] > 15)]
    ),
    "speed differences": Law(
        0.0,
        lambda r: [
            0.07 * np.clip(r.known("speed_drop_ahead_kmh"), 0, 50),
            0.06 * np.clip(np.abs(r.known("speed_change_kmh")), 0, 25),
        ],
    ),
    "section effects": Law(
        0.8, lambda r: [0.04 * np.minimum(r.known("occupancy_pct", 8), 40), _rush(r)]
    ),
    "all of these": Law(
        0.5,
        lambda r: [
            1.0 * (r["occupancy_pct"] > 18),
            0.03 * np.clip(r.known("speed_drop_ahead_kmh"), 0, 70),
            0.5 * r.known("volume_per_lane_vph", 800) / 1000,
            _rush(r),
        ],
    ),
    "weak thresholds": Law(
        0.3, lambda r: [1.4 * (r["speed_kmh"] < 60), 1.0 * (r["speed_drop_ahead_kmh"] > 20)]
    ),
    "no traffic": Law(0.8, lambda r: [1.5 * _rush(r)]),
}


def draw(road: Road, law: Law, generator: np.random.Generator) -> tuple[Floats, Bools]:
    own = generator.normal(scale=law.spread, size=road.history.sections)
    rate = road["length_km"] * np.exp(sum(law.parts(road)) + own)
    truth = rate * road.incidents / rate[road.times < road.split].sum()
    return truth, generator.random(truth.shape) < truth


def told_the_form(road: Road, law: Law, happened: Bools) -> Floats:
    """A fit that knows the law's exact form and spread: about the most that the data allow."""
    earlier, sections = road.times < road.split, road.history.sections
    x = np.stack([np.ones(happened.shape), *law.parts(road)], axis=-1)
    offset = np.log(road["length_km"])

    def by_section(values: np.ndarray) -> np.ndarray:
        return values[earlier].swapaxes(0, 1).reshape(-1, *values.shape[2:])

    section = np.repeat(np.arange(sections), earlier.sum())
    spread = Prior(1, max(law.spread, 1e-3), fixed=True)
    own = SectionColumns(np.ones((len(section), 1)), section, np.zeros(sections, bool), [spread])
    priors = [Prior(x.shape[-1], 100.0, fixed=True)]
    y = by_section(happened).astype(float)
    fit = fit_pooled(by_section(x), y, LOGISTIC, priors, own, offset=by_section(offset))
    return expit(offset + x @ fit.coefficients + fit.effects[:, 0])[~earlier]


def expected_bits(truth: Floats, probability: Floats | float) -> float:
    def log_likelihood(p: Floats | float) -> float:
        return float(np.sum(xlogy(truth, p) + xlogy(1 - truth, 1 - p)))

    return (log_likelihood(probability) - log_likelihood(truth.mean())) / truth.sum() / np.log(2)


def boosted(road: Road, happened: Bools) -> Floats:
    """LightGBM with small trees, as many as suit the last four fitting days."""
    x = np.stack([road[name] for name in TREE_INPUTS], axis=-1).astype(np.float32)
    # The same thinning of quiet periods as our own fit has.
    share = 0.1
    kept = happened | (np.random.default_rng(1000).random(happened.shape) < share)
    offset = np.log(road["length_km"] * happened.mean() / road["length_km"].mean())

    def part(start: int, end: int) -> lightgbm.Dataset:
        rows = kept & ((road.times >= start) & (road.times < end))[:, None]
        start_from = offset[rows] - np.log(share)
        return lightgbm.Dataset(
            x[rows], happened[rows], init_score=start_from, categorical_feature=[0]
        )

    options = {"objective": "binary", "learning_rate": 0.05, "num_leaves": 4, "verbose": -1}
    options |= {"min_data_in_leaf": 100, "lambda_l2": 5, "seed": 0, "num_threads": 1}
    stop = road.split - 4 * DAY_S
    trial = lightgbm.train(
        options,
        part(0, stop),
        1000,
        valid_sets=[part(stop, road.split)],
        callbacks=[lightgbm.early_stopping(50, verbose=False)],
    )
    trees = lightgbm.train(options, part(0, road.split), trial.best_iteration)
    later = road.times >= road.split
    raw = trees.predict(x[later].reshape(-1, len(TREE_INPUTS)), raw_score=True)
    return expit(np.reshape(raw, offset[later].shape) + offset[later])


def recoveries(road: Road, law: Law, seeds: int) -> Iterator[list[float]]:
    later = road.times >= road.split
    for seed in range(seeds):
        generator = np.random.default_rng(seed)
        truth, happened = draw(road, law, generator)
        model = build_model(road.with_incidents(happened, generator).between(0, road.split))
        ours = np.vstack([predict(model, scene).probability for scene in road.scenes])[later]
        true = truth[later]
        rivals = boosted(road, happened), told_the_form(road, law, happened)
        yield [expected_bits(true, probability) for probability in (true, ours, *rivals)]


def verdict(history: History, split: int) -> str:
    model = build_model(history.between(0, split))
    found = evaluate(model, history.between(split, history.end))
    return f"{found.verdict}. {found.findings[-1]}"


def slowed_readings(road: Road, incidents: pl.DataFrame) -> pl.DataFrame:
    """The real readings, with a queue on each incident's section from 10 minutes before it."""
    slowed = np.zeros((len(road.times), road.history.sections))
    for time, key in incidents.select("time", "section_key").iter_rows():
        overlap = np.minimum(road.times + PERIOD_S, time + 1200) - np.maximum(
            road.times, time - 600
        )
        slowed[:, key] = np.maximum(slowed[:, key], overlap / PERIOD_S)
    keys = road.history.site.network().detectors.select("detector_id", "section_key")
    readings = pl.read_parquet(orange_files()["readings"]).cast({"detector_id": pl.String})
    readings = readings.join(keys, on="detector_id")
    periods = (readings["time"].dt.epoch("s").to_numpy() - road.times[0]) // PERIOD_S
    share = pl.Series(slowed[periods, readings["section_key"].to_numpy()])
    return readings.drop("section_key").with_columns(
        pl.col("speed_kmh") * (1 - 0.6 * share),
        (pl.col("occupancy_pct") * (1 + 1.5 * share)).clip(0, 70),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--incidents", type=int, default=1500, help="in the fitting days")
    options = parser.parse_args()
    seeds = options.seeds
    with real_site(ZONE, orange_files()) as site, TemporaryDirectory() as folder:
        road = Road.of(site, options.incidents)
        print(f"Simulated: about {road.incidents:,} incidents in 18 fitting days; {seeds} seeds")
        print(f"{'law':18}{'true bits':>10}{'ours':>10}{'LightGBM':>10}{'told the form':>15}")
        for name, law in LAWS.items():
            true, *found = np.mean(list(recoveries(road, law, seeds)), axis=0)
            ours, trees, told = np.array(found) / true
            print(f"{name:18}{true:10.2f}{ours:10.1%}{trees:10.1%}{told:15.1%}", flush=True)

        generator = np.random.default_rng(0)
        for name in ("thresholds", "speed differences", "no traffic"):
            history = road.with_incidents(draw(road, LAWS[name], generator)[1], generator)
            print(f"\n{name}: {verdict(history, road.split)}")
        # The last law ignores traffic; now its incidents slow the traffic before they are logged.
        readings = Path(folder, "readings.parquet")
        slowed_readings(road, history.incidents).write_parquet(readings)
        with real_site(ZONE, orange_files() | {"readings": readings}) as slowed:
            print(f"\nlate log: {verdict(replace(history, site=slowed), road.split)}")


if __name__ == "__main__":
    main()
