"""The stream, over real sockets."""

import json
import socket
import time
from contextlib import ExitStack

import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.sync.client import connect

from roadrisk.access.accounts import AccountKind, add_key, revoke
from roadrisk.access.register import MAX_AGE_S
from roadrisk.access.roles import Role
from roadrisk.alarms.events import last_number
from roadrisk.alarms.jobs import watch_service
from roadrisk.api.app import create_app
from roadrisk.api.current import events, stream
from roadrisk.live.board import Board
from roadrisk.store.notices import Cause, set_notice
from tests.fixtures.servers import wait_until
from tests.service.api.staging import on_a_port, publish


class Served:
    def __init__(self, site, road, stack):
        self.site, self.road, self._stack = site, road, stack
        self.app = create_app(site, Board(site))
        self.address = stack.enter_context(on_a_port(self.app))

    def listen(self, query="", key=None, **options):
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        url = f"ws://{self.address}/api/v1/stream{query}"
        return self._stack.enter_context(
            connect(url, additional_headers=headers, proxy=None, close_timeout=0.1, **options)
        )

    def cycles(self, letters, count=5):
        transitions = self.road.cycles(letters, count)
        self.app.state.board.refresh()
        return transitions

    def faults(self, count, words="is late"):
        """Raise that many alarms of the service on itself."""
        first = last_number(self.site)
        for number in range(first, first + count):
            set_notice(self.site.db, Cause.STALE_FEED, f"feed {number}", words, self.site.now())
        watch_service(self.site)
        self.app.state.board.refresh()


@pytest.fixture
def serve(queue_site, road_of):
    with ExitStack() as stack:

        def start(**tables):
            site = queue_site(**tables)
            return Served(site, road_of(site), stack)

        yield start


@pytest.fixture
def served(serve):
    return serve()


def take(client, kind):
    # One deadline for all, since heartbeats would keep a wait for each message going for ever.
    deadline = time.monotonic() + 30
    while (message := json.loads(client.recv(deadline - time.monotonic())))["type"] != kind:
        pass
    return message


def refusal(served, *arguments, **options):
    with pytest.raises(InvalidStatus) as refused:
        served.listen(*arguments, **options)
    return refused.value.response.status_code


def closing_code(client):
    with pytest.raises(ConnectionClosed) as closed:
        take(client, "no such message")
    return closed.value.rcvd.code


def test_a_client_gets_a_snapshot_then_predictions_and_alarm_events(served):
    served.cycles(".H")
    publish(served.app)
    client = served.listen()
    snapshot = json.loads(client.recv(timeout=30))
    assert (snapshot["type"], snapshot["last_event"]) == ("snapshot", 1)
    assert [alarm["section_id"] for alarm in snapshot["alarms"]] == ["S1"]
    assert len(snapshot["predictions"]["items"]) == 6

    served.cycles(".H...H")
    event = take(client, "alarm")
    assert (event["number"], event["transition"]) == (2, "raised")
    publish(served.app)
    assert take(client, "predictions")["time"] == "2024-06-03T12:05:00+00:00"


def test_a_filter_holds_for_predictions_and_road_alarms_but_not_for_faults(served):
    publish(served.app)
    client = served.listen("?section=S5")
    assert [it["section_id"] for it in take(client, "snapshot")["predictions"]["items"]] == ["S5"]
    served.cycles("H")
    served.cycles("H....H")
    served.faults(1)
    assert [take(client, "alarm")["number"] for _ in range(2)] == [2, 3]


def test_a_roads_filter_takes_its_alarms(served):
    client = served.listen("?road=A1")
    take(client, "snapshot")
    served.cycles("H")
    assert take(client, "alarm")["alarm"]["road"] == "A1"


@pytest.mark.parametrize(
    ("query", "status"), [("?section=S9", 404), ("?road=B2", 404), ("?after=-1", 422)]
)
def test_a_wrong_parameter_is_refused_before_the_stream_opens(served, query, status):
    assert refusal(served, query) == status


@pytest.mark.parametrize("after", [0, 10, 12])
def test_resuming_loses_and_repeats_no_event(serve, monkeypatch, after):
    monkeypatch.setattr(events, "KEPT_EVENTS", 3)
    monkeypatch.setattr(events, "_EVENTS_A_READ", 4)
    served = serve()
    served.faults(12)
    client = served.listen(f"?after={after}")
    served.faults(9)
    assert take(client, "snapshot")["last_event"] == after
    numbers = [take(client, "alarm")["number"] for _ in range(21 - after)]
    served.faults(1)
    assert [*numbers, take(client, "alarm")["number"]] == list(range(after + 1, 23))


def test_a_number_from_before_a_restore_does_not_make_a_client_deaf(served):
    client = served.listen("?after=500")
    assert take(client, "snapshot")["last_event"] == 0
    served.faults(1)
    assert take(client, "alarm")["number"] == 1


def test_a_stalled_service_sends_no_old_prediction_and_says_so(served, monkeypatch):
    monkeypatch.setattr(stream, "HEARTBEAT_S", 0.1)
    publish(served.app)
    served.site.clock.time += 600
    client = served.listen()
    assert take(client, "snapshot")["predictions"] is None
    assert take(client, "heartbeat")["stale"] is True


def test_revoking_a_key_ends_its_stream_and_no_other(served):
    keys = [add_key(served.site.db, name, Role.VIEWER) for name in ("old", "new")]
    time.sleep(MAX_AGE_S)
    old, new = (served.listen(key=key) for key in keys)
    revoke(served.site.db, AccountKind.KEY, "old")
    assert closing_code(old) == 1008
    served.faults(1)
    assert take(new, "alarm")["number"] == 1
    assert refusal(served, key=keys[0]) == 401


def test_the_first_key_ends_streams_that_were_opened_without_one(served):
    client = served.listen()
    add_key(served.site.db, "first", Role.VIEWER)
    assert closing_code(client) == 1008


def test_a_foreign_origin_or_host_is_refused(served):
    assert refusal(served, origin="https://example.org") == 403
    host, port = served.address.split(":")
    with socket.create_connection((host, port)) as own, pytest.raises(InvalidStatus, match="403"):
        connect("ws://example.org/api/v1/stream", sock=own)
    assert take(served.listen(origin=f"http://{served.address}"), "snapshot")


def test_streams_past_the_limit_are_refused_until_one_leaves(serve):
    served = serve(access={"max_streams": 1})
    first = served.listen()
    assert refusal(served) == 503
    first.close()
    wait_until(lambda: served.app.state.cache.events.listeners == 0)
    assert take(served.listen(), "snapshot")


@pytest.mark.parametrize("politely", [True, False])
def test_a_client_that_leaves_in_mid_flow_is_no_error(served, caplog, politely):
    served.faults(60)
    for _ in range(5):
        client = served.listen("?after=0")
        if politely:
            client.close()
        else:
            client.socket.shutdown(socket.SHUT_RDWR)
    wait_until(lambda: served.app.state.cache.events.listeners == 0)
    assert not [it for it in caplog.records if it.name.startswith(("uvicorn", "asyncio"))]


def test_a_stalled_client_is_closed_holds_up_nobody_and_resumes_by_number(served, monkeypatch):
    monkeypatch.setattr(stream, "STALLED_S", 2)
    narrow = socket.socket()
    narrow.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    narrow.connect(("127.0.0.1", int(served.address.split(":")[1])))
    stalled = served.listen(sock=narrow, max_queue=1)
    healthy = served.listen(max_queue=None)
    take(stalled, "snapshot"), take(healthy, "snapshot")

    # Far more than the sockets' buffers hold.
    served.faults(40, "x" * 300_000)
    assert [take(healthy, "alarm")["number"] for _ in range(40)] == list(range(1, 41))
    wait_until(lambda: served.app.state.cache.events.listeners == 1, what="the closing")

    seen = []
    with pytest.raises(ConnectionClosed):
        while True:
            seen.append(take(stalled, "alarm")["number"])
    assert len(seen) < 40
    again = served.listen(f"?after={seen[-1]}", max_size=None)
    seen += [take(again, "alarm")["number"] for _ in range(40 - len(seen))]
    assert seen == list(range(1, 41))
