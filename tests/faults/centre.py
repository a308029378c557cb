"""A control centre made of real processes, and the promises that must hold after any fault."""

import os
import signal
import subprocess
import sys
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

import httpx
import sqlalchemy as sa
import tomli_w

from roadrisk.alarms.events import events_after
from roadrisk.backups import restore
from roadrisk.live.vitals import last_cycle
from roadrisk.settings.loading import load_settings
from roadrisk.site import Site
from roadrisk.store.tables.traffic import readings
from tests.fixtures.servers import free_port, wait_until
from tests.fixtures.sites import NOON

ROOT = Path(__file__).parents[2]
FLOWING = (100, 100, 100, 100, 100, 100)
QUEUE = (100, 100, 100, 40, 100, 100)


class Centre:
    def __init__(self, folder, history=None, **tables):
        self.folder = folder
        self.processes, self.acknowledged = [], set()
        self.environment = {"FAULT_CLOCK": str(folder / "clock")}
        self.environment["PYTHONPATH"] = os.pathsep.join([str(ROOT), *sys.path])
        alarms = {"hold_s": 0, "thresholds": [{"multiple": 3}]}
        (folder / "roadrisk.toml").write_text(tomli_w.dumps({"alarms": alarms, **tables}))
        self.set_clock(NOON + 3600)
        if history:
            self.site = Site(load_settings(folder / "roadrisk.toml"), folder)
            restore(self.site, history)

    def set_clock(self, time):
        self.time = time
        (self.folder / "clock.new").write_text(str(time))
        (self.folder / "clock.new").replace(self.folder / "clock")

    def launch(self, *arguments, kill_after=None):
        environment = os.environ | self.environment
        if kill_after:
            environment["FAULT_KILL"] = kill_after
        log = self.folder / f"log-{len(self.processes)}"
        with log.open("w") as output:
            process = subprocess.Popen(
                [sys.executable, "-m", "tests.faults.launcher", *arguments],
                cwd=self.folder,
                env=environment,
                stderr=output,
                start_new_session=True,
            )
        process.log = log
        self.processes.append(process)
        return process

    def serve(self, *parts, kill_after=None):
        """Start `roadrisk serve`; one that has the API becomes the one that `self.api` talks to."""
        parts, port = parts or ("api", "cycle"), free_port()
        only = [f"--only={part}" for part in parts]
        process = self.launch("serve", f"--port={port}", *only, kill_after=kill_after)
        if "api" in parts:
            self.api = httpx.Client(
                base_url=f"http://127.0.0.1:{port}", trust_env=False, timeout=60
            )
            process.api = self.api
            wait_until(lambda: self.status("/healthz") == 200, what="the API")
        else:
            wait_until(lambda: "Working" in process.log.read_text(), what="the worker")
        return process

    def arm(self):
        (self.folder / "armed").touch()

    def status(self, path):
        with suppress(httpx.TransportError):
            return self.api.get(path).status_code

    def send(self, speeds, seconds=300):
        """Post the readings of the next `seconds`; gives the status, or None with no answer."""
        stamp = datetime.fromtimestamp(self.time, UTC).isoformat()
        rows = [
            {
                "time": stamp,
                "detector_id": f"S{key}-1",
                "interval_s": seconds,
                "count": seconds // 3,
            }
            | {"speed_kmh": speed, "occupancy_pct": (25 if speed < 60 else 8) + self.time % 7 / 10}
            for key, speed in enumerate(speeds)
        ]
        try:
            reply = self.api.post("/api/v1/readings", json=rows)
        except httpx.TransportError:
            return None
        if reply.is_success:
            assert reply.json()["accepted"] == len(rows), reply.text
            self.acknowledged |= {(self.time, key) for key in range(len(rows))}
        return reply.status_code

    def predictions(self):
        """What a controller gets now, or None if refused. An old answer fails the test."""
        reply = self.api.get("/api/v1/predictions")
        if reply.status_code == 503:
            return None
        items = reply.raise_for_status().json()["items"]
        assert -30 <= self.time - made_at(items) <= 90, "a stale prediction was served as current"
        return items

    def await_cycle(self):
        def served():
            items = self.predictions()
            return items if items and made_at(items) == self.time else None

        return wait_until(served, what="the cycle")

    def step(self, speeds, seconds=300):
        assert self.send(speeds, seconds) == 200
        self.set_clock(self.time + seconds)
        return self.await_cycle()

    def await_stored_cycle(self):
        wait_until(lambda: last_cycle(self.site) == self.time, what="the cycle")

    def raised(self, kind="risk"):
        events = events_after(self.site, 0)
        return [e.alarm for e in events if e.transition == "raised" and e.alarm.kind == kind]

    def assert_recovers(self):
        """With the queue standing: live predictions, one alarm, and every acknowledged reading."""
        for _ in range(2):
            items = self.step(QUEUE)
        assert {item["status"] for item in items} == {"live"}
        assert self.status("/readyz") == 200
        (alarm,) = self.raised()
        assert "S2" in alarm.section_ids
        numbers = [event.number for event in events_after(self.site, 0)]
        assert numbers == list(range(1, len(numbers) + 1))
        with self.site.db.read() as connection:
            stored = connection.execute(sa.select(readings.c.time, readings.c.detector_key))
            assert self.acknowledged <= set(map(tuple, stored))

    def close(self):
        for process in self.processes:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
            print(f"--- {process.args[3:]}\n{process.log.read_text()[-3000:]}")
        if hasattr(self, "site"):
            self.site.close()


def made_at(items):
    return datetime.fromisoformat(items[0]["time"]).timestamp()


def was_killed(process):
    return process.wait(60) == -signal.SIGKILL
