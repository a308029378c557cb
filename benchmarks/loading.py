"""How fast readings come in, and in how much memory: by `import`, by `convert` and by POST.

Run as `python -m benchmarks.loading [orange-county] [big-table] [post]`; by default, all three.
The readings of the last two are made up.
"""

import os
import sqlite3
import subprocess
import sys
import tempfile
import time
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import orjson
import polars as pl

from benchmarks.shared_data import shared

START = 1_700_000_010
POSTED_DETECTORS = 40_000
TABLE_DETECTORS = 2000
TABLE_BYTES = 300_000_000


def command(folder: Path, *arguments: object) -> str:
    """Run one command, and say what it took."""
    began = time.perf_counter()
    words = [sys.executable, "-m", "roadrisk", *map(str, arguments)]
    with tempfile.TemporaryFile() as log:
        child = subprocess.Popen(words, cwd=folder, stdout=subprocess.DEVNULL, stderr=log)
        _, status, usage = os.wait4(child.pid, 0)
        if status:
            log.seek(0)
            sys.exit(log.read().decode())
    cpu_s, wall_s = usage.ru_utime + usage.ru_stime, time.perf_counter() - began
    return f"{wall_s:.1f} s, {cpu_s:.1f} s of CPU, peak {usage.ru_maxrss / 1024:.0f} MB"


def make_site(folder: Path, detectors: int) -> None:
    command(folder, "init", "--timezone", "UTC")
    keys = np.arange(detectors // 4)
    sections = {"section_id": keys, "road": "A1", "direction": "N", "start_km": keys}
    pl.DataFrame(sections | {"end_km": keys + 1}).write_csv(folder / "sections.csv")
    keys = np.arange(detectors)
    lanes = {"detector_id": keys, "section_id": keys // 4, "lane": keys % 4 + 1}
    pl.DataFrame(lanes).write_csv(folder / "detectors.csv")
    for kind in ("sections", "detectors"):
        command(folder, "import", kind, f"{kind}.csv")


def cycle_of_readings(cycle: int, detectors: int) -> pl.DataFrame:
    random = np.random.default_rng(cycle)
    return pl.DataFrame(
        {
            "time": datetime.fromtimestamp(START + 30 * cycle, UTC).isoformat(),
            "detector_id": np.arange(detectors).astype(str),
            "interval_s": 30,
            "count": random.integers(1, 20, detectors),
            "speed_kmh": random.uniform(40, 130, detectors).round(1),
            "occupancy_pct": random.uniform(1, 30, detectors).round(1),
        }
    )


def orange_county(folder: Path) -> None:
    data = shared("data/orange-county")
    command(folder, "init", "--timezone", "America/Los_Angeles")
    for name in ("sections.csv", "detectors.csv", "incidents.csv", "readings.parquet"):
        print(f"import {name}: {command(folder, 'import', Path(name).stem, data / name)}")
    print(f"the readings again: {command(folder, 'import', 'readings', data / name)}")


def post(folder: Path) -> None:
    # Imported late, and tried last: a child's peak memory is never less than its parent's.
    from starlette.testclient import TestClient

    from roadrisk.api.app import create_app
    from roadrisk.live.board import Board
    from roadrisk.settings.loading import load_settings
    from roadrisk.site import Site

    make_site(folder, POSTED_DETECTORS)
    bare = sqlite3.connect(folder / "bare.db")
    bare.execute("PRAGMA journal_mode = WAL")
    bare.execute("CREATE TABLE r (t, d, i, c, s, o, PRIMARY KEY (t, d)) WITHOUT ROWID")
    bare_s, posted_s = [], []
    with Site(load_settings(folder / "roadrisk.toml"), folder) as site:
        client = TestClient(
            create_app(site, Board(site)), "http://127.0.0.1", client=("127.0.0.1", 1)
        )
        for cycle in range(9):
            body = cycle_of_readings(cycle, POSTED_DETECTORS).write_json().encode()
            began = time.perf_counter()
            with bare:
                rows = [tuple(row.values()) for row in orjson.loads(body)]
                bare.executemany("INSERT INTO r VALUES (?, ?, ?, ?, ?, ?)", rows)
            between = time.perf_counter()
            headers = {"content-type": "application/json"}
            reply = client.post("/api/v1/readings", content=body, headers=headers)
            posted_s.append(time.perf_counter() - between)
            bare_s.append(between - began)
            assert reply.json()["added"] == POSTED_DETECTORS
    ours, floor = np.median(posted_s), np.median(bare_s)
    print(
        f"POST of {POSTED_DETECTORS:,} readings: {ours * 1000:.0f} ms; "
        f"bare parse and insert: {floor * 1000:.0f} ms; ratio {ours / floor:.1f}"
    )


def big_table(folder: Path) -> None:
    make_site(folder, TABLE_DETECTORS)
    cycle = 0
    with (folder / "big.csv").open("wb") as table:
        while table.tell() < TABLE_BYTES:
            rows = cycle_of_readings(cycle, TABLE_DETECTORS)
            table.write(rows.write_csv(include_header=cycle == 0).encode())
            cycle += 1
    print(f"{TABLE_BYTES / 1e6:.0f} MB of CSV, {cycle * TABLE_DETECTORS:,} readings")
    for verb in ("convert", "import"):
        print(f"{verb}: {command(folder, verb, 'readings', 'big.csv')}")


def main() -> None:
    trials = {"orange-county": orange_county, "big-table": big_table, "post": post}
    for name in sys.argv[1:] or trials:
        with tempfile.TemporaryDirectory() as folder:
            trials[name](Path(folder))


if __name__ == "__main__":
    main()
