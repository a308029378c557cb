"""kill -9 at the worst moments."""

import base64
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import psutil
import pytest
import sqlalchemy as sa

from roadrisk.risk.registry import active_model
from roadrisk.settings.loading import load_settings
from roadrisk.store.database import Database
from roadrisk.store.migrating import known_revisions, migrate, stored_revision
from roadrisk.store.tables.traffic import readings
from roadrisk.supervision.refits import list_refits
from roadrisk.times import DAY_S
from tests.faults.centre import FLOWING, QUEUE, was_killed
from tests.fixtures.servers import wait_until

on_both = pytest.mark.parametrize("on", ["sqlite", "postgresql"])


@on_both
def test_killed_while_storing_readings(make_centre, on):
    centre = make_centre(on)
    doomed = centre.serve(kill_after="roadrisk.intake.load:store_readings")
    centre.step(FLOWING)
    centre.arm()
    assert centre.send(QUEUE) is None
    assert was_killed(doomed)
    with centre.site.db.read() as connection:
        assert connection.scalar(sa.select(sa.func.max(readings.c.time))) < centre.time
    centre.serve()
    centre.assert_recovers()


@pytest.mark.parametrize(
    ("on", "place"),
    [
        ("sqlite", "roadrisk.live.cycle:watch"),
        ("postgresql", "roadrisk.live.cycle:watch"),
        ("postgresql", "roadrisk.alarms.ledger:enqueue"),
    ],
    ids=["sqlite-after the alarm", "postgresql-after the alarm", "postgresql-before its commit"],
)
def test_killed_in_the_cycle_that_raises_an_alarm_a_standby_takes_over(make_centre, on, place):
    centre = make_centre(on)
    doomed = centre.serve("cycle", kill_after=place)
    centre.serve("api")
    for _ in range(3):
        centre.step(FLOWING)
    assert centre.send(QUEUE) == 200
    centre.arm()
    centre.set_clock(centre.time + 300)
    assert was_killed(doomed)
    assert centre.predictions() is None
    assert centre.status("/readyz") == 503

    centre.serve("cycle")
    centre.await_cycle()
    assert len(centre.raised()) == 1
    centre.assert_recovers()


def test_two_workers_do_each_cycle_once_and_either_goes_on_alone(make_centre):
    centre = make_centre("postgresql")
    workers = [centre.serve("cycle"), centre.serve("cycle")]
    centre.serve("api")
    for _ in range(10):
        centre.step(QUEUE, 30)

    def cycles():
        return sum(worker.log.read_text().count('"cycle":') for worker in workers)

    wait_until(lambda: cycles() >= 11)
    assert cycles() == 11
    workers[0].kill()
    centre.step(QUEUE, 30)
    centre.assert_recovers()


def test_down_over_the_month_and_killed_in_its_refit(make_centre):
    centre = make_centre("postgresql")
    centre.set_clock(centre.time + 30 * DAY_S)
    centre.arm()
    place = "roadrisk.supervision.refitting:fit_and_store"
    workers = [centre.serve("jobs", kill_after=place), centre.serve("jobs", kill_after=place)]
    centre.serve()

    def refit_ended():
        centre.await_cycle()
        return any(refit.state == "activated" for refit in list_refits(centre.site, 5))

    wait_until(refit_ended, 200, "the refit")
    assert [refit.state for refit in list_refits(centre.site, 5)] == ["activated", "interrupted"]
    version = active_model(centre.site).version
    assert centre.step(QUEUE)[0]["model_version"] == version > 1
    centre.assert_recovers()

    children = psutil.Process(workers[0].pid).children()
    workers[0].kill()
    wait_until(lambda: not any(map(is_working, children)), what="the orphans to go")


def is_working(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@on_both
def test_killed_in_a_migration(make_centre, on):
    centre = make_centre(on, fitted=False)
    db = Database(load_settings(centre.folder / "roadrisk.toml").store.url, centre.folder)
    older = known_revisions()[0]
    migrate(db, older)
    with db.write("test") as connection:
        connection.exec_driver_sql("INSERT INTO marks VALUES ('kept', 1)")
        tables = sa.inspect(connection).get_table_names()

    centre.arm()
    assert was_killed(centre.launch("migrate", kill_after="alembic.op:create_index"))
    with db.read() as connection:
        assert stored_revision(connection) == older
        assert sa.inspect(connection).get_table_names() == tables

    racers = [centre.launch("migrate"), centre.launch("migrate")]
    assert [racer.wait(60) for racer in racers] == [0, 0]
    with db.read() as connection:
        assert stored_revision(connection) == known_revisions()[-1]
        assert connection.exec_driver_sql("SELECT name FROM marks").all() == [("kept",)]
    db.close()


@pytest.fixture
def receiver():
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            server.bodies.append(self.rfile.read(int(self.headers["content-length"])).decode())
            self.send_response(204)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.bodies = []
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


def test_killed_between_an_alarm_and_its_webhook(make_centre, receiver):
    url = f"http://127.0.0.1:{receiver.server_port}/"
    centre = make_centre("sqlite", webhooks=[{"name": "wall", "url": url, "secret_env": "SECRET"}])
    centre.environment["SECRET"] = "whsec_" + base64.b64encode(b"s" * 32).decode()
    doomed = centre.serve(kill_after="roadrisk.live.cycle:watch")
    centre.step(FLOWING)
    assert centre.send(QUEUE) == 200
    centre.arm()
    centre.set_clock(centre.time + 300)
    assert was_killed(doomed)
    assert len(centre.raised()) == 1

    centre.serve()
    centre.assert_recovers()
    wait_until(lambda: any('"risk"' in body and "raised" in body for body in receiver.bodies))


def test_sigterm_ends_the_service_cleanly_with_its_children(make_centre):
    centre = make_centre("sqlite")
    service = centre.serve("api", "cycle", "jobs")
    centre.step(QUEUE)
    children = wait_until(psutil.Process(service.pid).children)
    service.terminate()
    assert service.wait(60) == 0
    wait_until(lambda: not any(map(is_working, children)), what="the children to go")
    assert "Traceback" not in service.log.read_text()
