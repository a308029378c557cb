"""A child process for the heavy jobs, so that a refit never takes the cycle's interpreter."""

import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from threadpoolctl import threadpool_limits

from roadrisk.clock import Clock
from roadrisk.live.jobs import Job
from roadrisk.live.scheduler import scheduled
from roadrisk.logs import start_logging
from roadrisk.settings.root import Settings
from roadrisk.site import Site

_LOOK_EVERY_S = 2

log = logging.getLogger(__name__)


@contextmanager
def in_background(site: Site, jobs: Sequence[Job]) -> Iterator[None]:
    """The child is started again if it dies, and goes when this process does."""
    stop = threading.Event()
    keeper = threading.Thread(target=_keep_running, args=(site, jobs, stop), daemon=True)
    keeper.start()
    try:
        yield
    finally:
        stop.set()
        keeper.join()


def _keep_running(site: Site, jobs: Sequence[Job], stop: threading.Event) -> None:
    context = multiprocessing.get_context("spawn")
    # The first wait also lets the first cycle have the processor to itself.
    while not stop.wait(_LOOK_EVERY_S):
        arguments = (site.settings, site.folder, site.clock, jobs)
        child = context.Process(target=_work, args=arguments, name="roadrisk jobs", daemon=True)
        child.start()
        while child.is_alive() and not stop.wait(_LOOK_EVERY_S):
            pass
        if not stop.is_set():
            log.error("The jobs process ended with code %s; starting another", child.exitcode)
        # Every job commits its result in one transaction, so none needs to be waited for.
        child.kill()
        child.join()


def _work(settings: Settings, folder: Path, clock: Clock, jobs: Sequence[Job]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(10)
    start_logging()
    threadpool_limits(max(1, (os.cpu_count() or 1) - 1))
    parent = multiprocessing.parent_process()
    assert parent is not None
    with scheduled(Site(settings, folder, clock), jobs):
        parent.join()
        os._exit(0)
