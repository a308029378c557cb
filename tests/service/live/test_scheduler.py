import threading

from roadrisk.live.jobs import Job, heavy_jobs, light_jobs
from roadrisk.live.scheduler import scheduled
from roadrisk.store.notices import open_notices
from tests.fixtures.servers import wait_until


def test_a_failing_job_is_noticed_until_it_works_and_a_hanging_one_stops_nothing(site):
    mended = threading.Event()

    def flaky(_site):
        if not mended.is_set():
            raise RuntimeError("secret detail")

    def messages():
        with site.db.read() as connection:
            return [notice.message for notice in open_notices(connection)]

    jobs = [Job("hanging", 0.05, lambda _site: mended.wait(60)), Job("flaky", 0.05, flaky)]
    with scheduled(site, jobs):
        (message,) = wait_until(messages)
        mended.set()
        wait_until(lambda: not messages())
    assert "flaky" in message
    assert "secret" not in message


def test_no_job_finds_fault_with_an_empty_site(any_site):
    for job in light_jobs(any_site.settings) + heavy_jobs():
        job.run(any_site)
    with any_site.db.read() as connection:
        assert open_notices(connection) == []
