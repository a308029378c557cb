"""Start the parts of the service that answer no request."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager

from roadrisk.kinds import Part
from roadrisk.live.background import in_background
from roadrisk.live.jobs import Job, heavy_jobs, light_jobs
from roadrisk.live.pacing import Feed, Post, cycling
from roadrisk.live.scheduler import scheduled
from roadrisk.site import Site


@contextmanager
def working(
    site: Site,
    parts: Collection[Part],
    feed: Feed | None = None,
    post: Post | None = None,
    heavy: Sequence[Job] | None = None,
) -> Iterator[None]:
    """On leaving, the cycle under way is finished first."""
    with ExitStack() as running:
        if Part.JOBS in parts:
            running.enter_context(in_background(site, heavy_jobs() if heavy is None else heavy))
        if Part.CYCLE in parts:
            running.enter_context(scheduled(site, light_jobs(site.settings)))
            running.enter_context(cycling(site, feed, post))
        yield
