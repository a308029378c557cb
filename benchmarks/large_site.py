"""A simulated network of any size, with history, for the benchmarks of scale."""

import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
import polars as pl
import tomli_w

from roadrisk.batch import Batch, native_rows
from roadrisk.clock import Clock
from roadrisk.intake.load import load
from roadrisk.kinds import Kind
from roadrisk.settings.loading import load_settings
from roadrisk.site import Site
from roadrisk.store.bulk import put
from roadrisk.store.packed import pack
from roadrisk.store.tables.traffic import conditions
from roadrisk.times import DAY_S, HOUR_S, PERIOD_S
from tests.fixtures.servers import Postgres, postgres_programs

LANES = 4
DATABASES = ("sqlite", "postgresql")
_SECTIONS_A_ROAD = 100


@contextmanager
def large_site(database: str, sections: int, clock: Clock | None = None) -> Iterator[Site]:
    with ExitStack() as stack:
        folder = Path(tempfile.mkdtemp(prefix="roadrisk-benchmark-"))
        stack.callback(shutil.rmtree, folder)
        config: dict[str, dict[str, object]] = {"site": {"simulated": True}}
        if database == "postgresql":
            programs = postgres_programs() or sys.exit("This benchmark needs PostgreSQL.")
            server = Postgres(programs, durable=True)
            stack.callback(server.remove)
            config["store"] = {"url": server.new_database()}
        (folder / "roadrisk.toml").write_text(tomli_w.dumps(config))
        site = stack.enter_context(Site(load_settings(folder / "roadrisk.toml"), folder, clock))
        _lay_network(site, sections)
        yield site


def write_history(site: Site, days: int, incidents: int) -> None:
    """Conditions up to now, and about that many incidents, most of them behind a queue."""
    draw, sections = np.random.default_rng(0), len(site.network())
    end = site.now() // PERIOD_S * PERIOD_S
    all_times = np.arange(end - days * DAY_S, end, PERIOD_S)
    reports = []
    for times in np.array_split(all_times, max(1, len(all_times) * sections // 500_000)):
        speed = speeds(times, sections) + draw.normal(0, 3, (len(times), sections))
        noise = draw.random(speed.shape)
        occupancy = 35 - speed / 4 + noise
        traffic = {
            "volume_vph": 3000 + 1500 * draw.random(speed.shape),
            "speed_kmh": speed,
            "speed_sd_kmh": 4 + 2 * noise,
            "occupancy_pct": occupancy,
            "truck_share": 0.2 * draw.random(speed.shape),
            "slowest_lane_kmh": speed - 3 * noise,
            "fullest_lane_pct": occupancy + noise,
            "lane_speed_gap_kmh": 6 * draw.random(speed.shape),
            "lane_volume_gap_vph": 400 * noise,
            "observed_s": np.full(speed.shape, LANES * PERIOD_S),
            "interval_s": np.full(speed.shape, 30),
            "age_s": np.zeros(speed.shape),
        }
        with site.db.write("history") as connection:
            put(connection, conditions, pack(times, traffic))
        odds = np.where(speed - np.roll(speed, -1, axis=1) > 30, 20.0, 1.0)
        chance = odds / odds.mean() * incidents / (len(all_times) * sections)
        periods, keys = np.nonzero(draw.random(speed.shape) < chance)
        reports.append(pl.DataFrame({"time": times[periods] + PERIOD_S + 100, "key": keys}))
    rows = pl.concat(reports).select(
        incident_id=pl.row_index(),
        time=pl.from_epoch("time").dt.replace_time_zone("UTC"),
        section_id=pl.format("S{}", "key"),
        type=pl.when(pl.col("key") % 3 == 0).then(pl.lit("crash")).otherwise(pl.lit("breakdown")),
        duration_min=20,
    )
    load(site, [Batch(Kind.INCIDENTS, native_rows(Kind.INCIDENTS, rows), "simulated")])


def speeds(times: np.ndarray, sections: int) -> np.ndarray:
    """[times, sections]: free flow, with one short queue on each road that creeps upstream."""
    queued = (np.arange(sections) + times[:, None] // (HOUR_S // 3)) % _SECTIONS_A_ROAD < 3
    return np.where(queued, 40.0, 100.0)


def readings_at(site: Site, time: int) -> pl.DataFrame:
    """Every detector's reading for the 30 s from `time`."""
    network, draw = site.network(), np.random.default_rng(time)
    speed = speeds(np.array([time]), len(network))[0, network.detector_section]
    speed = (speed + draw.normal(0, 5, len(speed))).round(1)
    count = draw.integers(4, 13, len(speed))
    rows = {
        "detector_id": network.detectors["detector_id"],
        "count": count,
        "speed_kmh": speed,
        "occupancy_pct": (35 - speed / 4 + draw.random(len(speed))).clip(1).round(1),
        "trucks": draw.binomial(count, 0.1),
    }
    stamp = pl.from_epoch(pl.lit(time)).dt.replace_time_zone("UTC")
    return pl.DataFrame(rows).with_columns(time=stamp, interval_s=30)


def _lay_network(site: Site, sections: int) -> None:
    key = pl.int_range(sections)
    road, km = key // _SECTIONS_A_ROAD, key % _SECTIONS_A_ROAD
    lon, lat = (road * 0.005).round(3), (50 + km * 0.009).round(3)
    rows = pl.select(
        section_id=pl.format("S{}", key),
        road=pl.format("R{}", road),
        direction=pl.lit("N"),
        start_km=km,
        end_km=km + 1,
        lanes=LANES,
        geometry=pl.format("LINESTRING ({} {}, {} {})", lon, lat, lon, (lat + 0.009).round(3)),
    )
    lanes = rows.select("section_id").join(pl.select(lane=pl.int_range(LANES) + 1), how="cross")
    lanes = lanes.with_columns(detector_id=pl.format("{}-{}", "section_id", "lane"))
    for kind, frame in ((Kind.SECTIONS, rows), (Kind.DETECTORS, lanes)):
        load(site, [Batch(kind, native_rows(kind, frame), "simulated")], strict=True)
