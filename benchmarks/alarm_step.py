"""What one step of the alarms costs on 10,000 sections, calm and in a flood, on SQLite.

    python -m benchmarks.alarm_step

The model that gives the alarms their reasons is fitted on the demo's simulated roads.
"""

import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

from benchmarks.alarm_load import simulated
from roadrisk.alarms.listing import open_alarms
from roadrisk.alarms.watch import watch
from roadrisk.batch import Batch
from roadrisk.clock import FixedClock
from roadrisk.conditions.scene import Scene
from roadrisk.intake.load import load
from roadrisk.kinds import Kind, Status
from roadrisk.refit.fitting import fit_site
from roadrisk.risk.fitted import FittedModel
from roadrisk.risk.predicting import Risk, predict
from roadrisk.settings.root import Settings
from roadrisk.site import Site
from roadrisk.times import CYCLE_S

SECTIONS = 10_000
THRESHOLD = 0.01


def lay_roads(site: Site) -> None:
    key = pl.int_range(SECTIONS)
    rows = pl.select(
        section_id=key.cast(pl.String),
        road=(key // 100).cast(pl.String),
        direction=pl.lit("N"),
        start_km=key % 100 * 1.0,
        end_km=key % 100 + 1.0,
    )
    load(site, [Batch(Kind.SECTIONS, rows, "made up")])


def step_ms(site: Site, clock: FixedClock, model: FittedModel, alarms: int) -> float:
    """CPU time of the next cycle's step, with this many separate sections over the threshold."""
    clock.time += CYCLE_S
    ones = np.ones((1, SECTIONS))
    columns = {"volume_vph": 3000 * ones, "speed_kmh": 90 * ones}
    scene = Scene(site.network(), site.zone, np.array([site.now()]), columns)
    predict(model, scene)  # As in a cycle, the scene's variables are derived before the step.
    probability = THRESHOLD * np.random.default_rng(site.now()).uniform(0.1, 0.2, ones.shape)
    probability[0, : 5 * alarms : 5] += THRESHOLD
    risk = Risk(probability, Status.LIVE.code * ones, 0.001 * ones, probability / 0.001)
    began = time.process_time()
    watch(site, model, scene, risk, THRESHOLD * ones)
    return 1000 * (time.process_time() - began)


def main() -> None:
    with simulated(live_days=0, days=0) as (small, start, _):
        model, _ = fit_site(small, start)
    clock = FixedClock(start)
    with TemporaryDirectory() as name, Site(Settings(), Path(name), clock) as site:
        lay_roads(site)
        for alarms in (0, 10, 100, 1000):
            steps = [step_ms(site, clock, model, alarms) for _ in range(60 if alarms else 10)]
            print(
                f"{len(open_alarms(site)):>5} alarms: {steps[4]:.0f} ms in the step that raises "
                f"them, {median(steps[-5:]):.0f} ms while they stand"
            )


if __name__ == "__main__":
    main()
