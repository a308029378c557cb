"""`roadrisk replay` as a process, with real HTTP and WebSocket clients."""

import json
import shutil
import time
from datetime import UTC, datetime

import polars as pl
import pytest
from websockets.sync.client import connect

from roadrisk.times import DAY_S
from tests.fixtures.processes import serving
from tests.fixtures.servers import wait_until
from tests.fixtures.sites import NOON


def listen(client, until):
    """The stream's messages by type, from the first event on, until `until(messages)`."""
    messages = {}
    with connect(f"ws://127.0.0.1:{client.base_url.port}/api/v1/stream?after=0", proxy=None) as ws:
        deadline = time.monotonic() + 120
        while not until(messages):
            assert time.monotonic() < deadline, f"the stream brought only {list(messages)}"
            message = json.loads(ws.recv(120))
            messages.setdefault(message["type"], []).append(message)
    return messages


def heard_risk_and_alarm(messages):
    alarms = [json.dumps(message) for message in messages.get("alarm", [])]
    return messages.keys() & {"snapshot", "predictions"} and any(
        '"kind": "risk"' in text for text in alarms
    )


def test_a_replay_alarms_on_its_own_clock_and_leaves_the_site_alone(_queue_site, tmp_path):
    shutil.copy(_queue_site[0], tmp_path)
    (tmp_path / "roadrisk.toml").write_text("[[alarms.thresholds]]\nmultiple = 3\n")
    times = range(NOON + DAY_S, NOON + DAY_S + 1800, 300)
    pl.DataFrame(
        {"time": datetime.fromtimestamp(start, UTC), "detector_id": f"S{key}-1", "interval_s": 300}
        | {"count": 100, "speed_kmh": speed, "occupancy_pct": 25 if speed < 60 else 8}
        for start in times
        for key, speed in enumerate([100, 100, 100, 40, 100, 100])
    ).write_csv(tmp_path / "day.csv")
    (tmp_path / "log.csv").write_text("incident_id,time,section_id\nnew,2024-06-04T12:20Z,S5\n")
    before = (tmp_path / "roadrisk.db").read_bytes()

    with serving(tmp_path, "replay", "day.csv", "log.csv", "--speed=300") as client:
        listen(client, heard_risk_and_alarm)

        def last_cycle():
            items = client.get("/api/v1/predictions").json().get("items")
            return items if items and items[0]["time"] == "2024-06-04T12:30:00+00:00" else None

        assert {item["status"] for item in wait_until(last_cycle)} == {"live"}
        assert client.get("/api/v1/incidents/new").status_code == 200
    assert (tmp_path / "roadrisk.db").read_bytes() == before


def test_a_test_day_of_orange_county(run, shared, tmp_path):
    folder = shared("data/orange-county")
    run("init", "--timezone", "America/Los_Angeles")
    for name in ("sections.csv", "detectors.csv", "incidents.csv", "readings.parquet"):
        assert run("import", name.split(".")[0], folder / name).code == 0
    assert run("fit", "--until", "2022-01-19").code == 0
    files = (folder / "readings.parquet", folder / "incidents.csv")
    day = ("--from=2022-01-20T14:00", "--to=2022-01-21", "--speed=3000")
    with serving(tmp_path, "replay", *files, *day) as client:
        listen(client, heard_risk_and_alarm)
        items = client.get("/api/v1/predictions").json()["items"]
    assert len(items) == 80
    assert all(0 < item["probability"] < 0.1 and item["time"][:7] == "2022-01" for item in items)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("time,speed\n2024-06-04,3\n", [], "holds no readings"),
        ("time,detector_id,count\n2024-06-04,a,3\n", ["--from=2025-01-01"], "no rows to replay"),
    ],
)
def test_a_file_with_nothing_to_replay_is_refused(run, tmp_path, text, options, message):
    run("init", "--timezone", "UTC")
    (tmp_path / "day.csv").write_text(text)
    assert message in run("replay", "day.csv", *options).err
