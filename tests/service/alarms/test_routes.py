import pytest

from roadrisk.access.roles import Role
from roadrisk.alarms.jobs import watch_service
from roadrisk.live.snapshot import Snapshot
from roadrisk.store.notices import Cause, set_notice
from tests.fixtures.watched_road import queue_scene

ALARMS = "/api/v1/alarms"


def ids(client, **query):
    return [alarm["id"] for alarm in client.get(ALARMS, params=query).json()["items"]]


def test_who_did_what_when_and_why_is_kept(alarmed, client_as):
    client = client_as(Role.OPERATOR)
    assert client.post(f"{ALARMS}/1/acknowledge").json()["state"] == "acknowledged"
    shelved = client.post(f"{ALARMS}/1/shelve", json={"minutes": 10, "reason": "works"}).json()
    assert shelved["shelved_until"] == "2024-06-03T12:12:30+00:00"
    client.post(f"{ALARMS}/1/unshelve")
    client.post(f"{ALARMS}/1/confirm", json={"note": "<b>seen</b> on camera"})
    events = client.get(f"{ALARMS}/1/events").json()["items"]
    assert [(it["transition"], it["actor"], it["note"], it["alarm"]["state"]) for it in events] == [
        ("raised", None, None, "active"),
        ("acknowledged", "operator", None, "acknowledged"),
        ("shelved", "operator", "works", "shelved"),
        ("unshelved", "operator", None, "active"),
        ("confirmed", "operator", "<b>seen</b> on camera", "confirmed"),
    ]
    assert client.get(f"{ALARMS}/events?after=2&limit=2").json()["items"] == events[2:4]


def test_an_answer_to_an_alarm_that_has_changed_is_refused(alarmed, client):
    assert client.post(f"{ALARMS}/1/acknowledge", json={"version": 1}).status_code == 200
    assert "already acknowledged" in client.post(f"{ALARMS}/1/acknowledge").json()["detail"]
    assert client.post(f"{ALARMS}/1/cancel", json={"version": 1}).status_code == 409
    assert client.post(f"{ALARMS}/1/cancel", json={"version": 2}).status_code == 200


def test_a_shelved_alarm_can_be_cancelled_without_sounding_again(alarmed, client):
    client.post(f"{ALARMS}/1/shelve")
    assert client.post(f"{ALARMS}/1/cancel").json()["state"] == "cancelled"
    assert alarmed.cycles(".HH", 7, step_s=300) == []


@pytest.mark.parametrize("headers", [{}, {"Content-Type": "application/x-www-form-urlencoded"}])
def test_a_body_is_json_whatever_a_plain_client_calls_it(alarmed, client, headers):
    client.post(f"{ALARMS}/1/confirm", content='{"note": "seen"}', headers=headers)
    assert client.get(f"{ALARMS}/1/events").json()["items"][-1]["note"] == "seen"
    problem = client.post(f"{ALARMS}/1/shelve", content="minutes=5", headers=headers).json()
    assert problem["detail"].startswith("body: Not valid JSON")


@pytest.mark.parametrize(
    "body",
    [
        {"minutes": 0},
        {"minutes": 1441},
        {"until": "2024-06-03T11:00"},
        {"until": "soon"},
        {"until": "2024-06-03T13:00", "minutes": 5},
        {"note": "a\x00b"},
        {"minuets": 5},
    ],
)
def test_a_bad_shelf_changes_nothing(alarmed, client, body):
    assert client.post(f"{ALARMS}/1/shelve", json=body).status_code == 422
    assert client.get(f"{ALARMS}/1").json()["state"] == "active"


def test_alarms_are_listed_worst_first_and_filtered(site, road_of, client):
    road_of(site).cycles("H.W.H", 5)
    set_notice(site.db, Cause.LATE_CYCLE, "cycle", "Late.", site.now())
    watch_service(site)
    assert ids(client) == [4, 2, 1, 3]
    client.post(f"{ALARMS}/2/acknowledge")
    client.post(f"{ALARMS}/3/cancel")
    assert ids(client) == [4, 1, 2]
    assert ids(client, state="all") == [4, 3, 2, 1]
    assert ids(client, state="cancelled") == [3]
    assert ids(client, kind="service") == [4]
    assert ids(client, section="S2") == ids(client, road="A1", offset=1, limit=1) == [2]
    assert ids(client, to="2024-06-03T12:00") == []
    assert client.get(f"{ALARMS}/load").json()["alarms"] == 4
    for path in ("/9", "/9/events", "?section=S9"):
        assert client.get(ALARMS + path).status_code == 404


def test_publications_leave_out_shelved_alarms_and_stop_with_the_cycle(alarmed, client):
    client.app.state.board.post(Snapshot.of(alarmed.site, None, queue_scene(alarmed.site)))
    assert len(client.get(f"{ALARMS}.geojson").json()["features"]) == 1
    assert "riskOf" in client.get(f"{ALARMS}.xml").text
    client.post(f"{ALARMS}/1/shelve")
    assert client.get(f"{ALARMS}.geojson").json()["features"] == []
    alarmed.site.clock.time += 91
    assert client.get(f"{ALARMS}.xml").status_code == 503
