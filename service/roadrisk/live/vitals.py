"""Is the service itself well: is traffic coming in, and do the cycles keep time?"""

import numpy as np
import sqlalchemy as sa

from roadrisk.conditions.scene import Scene
from roadrisk.live.snapshot import VALID_S, is_current
from roadrisk.risk.registry import active_version
from roadrisk.site import Site
from roadrisk.store.notices import Cause, open_notices, set_notice
from roadrisk.store.tables.live import snapshots
from roadrisk.store.tables.traffic import arrivals
from roadrisk.times import iso


def newest_reading(site: Site, scene: Scene) -> int | None:
    """When the newest reading ended that is known at the scene's time."""
    time = int(scene.times[-1])
    if scene.live.any():
        return time - int(np.nanmin(scene.columns["age_s"]))
    with site.db.read() as connection:
        query = sa.select(sa.func.max(arrivals.c.slot)).where(arrivals.c.slot <= time)
        return connection.scalar(query)


def note_traffic(site: Site, scene: Scene, data_time: int | None) -> None:
    message = None
    if scene.network.detectors.height and not scene.live.any():
        last = (
            "None has come yet"
            if data_time is None
            else f"The last came at {iso(data_time, site.zone)}"
        )
        message = f"No section has fresh traffic readings, so all are on fallback. {last}."
    set_notice(site.db, Cause.STALE_FEED, "readings", message, site.now())


def last_cycle(site: Site) -> int | None:
    with site.db.read() as connection:
        return connection.scalar(sa.select(sa.func.max(snapshots.c.time)))


def note_lateness(site: Site) -> None:
    """A job, so that it speaks even when the cycle cannot."""
    latest, now = last_cycle(site), site.now()
    message = None
    if latest is not None and now > latest + VALID_S:
        message = f"No prediction cycle has finished since that of {iso(latest, site.zone)}."
    set_notice(site.db, Cause.LATE_CYCLE, "cycle", message, now)


def describe(site: Site) -> tuple[list[str], str | None]:
    """A few lines on the site's state, and the reason if its predictions are not current."""
    network, latest = site.network(), last_cycle(site)
    with site.db.read() as connection:
        version, notices = active_version(connection), open_notices(connection)
    lines = [
        f"Network: {len(network)} sections, {network.detectors.height} detectors",
        f"Active model: {'none; run `roadrisk fit`' if version is None else version}",
        f"Last cycle: {'never' if latest is None else iso(latest, site.zone)}",
        *(f"Notice: {notice.message}" for notice in notices),
    ]
    if latest is not None and is_current(latest, site.now()):
        return lines, None
    return lines, "No cycle has run lately. Start the service with `roadrisk serve`."
