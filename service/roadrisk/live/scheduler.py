"""Run jobs at their intervals, each in one process at a time, and say so when one fails."""

import logging
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta

from apscheduler.executors.pool import ThreadPoolExecutor
from apscheduler.schedulers.background import BackgroundScheduler
from sqlalchemy.exc import SQLAlchemyError

from roadrisk.live.jobs import Job
from roadrisk.site import Site
from roadrisk.store.locks import sole_turn
from roadrisk.store.notices import Cause, set_notice

_CHECK_CLOCK_S = 5

log = logging.getLogger(__name__)


@contextmanager
def scheduled(site: Site, jobs: Sequence[Job]) -> Iterator[None]:
    """Each job has its own thread, so that one which hangs holds up no other."""
    scheduler = BackgroundScheduler(
        timezone=UTC,
        executors={"default": ThreadPoolExecutor(max(1, len(jobs)))},
        # By default a job that would start a second late is dropped.
        job_defaults={"misfire_grace_time": None, "coalesce": True},
    )
    failing: set[str] = set()
    for job in jobs:
        scheduler.add_job(
            _run,
            "interval",
            (site, job, failing),
            seconds=job.every_s,
            next_run_time=datetime.now(UTC),
        )
    stop = threading.Event()
    watcher = threading.Thread(target=_follow_clock, args=(scheduler, stop), daemon=True)
    scheduler.start()
    watcher.start()
    try:
        yield
    finally:
        stop.set()
        watcher.join()
        scheduler.shutdown()


def _run(site: Site, job: Job, failing: set[str]) -> None:
    try:
        with sole_turn(site.db, f"job {job.name}") as ours:
            if ours:
                job.run(site)
                set_notice(site.db, Cause.FAILED_JOB, job.name, None, site.now())
        failing.discard(job.name)
    except Exception as error:
        if job.name not in failing:
            log.exception("The job %r failed; it will be tried again", job.name)
        failing.add(job.name)
        message = f"The job '{job.name}' fails ({type(error).__name__}). The log has the cause."
        # When the database is what failed, the log and /readyz must tell.
        with suppress(SQLAlchemyError):
            set_notice(site.db, Cause.FAILED_JOB, job.name, message, site.now())


def _follow_clock(scheduler: BackgroundScheduler, stop: threading.Event) -> None:
    """After the clock steps back, APScheduler would sleep until it had caught up again."""
    while not stop.wait(_CHECK_CLOCK_S):
        now = datetime.now(UTC)
        for job in scheduler.get_jobs():
            if job.next_run_time > now + job.trigger.interval + timedelta(seconds=_CHECK_CLOCK_S):
                job.modify(next_run_time=now)
