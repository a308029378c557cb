"""The service's watch on its own inputs."""

import polars as pl

from roadrisk.conditions.health.report import Standing, health_at, last_reading_time
from roadrisk.site import Site
from roadrisk.sources.status import NOTICE_PREFIX
from roadrisk.store.notices import Cause, open_notices, set_notice
from roadrisk.times import CYCLE_S, PERIOD_S, floor_to

# Once raised, the notice stands until the share is this far below the limit, so as not to flap.
_CLEARS_AT = 0.9


def watch_inputs(site: Site) -> None:
    """Say when too many detectors are out, and stop speaking of sources that are gone."""
    now = site.now()
    with site.db.read() as connection:
        notices = open_notices(connection)
    subjects = {NOTICE_PREFIX + source.name for source in site.settings.sources}
    for notice in notices:
        if notice.subject.startswith(NOTICE_PREFIX) and notice.subject not in subjects:
            set_notice(site.db, notice.cause, notice.subject, None, now)

    message = None
    # A site that runs on its incident log alone has no detectors to lose.
    if last_reading_time(site) is not None:
        # The state at a period's end is stored, so no readings have to be judged again.
        rows = health_at(site, floor_to(now - CYCLE_S, PERIOD_S), ruled_by=now)
        status = rows.filter(pl.col("status") != Standing.FORCED_OUT)["status"]
        out = status.is_in([Standing.FAILED.value, Standing.SILENT.value]).sum()
        limit_pct = site.settings.health.alarm_out_pct
        raised = any(notice.cause is Cause.DEAD_DETECTORS for notice in notices)
        if out and 100 * out >= limit_pct * len(status) * (_CLEARS_AT if raised else 1):
            message = f"{limit_pct:g} % or more of the detectors are silent or have failed."
    set_notice(site.db, Cause.DEAD_DETECTORS, "detectors", message, now)
