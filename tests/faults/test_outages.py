"""The servers around the service fail, and come back."""

import resource
import socket

import psycopg
from redis import Redis

from tests.faults.centre import FLOWING, QUEUE
from tests.fixtures.servers import wait_until


def assert_refuses_meanwhile(centre):
    """Nothing is acknowledged, and nothing old is served."""
    assert centre.send(QUEUE) == 503
    centre.set_clock(centre.time + 300)
    assert centre.predictions() is None
    assert (centre.status("/healthz"), centre.status("/readyz")) == (200, 503)


def test_postgresql_crashes_and_restarts(make_centre, postgres):
    centre = make_centre("postgresql")
    centre.serve()
    centre.step(QUEUE)
    postgres.stop()
    try:
        assert_refuses_meanwhile(centre)
    finally:
        postgres.start()
    centre.await_cycle()
    centre.assert_recovers()


def test_postgresql_cannot_write(make_centre, postgres):
    centre = make_centre("postgresql")
    name = centre.site.db.url.database

    def set_read_only(value):
        with psycopg.connect(postgres.url(), autocommit=True) as admin:
            admin.execute(f"ALTER DATABASE {name} SET default_transaction_read_only = {value}")
            admin.execute(
                "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = %s",
                [name],
            )

    centre.serve()
    centre.step(QUEUE)
    set_read_only("on")
    assert_refuses_meanwhile(centre)
    set_read_only("off")
    centre.await_cycle()
    centre.assert_recovers()


def test_the_disk_under_sqlite_is_full(make_centre):
    centre = make_centre("sqlite")
    service = centre.serve()
    centre.step(QUEUE)
    resource.prlimit(service.pid, resource.RLIMIT_FSIZE, (0, resource.RLIM_INFINITY))
    assert_refuses_meanwhile(centre)
    resource.prlimit(service.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
    centre.await_cycle()
    centre.assert_recovers()


def test_redis_is_flushed_and_stopped(make_centre, redis):
    centre = make_centre("postgresql", store={"redis_url": redis.url})
    centre.serve("cycle")
    centre.serve("api")
    centre.step(FLOWING)
    client = Redis.from_url(redis.url)
    wait_until(client.keys, what="the snapshot in Redis")
    client.flushall()
    centre.step(FLOWING)
    redis.stop()
    centre.assert_recovers()
    redis.start()
    centre.step(QUEUE)
    wait_until(client.keys, what="the snapshot in Redis")


def test_a_hanging_feed_holds_up_nothing(make_centre):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        url = f"http://127.0.0.1:{silent.getsockname()[1]}/"
        source = {"name": "silent", "kind": "readings", "url": url, "timeout_s": 600}
        centre = make_centre("sqlite", sources=[source])
        centre.serve()
        silent.settimeout(60)
        with silent.accept()[0]:
            centre.assert_recovers()
