"""Intake, the cycle and the refit on a simulated network of Caltrans's size, on both databases.

python -m benchmarks.scale [intake] [cycle] [tenfold] [day] [refit] [polling] [help]
"""

import argparse
import multiprocessing
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from datetime import datetime
from pathlib import Path
from typing import TypeVar

import orjson
import polars as pl
import psutil
import sqlalchemy as sa

from benchmarks.large_site import DATABASES, large_site, readings_at, write_history
from roadrisk.batch import Batch, native_rows
from roadrisk.clock import FixedClock
from roadrisk.conditions.expiry import expire_readings
from roadrisk.conditions.readings import READINGS_LOCK, store_readings
from roadrisk.intake.load import load
from roadrisk.kinds import Kind
from roadrisk.live.cycle import Cycle
from roadrisk.refit.fitting import fit_site
from roadrisk.settings.root import Settings
from roadrisk.site import Site
from roadrisk.times import CYCLE_S, DAY_S, PERIOD_S, floor_to
from tests.fixtures.processes import serving

SECTIONS = 10_000
START = 1_717_416_000
_FIELDS = ("time", "detector_id", "interval_s", "count", "speed_kmh", "occupancy_pct", "trucks")
Result = TypeVar("Result")


def seconds(work: Callable[..., object], *arguments: object) -> float:
    began = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - began


def body_at(site: Site, at: int) -> bytes:
    rows = readings_at(site, at).with_columns(pl.col("time").dt.to_string("%+"))
    return orjson.dumps(rows.to_dicts())


def bare_insert(site: Site, body: bytes) -> None:
    """The floor: parse, and insert unchecked into a table with no key, in one transaction."""
    rows = [tuple(row[name] for name in _FIELDS) for row in orjson.loads(body)]
    with site.db.write("floor") as connection:
        connection.exec_driver_sql(
            "CREATE TABLE IF NOT EXISTS floor "
            "(at text, d text, i int, c int, s float, o float, t int)"
        )
        cursor = connection.connection.cursor()
        if site.db.is_sqlite:
            cursor.executemany("INSERT INTO floor VALUES (?, ?, ?, ?, ?, ?, ?)", rows)
        else:
            with cursor.copy("COPY floor FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)


def floor_s(site: Site) -> float:
    body = body_at(site, START)
    return statistics.median(seconds(bare_insert, site, body) for _ in range(9))


def intake(database: str) -> None:
    with (
        large_site(database, SECTIONS) as site,
        serving(site.folder, "serve", "--only=api") as client,
    ):

        def post(body: bytes) -> None:
            headers = {"content-type": "application/json"}
            receipt = client.post("/api/v1/readings", content=body, headers=headers).json()
            assert receipt["added"] == site.network().detectors.height, receipt

        bodies = [body_at(site, START + step * CYCLE_S) for step in range(15)]
        pairs = [(seconds(bare_insert, site, body), seconds(post, body)) for body in bodies]
        floor, took = map(statistics.median, zip(*pairs, strict=True))
    print(
        f"{database}: 40,000 readings over HTTP {took:.3f} s = {took / floor:.1f} × {floor:.3f} s"
    )


def apart(work: Callable[..., Result], site: Site, *arguments: object) -> Result:
    """In a new process, so that its memory is the work's own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(work, site.settings, site.folder, *arguments).result()


def run_fit(settings: Settings, folder: Path) -> str:
    with Site(settings, folder, FixedClock(START)) as site:
        took = seconds(fit_site, site)
    # getrusage would count the parent's peak too.
    (peak_kib,) = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return f"{took:.0f} s, {int(peak_kib) * 1024 / 1e6:,.0f} MB"


def run_cycles(settings: Settings, folder: Path, count: int) -> list[tuple[float, float]]:
    """Each cycle's seconds and the megabytes held after it."""
    clock = FixedClock(START)
    site = Site(settings, folder, clock)
    cycle, figures = Cycle(site), []
    keys = site.network().detectors["key"]
    for at in range(START + CYCLE_S, START + (count + 1) * CYCLE_S, CYCLE_S):
        rows = native_rows(Kind.READINGS, readings_at(site, at - CYCLE_S))
        with site.db.write(READINGS_LOCK) as connection:
            store_readings(connection, rows.with_columns(detector_key=keys))
        clock.time = at
        began = time.perf_counter()
        snapshot = cycle.run(at)
        figures.append((time.perf_counter() - began, psutil.Process().memory_info().rss / 1e6))
        assert snapshot is not None and snapshot.model and snapshot.scene.live.mean() > 0.99
        if at % (2 * PERIOD_S) == 0:
            expire_readings(site)
    return figures


def cycles(database: str, sections: int, count: int) -> float:
    with large_site(database, sections, FixedClock(START)) as site:
        write_history(site, days=2, incidents=2000)
        print(f"{database}: fit of {sections:,} sections {apart(run_fit, site)}")
        before = disk_mb(site)
        figures = apart(run_cycles, site, count)
        a_day = {
            name: (mb - before.get(name, 0)) * DAY_S / CYCLE_S / count
            for name, mb in disk_mb(site).items()
        }
        # The first ten cycles have windows that are not yet full.
        took, held = zip(*figures[10:], strict=True)
        median, floor = statistics.median(took), floor_s(site)
    quarter = len(held) // 4
    print(
        f"{database}: cycle of {sections:,} sections {median:.2f} s = {median / floor:.1f} × "
        f"{floor:.3f} s; slowest of {len(took):,} {max(took):.2f} s; most memory by quarter "
        + ", ".join(f"{max(held[n * quarter : (n + 1) * quarter]):.0f}" for n in range(4))
        + " MB"
    )
    if count * CYCLE_S >= DAY_S:
        grown = ", ".join(f"{name} {mb:,.0f}" for name, mb in a_day.items() if mb >= 1)
        print(f"{database}: MB of disk a day: {grown}")
    return median


def disk_mb(site: Site) -> dict[str, float]:
    query = (
        "SELECT name, SUM(pgsize) FROM dbstat GROUP BY name"
        if site.db.is_sqlite
        else "SELECT regexp_replace(relname, '_day_.*', ''), SUM(pg_total_relation_size(relid)) "
        "FROM pg_stat_user_tables GROUP BY 1"
    )
    with site.db.read() as connection:
        return {name: float(size) / 1e6 for name, size in connection.execute(sa.text(query))}


def cycle(database: str) -> None:
    cycles(database, SECTIONS, 50)


def tenfold(database: str) -> None:
    ratio = 1 / cycles(database, SECTIONS, 30) * cycles(database, 10 * SECTIONS, 30)
    print(f"{database}: ten times the network takes {ratio:.1f} × the time")


def day(database: str) -> None:
    cycles(database, SECTIONS, DAY_S // CYCLE_S)


def refit(database: str) -> None:
    """The service fits its first model by itself, and checks it, while its cycles run."""
    with large_site(database, 500) as site:
        write_history(site, days=365, incidents=20_000)
        with serving(site.folder, "serve") as client:
            most_mb, fed, delays = 0.0, 0, {}
            for _ in range(3600):
                time.sleep(0.25)
                if fed != (fed := floor_to(site.now(), CYCLE_S)):
                    load(site, [Batch(Kind.READINGS, readings_at(site, fed), "simulated")])
                for child in psutil.Process(client.pid).children():
                    most_mb = max(most_mb, child.memory_info().rss / 1e6)
                if (reply := client.get("/api/v1/sections/S0/prediction")).is_success:
                    made = datetime.fromisoformat(reply.json()["time"]).timestamp()
                    delays.setdefault(made, time.time() - made)
                latest = client.get("/api/v1/models/refits").json()["items"][:1]
                if latest and latest[0]["state"] not in ("waiting", "running"):
                    break
    asked, ended = (datetime.fromisoformat(latest[0][name]) for name in ("asked", "ended"))
    made, late = list(delays), list(delays.values())[1:]
    print(
        f"{database}: refit and check on 52 million periods ({latest[0]['state']}) "
        f"{(ended - asked).total_seconds():.0f} s, {most_mb:.0f} MB; of "
        f"{(made[-1] - made[0]) / CYCLE_S:.0f} cycles meanwhile {len(late)} were served, "
        f"the latest {max(late, default=0):.1f} s after its time"
    )


def show_help() -> None:
    command = [sys.executable, "-m", "roadrisk", "--help"]
    runs = [seconds(subprocess.check_output, command) for _ in range(9)]
    print(f"roadrisk --help: {statistics.median(runs):.2f} s")


def main() -> None:
    works = {work.__name__: work for work in (intake, cycle, tenfold, day, refit)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts", nargs="*", default=["intake", "tenfold", "refit", "polling", "help"]
    )
    parser.add_argument("--database", choices=DATABASES)
    options = parser.parse_args()
    for part in options.parts:
        if part == "help":
            show_help()
        elif part == "polling":
            subprocess.run([sys.executable, "-m", "benchmarks.serving"], check=True)
        else:
            for database in [options.database] if options.database else DATABASES:
                works[part](database)


if __name__ == "__main__":
    main()
