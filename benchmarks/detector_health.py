"""What the health rules flag in real data, and how fast they judge simulated data."""

import time
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from benchmarks.shared_data import shared
from roadrisk.batch import Batch
from roadrisk.conditions.health import HealthState, Judge
from roadrisk.conditions.health.daily import begin_day
from roadrisk.conditions.health.overrides import Overrides
from roadrisk.conditions.readings import Readings, read_readings
from roadrisk.feeds.format import ReadOptions
from roadrisk.feeds.registry import read_files
from roadrisk.intake.load import load
from roadrisk.kinds import Format, Kind
from roadrisk.network.network import Network
from roadrisk.settings.health import Fault, HealthSettings
from roadrisk.settings.root import Settings
from roadrisk.site import Site

NO_QUEUES = HealthSettings(slow_kmh=0, longest_standstill_min=0)


def files(site: Site, name: Format, kind: Kind, path: Path) -> list[Batch]:
    return list(read_files(name, [path], kind, ReadOptions(site.zone)))


def native(site: Site, folder: str, readings: str) -> None:
    names = {
        Kind.SECTIONS: "sections.csv",
        Kind.DETECTORS: "detectors.csv",
        Kind.READINGS: readings,
    }
    for kind, name in names.items():
        load(site, files(site, Format.NATIVE, kind, shared(folder) / name))


def pems_raw(site: Site) -> None:
    """The sample's stations are in no metadata file, so each is given a section of its own."""
    path = shared("feeds/pems") / "d05_text_station_raw_2012_01_23.txt.gz"
    batches = files(site, Format.PEMS, Kind.READINGS, path)
    ids = pl.concat(batch.rows["detector_id"] for batch in batches).unique().sort()
    parts = pl.col("detector_id").str.split("-L")
    detectors = ids.to_frame().with_columns(section_id=parts.list[0], lane=parts.list[1])
    sections = detectors.select(pl.col("section_id").unique()).with_columns(
        road="section_id", direction=pl.lit("N"), start_km=0, end_km=1
    )
    network = [Batch(Kind.SECTIONS, sections, "made"), Batch(Kind.DETECTORS, detectors, "made")]
    load(site, network + batches)


def report(name: str, site: Site) -> None:
    with site.db.read() as connection:
        judge = Judge.read(connection, site.network(), site.settings)
        readings = read_readings(connection, 0, 2**32)
    readings = readings[~np.isnan(readings.count)]
    ids = judge.network.detectors["detector_id"]
    slow = readings.speed_kmh < 30
    print(f"{name}: {len(ids)} detectors, {len(readings):,} readings, {slow.sum():,} under 30 km/h")
    for title, rules in (
        ("default", judge),
        ("queues ignored", replace(judge, settings=NO_QUEUES)),
    ):
        state, faults = rules.faults(HealthState.fresh(len(ids)), readings)
        print(
            f"  {title}: {(faults > 0).sum():,} flagged, {(faults[slow] > 0).sum():,} of them slow"
        )
        verdicts = begin_day(state, state.day + 1, rules.network, rules.settings)["daily_fault"]
        for when, codes, keys in (
            ("", faults, readings.detector),
            (" (for the next day)", verdicts, np.arange(len(ids))),
        ):
            for code in np.unique(codes[codes > 0]):
                flagged = ids.gather(np.unique(keys[codes == code])).to_list()
                listed = " ".join(flagged) if len(flagged) <= 16 else ""
                print(f"    {Fault.from_code(code)}{when}: {len(flagged)} {listed}")


def speed(detectors: int, steps: int, repeats: int) -> None:
    generator, size = np.random.default_rng(0), detectors * steps
    keys = np.arange(detectors)
    network = Network(
        pl.DataFrame({"lanes": np.full(detectors // 4 + 1, 4)}),
        pl.DataFrame({"section_key": keys // 4, "lane": keys % 4 + 1}),
    )
    judge = Judge(network, HealthSettings(), ZoneInfo("UTC"), Overrides(*np.empty((3, 0), int)))
    state, took = HealthState.fresh(detectors), []
    for repeat in range(repeats):
        ends = 1_717_416_000 + 30 * (repeat * steps + np.arange(steps))
        values = [
            np.repeat(ends, detectors),
            np.tile(keys, steps),
            np.full(size, 30),
            generator.poisson(10, size),
            generator.normal(95, 15, size),
            generator.gamma(2, 5, size).clip(0, 100).round(1),
            *np.full((3, size), np.nan),
        ]
        readings = Readings.from_columns(np.array(values))
        began = time.process_time()
        state, _ = judge.judge(state, readings)
        took.append(time.process_time() - began)
    print(f"{detectors:,} detectors, {steps:,} steps at once: CPU {1000 * np.median(took):.1f} ms")


def main() -> None:
    for name, zone, fill in (
        (
            "nashville-i24",
            "America/Chicago",
            lambda s: native(s, "data/nashville-i24", "readings.csv.gz"),
        ),
        ("PeMS raw", "America/Los_Angeles", pems_raw),
        (
            "orange-county",
            "America/Los_Angeles",
            lambda s: native(s, "data/orange-county", "readings.parquet"),
        ),
    ):
        settings = Settings.model_validate({"site": {"timezone": zone}})
        with TemporaryDirectory() as folder, Site(settings, Path(folder)) as site:
            fill(site)
            report(name, site)
    speed(40_000, 1, 21)
    speed(81, 8000, 3)


if __name__ == "__main__":
    main()
