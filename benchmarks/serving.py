"""Polling and streaming from a real `roadrisk serve` of a simulated network, while it takes
readings, runs its cycles and refits without pause.

    python -m benchmarks.serving [polling] [explained] [stream] [--database D] [--sections N]

Each part takes about a minute on each database.
"""

import argparse
import asyncio
import random
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AsyncExitStack, contextmanager

import httpx
import numpy as np
import orjson
import polars as pl
import psutil
import uvloop
from fastapi import FastAPI
from websockets.asyncio.client import ClientConnection, connect

from benchmarks.callers import Load
from benchmarks.large_site import DATABASES, large_site, readings_at, write_history
from roadrisk.access.accounts import add_key
from roadrisk.access.roles import Role
from roadrisk.alarms.jobs import watch_service
from roadrisk.refit.fitting import fit_site
from roadrisk.site import Site
from roadrisk.store.notices import Cause, set_notice
from roadrisk.times import CYCLE_S, floor_to
from tests.fixtures.processes import serving
from tests.fixtures.servers import free_port, wait_until

CONNECTIONS = 32
STREAM_CLIENTS = 200
PACE_PER_S = 500
EXPLAINED_SECTIONS = 50
ROUNDS = 8
MEASURED_S = CYCLE_S

bare = FastAPI()


@bare.get("/sections/{section_id}")
async def bare_route(section_id: str) -> dict[str, str | float]:
    return {"section_id": section_id, "probability": 0.001}


@contextmanager
def bare_server() -> Iterator[tuple[int, int]]:
    port = free_port()
    words = ["benchmarks.serving:bare", f"--port={port}", "--no-access-log", "--log-level=error"]
    process = subprocess.Popen([sys.executable, "-m", "uvicorn", *words])
    try:
        wait_until(psutil.Process(process.pid).net_connections, what="the bare server")
        yield port, process.pid
    finally:
        process.terminate()
        process.wait()


@contextmanager
def kept_busy(site: Site, client: httpx.Client) -> Iterator[None]:
    """Post each cycle's readings, and keep a refit waiting behind the one that runs."""
    stop = threading.Event()

    def work() -> None:
        fed = 0
        while not stop.wait(1):
            if fed != (fed := floor_to(site.now() - 5, CYCLE_S)):
                rows = readings_at(site, fed - CYCLE_S)
                body = rows.with_columns(pl.col("time").dt.to_string("%+")).write_json()
                headers = {"content-type": "application/json"}
                client.post("/api/v1/readings", content=body, headers=headers).raise_for_status()
            client.post("/api/v1/models/refits").raise_for_status()

    def is_live() -> bool:
        return client.get("/api/v1/sections/S0/prediction").json().get("status") == "live"

    thread = threading.Thread(target=work)
    thread.start()
    try:
        wait_until(is_live, seconds=120, what="live predictions")
        yield
    finally:
        stop.set()
        thread.join()


def polling(site: Site, port: int, pid: int, keys: list[str]) -> None:
    sections = len(site.network())
    print("  /predictions?section=, for any section:")
    poll(port, pid, keys, lambda: f"/api/v1/predictions?section=S{random.randrange(sections)}")


def explained(site: Site, port: int, pid: int, keys: list[str]) -> None:
    chosen = random.Random(0).sample(range(len(site.network())), EXPLAINED_SECTIONS)
    print(f"  /sections/{{id}}/prediction, for one of {EXPLAINED_SECTIONS} sections:")
    poll(port, pid, keys, lambda: f"/api/v1/sections/S{random.choice(chosen)}/prediction")


def poll(port: int, pid: int, keys: list[str], path: Callable[[], str]) -> None:
    with bare_server() as (bare_port, bare_pid):
        loads = Load(bare_port, keys, lambda: "/sections/S1"), Load(port, keys, path)
        cpu_s = np.zeros(2)
        # By turns, so that both meet the same cycles and refits.
        for _ in range(ROUNDS):
            for side, server in enumerate(map(psutil.Process, (bare_pid, pid))):
                before_s = sum(server.cpu_times()[:2])
                uvloop.run(loads[side].run(1))
                cpu_s[side] += sum(server.cpu_times()[:2]) - before_s
    counts = np.array([len(load.waits_s) for load in loads])
    (bare_per_s, per_s), (bare_us, us) = counts / ROUNDS, 1e6 * cpu_s / counts
    print(
        f"    {per_s:,.0f} a second = {per_s / bare_per_s:.2f} × the bare route's "
        f"{bare_per_s:,.0f}; CPU {us:.0f} and {bare_us:.0f} µs each"
    )
    paced = Load(port, keys, path)
    uvloop.run(paced.run(MEASURED_S, PACE_PER_S))
    median, p99, worst = 1000 * np.quantile(paced.waits_s, [0.5, 0.99, 1])
    print(
        f"    at {PACE_PER_S} a second: median {median:.1f} ms, 99 % within {p99:.0f} ms, "
        f"worst {worst:.0f} ms",
        flush=True,
    )


async def stream_delays_s(site: Site, url: str, key: str) -> list[float]:
    """For alarms all through a cycle: from before each is stored until every client has it."""
    heard: dict[str, list[float]] = {}

    async def listen(client: ClientConnection) -> None:
        while True:
            message = await client.recv(decode=False)
            if message.startswith(b'{"type":"alarm"') and b'"raised"' in message:
                subject = orjson.loads(message)["alarm"]["subject"]
                heard.setdefault(subject, []).append(time.perf_counter())

    def raise_alarm(subject: str) -> float:
        set_notice(site.db, Cause.FAILED_JOB, subject, "Made up by the benchmark.", site.now())
        began = time.perf_counter()
        watch_service(site)
        return began

    async with AsyncExitStack() as stack:
        options = {"additional_headers": {"X-API-Key": key}, "max_size": None, "proxy": None}
        for _ in range(STREAM_CLIENTS):
            client = await stack.enter_async_context(connect(url, **options))
            await client.recv(decode=False)
            stack.callback(asyncio.create_task(listen(client)).cancel)
        delays_s = []
        stop = time.perf_counter() + MEASURED_S
        while time.perf_counter() < stop:
            subject = f"benchmark {random.random()}"
            began = await asyncio.to_thread(raise_alarm, subject)
            async with asyncio.timeout(30):
                while len(heard.get(subject, [])) < STREAM_CLIENTS:
                    await asyncio.sleep(0.01)
            delays_s.append(max(heard[subject]) - began)
            await asyncio.sleep(began + random.uniform(0.3, 0.5) - time.perf_counter())
    return delays_s


def stream(site: Site, port: int, _pid: int, keys: list[str]) -> None:
    for name, query in (("one road", "?road=R0"), ("the whole network", "")):
        url = f"ws://127.0.0.1:{port}/api/v1/stream{query}"
        delays_s = uvloop.run(stream_delays_s(site, url, keys[0]))
        print(
            f"  {STREAM_CLIENTS} clients of {name}: all have an alarm after a median of "
            f"{np.median(delays_s):.2f} s; worst of {len(delays_s)}, {max(delays_s):.2f} s"
        )


def main() -> None:
    parts = {part.__name__: part for part in (polling, explained, stream)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--database", choices=DATABASES)
    parser.add_argument("--sections", type=int, default=10_000)
    options = parser.parse_args()
    for database in [options.database] if options.database else DATABASES:
        with large_site(database, options.sections) as site:
            write_history(site, days=2, incidents=2000)
            fit_site(site)
            keys = [add_key(site.db, f"key-{n}", Role.ADMIN) for n in range(CONNECTIONS + 1)]
            print(f"{database}, {options.sections:,} sections:")
            with serving(site.folder, "serve") as client:
                client.headers["X-API-Key"] = keys.pop()
                with kept_busy(site, client):
                    for part in options.parts:
                        parts[part](site, client.base_url.port, client.pid, keys)


if __name__ == "__main__":
    main()
