import threading
from concurrent.futures import ThreadPoolExecutor

from starlette.testclient import TestClient

from roadrisk.api.gate.studies import STUDIES_AT_ONCE
from roadrisk.api.routes import safety
from roadrisk.errors import Conflict
from tests.fixtures.servers import wait_until


def test_a_crowd_of_long_studies_leaves_room_for_the_alarms(client, monkeypatch):
    running, finish = [], threading.Event()

    def long_study(*_arguments):
        running.append(1)
        finish.wait(60)
        raise Conflict("Nothing to rank.")

    monkeypatch.setattr(safety, "stored_ranking", long_study)
    with ThreadPoolExecutor(50) as callers:
        studies = [callers.submit(client.get, "/api/v1/blackspots") for _ in range(50)]
        wait_until(lambda: len(running) >= STUDIES_AT_ONCE)
        alarms, at_once = client.get("/api/v1/alarms"), len(running)
        finish.set()
    assert (alarms.status_code, at_once) == (200, STUDIES_AT_ONCE)
    assert {study.result().status_code for study in studies} == {409}


def test_a_bug_is_a_problem_document_that_gives_nothing_away(client, monkeypatch):
    def bug(*_arguments):
        raise KeyError("an inner detail")

    monkeypatch.setattr(safety, "stored_ranking", bug)
    caller = TestClient(client.app, "http://127.0.0.1", False, client=("127.0.0.1", 50000))
    reply = caller.get("/api/v1/blackspots")
    assert (reply.status_code, reply.json()["status"]) == (500, 500)
    assert "inner" not in reply.text
    assert 'count{route="black_spots",status="500"} 1.0' in client.get("/metrics").text
