import pytest

from roadrisk.access.roles import Role
from roadrisk.log.events import read_events
from tests.fixtures.log import crash, load_rows
from tests.fixtures.sites import NOON, lay_road

URL = "/api/v1/incidents"


def listed(client, **query):
    return [item["incident_id"] for item in client.get(URL, params=query).json()["items"]]


def test_an_incident_is_reported_verified_corrected_and_closed(site, client_as):
    lay_road(site)
    client = client_as(Role.OPERATOR, "ana")
    made = client.post(f"{URL}/report", json={"lat": 52.0135, "lon": 0, "type": "Crash"})
    assert (made.status_code, made.json()["section_id"], made.json()["state"]) == (
        201,
        "S1",
        "open",
    )
    own = f"{URL}/{made.json()['incident_id']}"
    assert read_events(site).is_empty()

    client.post(f"{own}/verify", json={"note": "seen on camera"})
    assert read_events(site)["type"].to_list() == ["crash"]
    assert client.post(f"{own}/verify").status_code == 409

    moved = client.patch(own, json={"section_id": "S2", "time": "2024-06-03T11:40Z"}).json()
    assert (moved["km"], moved["lat"]) == (2.5, 52.0225)
    closed = client.post(f"{own}/close").json()
    assert (closed["state"], closed["duration_min"]) == ("closed", 20)
    assert client.post(f"{own}/close").status_code == 409
    assert [(a["actor"], a["action"], a["note"]) for a in closed["actions"]] == [
        ("ana", "report", None),
        ("ana", "verify", "seen on camera"),
        ("ana", "correct", None),
        ("ana", "close", None),
    ]


def test_a_feed_that_repeats_itself_does_not_undo_an_operators_work(any_site, client_of):
    lay_road(any_site)
    client = client_of(any_site)
    sent = [
        crash("a/1", NOON - 600, verified=False, lanes_blocked=3),
        crash("B", NOON - 300, verified=False, lanes_blocked=3),
    ]
    client.post(URL, json=sent)
    client.post(f"{URL}/B/verify")
    client.patch(f"{URL}/a/1", json={"lanes_blocked": 1})
    assert client.post(URL, json=sent).json()["changed"] == 0
    client.post(URL, json=[sent[0] | {"light_injuries": 2}])
    assert read_events(any_site).select("lanes_blocked", "light_injuries").rows() == [(1, 2)]
    assert [report["incident_id"] for report in client.get(f"{URL}/B").json()["all_reports"]] == [
        "a/1",
        "B",
    ]


def test_a_dismissed_incident_counts_for_nothing_and_swallows_no_real_one(site, client):
    load_rows(site, "incidents", crash("A", NOON - 600), crash("B", NOON - 500))
    assert client.post(f"{URL}/A/dismiss").json()["reports"] == 2
    assert client.post(f"{URL}/A/verify").status_code == 409
    load_rows(site, "incidents", crash("A", NOON - 600), crash("C", NOON - 400))
    assert read_events(site)["incident_id"].to_list() == ["C"]
    assert (listed(client), listed(client, state="dismissed")) == (["C"], ["A"])
    assert client.post(f"{URL}/A/restore").json()["reports"] == 3


def test_correcting_a_later_report_can_split_it_off(site, client):
    load_rows(site, "incidents", crash("A", NOON - 600), crash("B", NOON - 500))
    client.patch(f"{URL}/B", json={"direction": "S"})
    assert listed(client) == ["B", "A"]


def test_correcting_the_time_keeps_the_reports_together(site, client):
    load_rows(site, "incidents", crash("Z", NOON - 9000), crash("B", NOON - 8900))
    moved = client.patch(f"{URL}/Z", json={"time": "2024-06-03T11:00Z"}).json()
    assert (moved["incident_id"], moved["reports"]) == ("Z", 2)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({}, "at least one field"),
        ({"time": None}, "time is empty"),
        ({"time": "2030-01-01"}, "future"),
        ({"end_time": "2024-01-01"}, "before its time"),
        ({"lat": 95, "lon": 0}, "lat 95 is outside"),
        ({"section_id": "X"}, "no section 'X'"),
    ],
)
def test_an_unsound_correction_is_refused_and_leaves_no_trace(site, client, change, cause):
    load_rows(site, "incidents", crash("A", NOON - 600))
    before = client.get(f"{URL}/A").json()
    reply = client.patch(f"{URL}/A", json=change)
    assert (reply.status_code, client.get(f"{URL}/A").json()) == (422, before)
    assert cause in reply.json()["detail"]


def test_the_list_is_filtered_and_paged_newest_first(any_site, client_of):
    lay_road(any_site)
    client = client_of(any_site)
    load_rows(
        any_site,
        "incidents",
        crash("old", NOON - 86_400),
        crash("long", NOON - 80_000, 2.5, type="hazard", duration_min=2000),
        crash("over", NOON - 3600, duration_min=5, type=None),
        crash("new", NOON - 60, road="B7", verified=False),
    )
    assert listed(client) == ["new", "over", "long", "old"]
    assert listed(client, state="open") == ["new", "long"]
    assert listed(client, state="closed") == ["over", "old"]
    assert listed(client, verified=False) == listed(client, road="B7") == ["new"]
    assert listed(client, type="hazard") == listed(client, section="S2") == ["long"]
    assert listed(client, type="other") == listed(client, limit=1, offset=1) == ["over"]
    assert listed(client, **{"from": "2024-06-03", "to": "2024-06-03T11:59"}) == ["over"]
    assert client.get(f"{URL}/none").status_code == 404


@pytest.mark.parametrize("place", [{"section_id": "S0"}, {"lat": 52.004, "lon": 0}])
def test_correcting_the_kilometre_alone_moves_it_along_its_road(site, client_as, place):
    lay_road(site)
    load_rows(site, "incidents", {"incident_id": "A", "time": NOON, **place})
    moved = client_as(Role.OPERATOR).patch(f"{URL}/A", json={"km": 2.5}).json()
    assert (moved["section_id"], moved["km"], moved["lat"]) == ("S2", 2.5, 52.0225)
