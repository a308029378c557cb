"""Run a cycle at each 30-second mark of the site's clock, whatever goes wrong in one."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from roadrisk.live.cycle import Cycle
from roadrisk.live.snapshot import Snapshot
from roadrisk.site import Site
from roadrisk.times import CYCLE_S, floor_to, iso

Feed = Callable[[int], None]
Post = Callable[[Snapshot], None]

# How soon a failed cycle, or one that another process began, is looked at again. The clock is
# also read this often, so that a step in it is noticed.
_AGAIN_S = 1.0

log = logging.getLogger(__name__)


@contextmanager
def cycling(site: Site, feed: Feed | None = None, post: Post | None = None) -> Iterator[None]:
    """`feed` is called with each cycle's time before it, and `post` with its snapshot after it."""
    stop = threading.Event()
    thread = threading.Thread(
        target=_pace, args=(site, feed, post, stop), name="cycle", daemon=True
    )
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def _pace(site: Site, feed: Feed | None, post: Post | None, stop: threading.Event) -> None:
    cycle = Cycle(site)
    done = failed = None
    while not stop.is_set():
        time = floor_to(site.now(), CYCLE_S)
        if time != done:
            try:
                if feed:
                    feed(time)
                snapshot = cycle.run(time)
                if snapshot and post:
                    post(snapshot)
                if snapshot:
                    _log(site, snapshot)
                if snapshot or cycle.is_done(time):
                    done = time
            except Exception:
                if time != failed:
                    log.exception("The cycle of %s failed; trying again", iso(time, site.zone))
                failed = time
        stop.wait(min(_AGAIN_S, site.clock.wait_s(time + CYCLE_S)))


def _log(site: Site, snapshot: Snapshot) -> None:
    facts = {
        "cycle": iso(snapshot.time, site.zone),
        "took_s": round(snapshot.took_s, 3),
        "sections": snapshot.scene.shape[1],
        "live": int(snapshot.scene.live.sum()),
    }
    log.info("Cycle %(cycle)s: %(live)d of %(sections)d sections live", facts, extra=facts)
