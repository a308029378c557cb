"""How long a long-term fit takes on a simulated three-year log, and on one ten times as dense."""

import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

from benchmarks.real_sites import command, open_folder, set_up
from roadrisk.forecasts.fit.fitting import fit_forecasts
from roadrisk.forecasts.history import whole_history
from roadrisk.forecasts.timeline import time_column
from roadrisk_models.long_term import fit_rhythm
from roadrisk_models.point_process import simulate_times

START, DAYS = 1_577_836_800, 1096  # 2020 to 2022


def simulated_log(incidents, rng):
    edges = np.arange(0, DAYS * 86_400 + 1, 900)
    turns = 2 * np.pi * edges[:-1] / 86_400
    rate = np.exp(
        -0.8 * np.cos(turns)
        - 0.3 * np.cos(2 * turns)
        + 0.2 * np.sin(turns / 7)
        + 0.15 * np.cos(turns / 365.25)
    )
    times = START + simulate_times(edges, incidents * rate / rate.sum(), rng).astype(int)
    return pl.DataFrame(
        {
            "incident_id": np.arange(len(times)),
            "time": time_column("time", times),
            "duration_min": rng.lognormal(3, 0.8, len(times)).round(),
        }
    )


def timed(work, *arguments):
    wall, cpu = time.perf_counter(), time.process_time()
    work(*arguments)
    return f"{time.perf_counter() - wall:.2f} s ({time.process_time() - cpu:.2f} s of CPU)"


if __name__ == "__main__":
    for incidents in 27_000, 270_000:
        with TemporaryDirectory() as name:
            folder = Path(name)
            simulated_log(incidents, np.random.default_rng(0)).write_parquet(folder / "log.parquet")
            set_up(folder, "Europe/London", {"incidents": folder / "log.parquet"})
            asked = "forecast", "--from", "2023-01-01", "--to", "2023-02-01", "--by", "day"
            first, again = command(folder, *asked), command(folder, *asked)
            with open_folder(folder) as site:
                log, _ = whole_history(site, None, None)[0].daily_log()
                print(f"{incidents:,} incidents: selection {timed(fit_rhythm, log)}")
                print(
                    f"  the whole fit, from the database: {timed(fit_forecasts, site, site.now())}"
                )
            print(f"  `roadrisk forecast`: {first:.2f} s, and {again:.2f} s once the fit is stored")
