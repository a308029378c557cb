"""Make the small simulated site that stands for a format: rows in every table, and its answers.

Run once for each new format: python -m tests.compatibility.keep_site format-N
"""

import base64
import gzip
import json
import os
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import polars as pl

from roadrisk.access.accounts import add_key, add_user
from roadrisk.access.roles import Role
from roadrisk.backups import back_up
from roadrisk.clock import FixedClock
from roadrisk.conditions.settle import settle
from roadrisk.kinds import Kind
from roadrisk.live.cycle import Cycle, backfill
from roadrisk.live.jobs import heavy_jobs, light_jobs
from roadrisk.refit.fitting import fit_site
from roadrisk.settings.loading import load_settings
from roadrisk.shipped import shipped
from roadrisk.site import Site
from roadrisk.times import DAY_S, PERIOD_S, iso
from tests.compatibility.answers import PASSWORD, answer, client_of
from tests.fixtures.known_law import load_frame
from tests.fixtures.sites import NOON, lay_road

SECTIONS, DAYS = 4, 21
CONFIG = """\
[site]
name = "A simulated road"
timezone = "Europe/London"
simulated = true

[store]
raw_days = 2

[[sources]]
name = "weather"
kind = "weather"
folder = "inbox"

[[log.gaps]]
from = 2024-05-20
to = 2024-05-21
reason = "The log was down"

[[alarms.thresholds]]
section = "S1"
multiple = 3

[[webhooks]]
name = "wall"
url = "http://127.0.0.1:9/"
secret_env = "WALL_SECRET"
"""
HOUR = "--from 2024-06-03T10:00 --to 2024-06-03T11:00"
QUESTIONS = [
    *(f"export {kind}" for kind in ("sections", "detectors", "closures", "weather", "alarms")),
    "export incidents --from 2024-06-02",
    *(f"export {kind} {HOUR}" for kind in ("readings", "conditions", "predictions")),
    "predict --from 2024-06-03T12:50 --to 2024-06-03T13:20 --details",
    f"predict {HOUR} --model multiproportional --version 1",
    "alarms thresholds",
    "keys list",
    "users list",
    "/alarms/events",
    "/measures?ended=true",
    "/incidents?limit=1",
    "/models",
    "/models/refits",
    "/models/scores",
    "/forecasts?from=2024-06-10&to=2024-06-24&by=week&per_section=true",
    "/blackspots",
    "/webhooks/deliveries",
]


def lay_past(site):
    """Incidents are 20 times as likely just behind a queue; one stands on S2 from noon."""
    lay_road(site, SECTIONS, lanes=1)
    random = np.random.default_rng(1)
    times = np.arange(NOON - DAYS * DAY_S, NOON + 900, PERIOD_S)
    queue = (random.random((len(times), SECTIONS)) < 0.04)[np.arange(len(times)) // 4]
    queue[times >= NOON] = np.arange(SECTIONS) == 2
    readings = {
        "time": times.repeat(SECTIONS),
        "detector_id": [f"S{key}-1" for key in range(SECTIONS)] * len(times),
        "interval_s": 300,
        "count": random.poisson(100, queue.size),
        "speed_kmh": (np.where(queue, 40, 100) + random.integers(-4, 5, queue.shape)).ravel(),
    }
    site.clock.time = NOON + 900
    load_frame(site, Kind.READINGS, readings)
    behind = np.pad(queue[:-4, 1:], ((0, 0), (0, 1)))
    periods, keys = np.nonzero(random.random(behind.shape) < np.where(behind, 0.1, 0.005))
    incidents = {
        "incident_id": [f"I{number}" for number in range(len(keys))],
        "time": times[periods] + PERIOD_S + 60,
        "section_id": [f"S{key}" for key in keys],
        "type": random.choice(["crash", "breakdown"], len(keys)),
        "duration_min": random.integers(3, 9, len(keys)),
        "fatalities": 0,
        "severe_injuries": random.poisson(0.1, len(keys)),
        "light_injuries": random.poisson(0.6, len(keys)),
    }
    load_frame(site, Kind.INCIDENTS, incidents)
    settle(site)
    fit_site(site, NOON - 3 * DAY_S)
    backfill(site, NOON - 2 * DAY_S, NOON)


def work_a_shift(site, client):
    def post(path, body=None):
        client.post(f"/api/v1{path}", json=body).raise_for_status()

    for time in range(NOON, NOON + 901, PERIOD_S):
        site.clock.time = time
        Cycle(site).run(time)
    now = iso(site.now(), site.zone)
    post("/login", {"name": "ana", "password": PASSWORD})
    post("/alarms/1/acknowledge", {"note": "Seen on the camera"})
    post("/measures", {"kind": "speed_limit", "section_id": "S1", "speed_limit_kmh": 60})
    post("/incidents/report", {"section_id": "S3", "description": "=Débris"})
    post("/closures", [{"closure_id": "C1", "time": now, "section_id": "S0", "lanes_closed": 1}])
    post("/detectors/S3-1/force", {"force": "out", "reason": "Cut by roadworks"})
    post("/models/refits")
    rain = pl.DataFrame({"time": [now], "condition": ["rain"]})
    rain.write_csv(site.folder / "inbox" / "rain.csv")
    os.utime(site.folder / "inbox" / "rain.csv", (0, 0))
    for job in [*heavy_jobs(), *light_jobs(site.settings)]:
        if job.name != "webhooks":
            job.run(site)


def keep_site(kept):
    os.environ["WALL_SECRET"] = "whsec_" + base64.b64encode(bytes(32)).decode()
    kept.mkdir()
    (kept / "roadrisk.toml").write_text(CONFIG)
    shutil.copytree(
        shipped("config"), kept / "config", ignore=shutil.ignore_patterns("roadrisk.*", "sites")
    )
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(shutil.copytree(kept, Path(scratch) / "site"))
        (folder / "inbox").mkdir()
        with Site(load_settings(folder / "roadrisk.toml"), folder, FixedClock(NOON)) as site:
            lay_past(site)
            key = add_key(site.db, "wall", Role.ADMIN)
            add_user(site.db, "ana", Role.ADMIN, PASSWORD)
            with client_of(site) as client:
                work_a_shift(site, client)
                answers = {question: answer(site, client, question) for question in QUESTIONS}
            back_up(site, folder / "kept.db")
            told = {"now": site.now(), "key": key, "answers": answers}
        (kept / "roadrisk.db.gz").write_bytes(gzip.compress((folder / "kept.db").read_bytes()))
    (kept / "answers.json.gz").write_bytes(gzip.compress(json.dumps(told).encode()))


if __name__ == "__main__":
    keep_site(Path(__file__).with_name(sys.argv[1]))
