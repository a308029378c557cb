"""Detector health from the store to the conditions, the routes and the commands."""

import csv
import io

import polars as pl
import pytest

from benchmarks.detector_health import native, pems_raw
from roadrisk.api.guard import Role
from roadrisk.conditions.health.overrides import Force, force_detector
from roadrisk.conditions.health.report import fault_spells, health_at
from roadrisk.conditions.history import scene_at
from roadrisk.conditions.readings import mark_all_pending
from roadrisk.conditions.settle import settle
from roadrisk.sources.jobs import watch_inputs
from roadrisk.store.notices import open_notices
from tests.fixtures.sites import NOON, lay_road
from tests.fixtures.traffic import feed, steady


def with_a_stuck_lane(site):
    """S0-1 sticks ten minutes before noon, and S2 sends nothing."""
    lay_road(site)
    stuck = {"count": 0, "occupancy_pct": 100, "speed_kmh": None}
    rows = [
        row | stuck if row["detector_id"] == "S0-1" and row["time"] >= NOON - 600 else row
        for row in steady(site, NOON - 1200, NOON)
        if not row["detector_id"].startswith("S2")
    ]
    feed(site, rows)
    settle(site)
    return site


def test_a_failed_lane_is_left_out_without_lowering_the_volume(any_site):
    scene = scene_at(with_a_stuck_lane(any_site), NOON)
    assert scene.value("volume_vph")[0, 0] == scene.value("volume_vph")[0, 1] == 2400
    assert scene.value("occupancy_pct")[0, 0] < 11
    spell = fault_spells(any_site, NOON - 300, NOON).row(0, named=True)
    assert (spell["cause"], spell["since"], spell["readings"]) == ("locked_on", NOON - 480, 10)


def test_the_route_shows_the_cause_and_since_when(site, client):
    with_a_stuck_lane(site)
    reply = client.get(
        "/api/v1/detectors", params={"status": ["failed", "silent"], "limit": 2}
    ).json()
    assert [(d["detector_id"], d["status"], d["cause"], d["since"]) for d in reply["items"]] == [
        ("S0-1", "failed", "locked_on", "2024-06-03T11:52:00+00:00"),
        ("S2-1", "silent", None, None),
    ]
    assert (reply["next_offset"], reply["counts"]["ok"]) == (2, 3)

    earlier = client.get("/api/v1/detectors?section=S0&at=2024-06-03T11:49Z").json()
    assert [each["status"] for each in earlier["items"]] == ["ok", "ok"]
    assert client.get("/api/v1/detectors?section=S9").status_code == 404


def test_only_an_operator_forces_a_detector_and_is_named_for_it(site, client_as):
    with_a_stuck_lane(site)
    viewer, operator = client_as(Role.VIEWER), client_as(Role.OPERATOR)
    ruling = {"force": "in", "reason": "Repaired"}
    assert viewer.post("/api/v1/detectors/S0-1/force", json=ruling).status_code == 403
    assert operator.post("/api/v1/detectors/S9/force", json=ruling).status_code == 404
    forced = operator.post("/api/v1/detectors/S0-1/force", json=ruling).json()
    assert (forced["status"], forced["cause"]) == ("forced_in", "locked_on")
    assert (forced["forced_by"], forced["reason"]) == ("operator", "Repaired")
    released = operator.post("/api/v1/detectors/S0-1/force", json={"force": "auto"}).json()
    assert (released["status"], released["forced_by"]) == ("failed", None)


def test_a_ruling_holds_from_its_time_on_even_when_history_is_judged_again(any_site):
    site = any_site
    lay_road(site, sections=1)
    # The first lane is slower, and chatters once at the start.
    rows = steady(site, NOON, NOON + 1200)
    rows = [row | {"speed_kmh": 80} if row["detector_id"] == "S0-1" else row for row in rows]
    feed(site, [rows[0] | {"count": 40}, *rows[1:]])
    settle(site)
    for after_s, key, force in ((300, 0, Force.IN), (600, 1, Force.OUT), (900, 0, Force.AUTO)):
        site.clock.time = NOON + after_s
        force_detector(site, key, force, "tester", None)
    force_detector(site, 1, Force.AUTO, "tester", None)

    def speeds():
        settle(site)
        return [scene_at(site, NOON + s).value("speed_kmh")[0, 0] for s in (300, 600, 900, 1200)]

    assert speeds() == [100, 90, 80, 100]
    with site.db.write("readings") as connection:
        mark_all_pending(connection)
    assert speeds() == [100, 90, 80, 100]
    assert health_at(site, NOON + 700)["status"].to_list() == ["forced_in", "forced_out"]


def test_a_notice_stands_while_half_of_the_detectors_are_out(site):
    def causes():
        watch_inputs(site)
        with site.db.read() as connection:
            return [notice.cause for notice in open_notices(connection)]

    lay_road(site)
    assert causes() == []
    with_a_stuck_lane(site)
    assert causes() == ["dead_detectors"]
    feed(site, steady(site, NOON, NOON + 30))
    site.clock.time = NOON + 330
    assert causes() == []


def test_the_commands_list_faults_and_force(run, tmp_path):
    files = {
        "sections": "section_id,road,direction,start_km,end_km\nS,A1,N,0,1",
        "detectors": "detector_id,section_id,lane\nD1,S,1\nD2,S,2",
        "readings": "time,detector_id,count\n2024-06-03T08:00Z,D1,40\n2024-06-03T08:00Z,D2,9",
    }
    run("init", "--timezone", "Europe/Paris")
    for kind, text in files.items():
        (tmp_path / "file.csv").write_text(text)
        run("import", kind, "file.csv")

    def table(*arguments):
        return list(csv.DictReader(io.StringIO(run("detectors", *arguments).out)))

    (spell,) = table("faults")
    assert (spell["cause"], spell["since"]) == ("chatter", "2024-06-03T10:00:30+02:00")
    assert table("faults", "--from", "2024-06-04") == []
    assert run("detectors", "force-out", "D2", "--reason", "Works").code == 0
    assert [row["status"] for row in table("health")] == ["failed", "forced_out"]
    assert [row["status"] for row in table("health", "--at", "2024-06-04")] == ["silent"] * 2
    assert "no detector 'D3'" in run("detectors", "release", "D3").err


@pytest.mark.parametrize(
    ("health", "flagged"),
    [({}, range(1)), ({"slow_kmh": 0, "longest_standstill_min": 0}, range(50, 196))],
)
def test_nashville_s_queues_are_flagged_only_if_queues_are_ignored(
    make_site, shared, health, flagged
):
    shared("data/nashville-i24")
    site = make_site(site={"timezone": "America/Chicago"}, health=health)
    native(site, "data/nashville-i24", "readings.csv.gz")
    assert fault_spells(site, None, NOON)["detector_id"].n_unique() in flagged


def test_the_raw_pems_sample_s_stuck_and_dead_lanes_are_found(make_site, shared):
    shared("feeds/pems")
    site = make_site(site={"timezone": "America/Los_Angeles"})
    pems_raw(site)
    rows = health_at(site, 1_327_334_460)  # 08:01 on that day.
    causes = dict(rows.filter(pl.col("section_id") <= "500005")["detector_id", "cause"].rows())
    assert causes["500001-L1"] == causes["500001-L2"] == "locked_on"
    assert causes["500005-L1"] == "no_hits"
    assert causes["500001-L3"] is causes["500004-L1"] is None
