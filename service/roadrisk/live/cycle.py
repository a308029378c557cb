"""One cycle: readings to conditions, to probabilities, to alarms, to the published snapshot."""

from dataclasses import replace
from time import perf_counter

import sqlalchemy as sa

from roadrisk.alarms.watch import watch
from roadrisk.conditions.history import scenes
from roadrisk.conditions.recent import RecentTraffic
from roadrisk.live.news import News
from roadrisk.live.snapshot import SKEW_S, VALID_S, Snapshot
from roadrisk.live.vitals import newest_reading, note_traffic
from roadrisk.risk.kept import Kept, keep
from roadrisk.risk.registry import active_model, serving_model
from roadrisk.site import Site
from roadrisk.store.locks import sole_turn
from roadrisk.store.tables.live import live_spans, snapshots
from roadrisk.times import CYCLE_S, PERIOD_S

_LOCK = "cycle"
_PUBLISHING = "snapshot"
# A frozen worker must give way in time for another to run the cycle after next.
_LONGEST_S = CYCLE_S + CYCLE_S // 2


class Cycle:
    """Any number of processes may hold one: for each time, only one of them does the work."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._traffic = RecentTraffic(site)
        url = site.settings.store.redis_url
        self._news = News(url) if url else None

    def is_done(self, time: int) -> bool:
        with self._site.db.read() as connection:
            return _is_done(connection, time)

    def run(self, time: int) -> Snapshot | None:
        """Run the cycle for a multiple of 30 s; None if another process has, or is at it now."""
        site = self._site
        with sole_turn(site.db, _LOCK, _LONGEST_S) as ours:
            if not ours or self.is_done(time):
                return None
            began = perf_counter()
            snapshot = Snapshot.of(site, serving_model(site), self._traffic.scene(time))
            data_time = newest_reading(site, snapshot.scene)
            note_traffic(site, snapshot.scene, data_time)
            # Alarms go first. If we die before publishing, the next try finds them done.
            watch(site, snapshot.model, snapshot.scene, snapshot.risk, snapshot.thresholds)
            snapshot = replace(snapshot, data_time=data_time, took_s=perf_counter() - began)
            return snapshot if self._publish(snapshot) else None

    def _publish(self, snapshot: Snapshot) -> bool:
        data = snapshot.to_bytes()
        with self._site.db.write(_PUBLISHING) as connection:
            overtaken = snapshot.time < self._site.now() - CYCLE_S and connection.scalar(
                sa.select(sa.func.count()).where(snapshots.c.time >= snapshot.time)
            )
            if overtaken:
                # We froze and lost the turn, and another process has gone on meanwhile.
                return False
            connection.execute(snapshots.delete())
            connection.execute(snapshots.insert().values(time=snapshot.time, data=data))
            if snapshot.time % PERIOD_S == 0:
                keep(connection, _as_kept(snapshot))
            _extend_live_span(connection, snapshot.time)
        if self._news:
            self._news.publish(snapshot.time, data)
        return True


def backfill(site: Site, start: int, end: int) -> None:
    """Keep the predictions that cycles would have made; only for a site that is made up."""
    model = active_model(site)
    for scene in scenes(site, start, end):
        kept = _as_kept(Snapshot.of(site, model, scene))
        with site.db.write(_PUBLISHING) as connection:
            keep(connection, kept)


def _is_done(connection: sa.Connection, time: int) -> bool:
    latest = connection.scalar(sa.select(sa.func.max(snapshots.c.time)))
    return latest is not None and time <= latest <= time + SKEW_S


def _as_kept(snapshot: Snapshot) -> Kept:
    times, risk = snapshot.scene.times, snapshot.risk
    versions = [snapshot.model_version] * len(times)
    return Kept(times, versions, risk.probability, risk.relative_risk, risk.status, snapshot.levels)


def _extend_live_span(connection: sa.Connection, time: int) -> None:
    reaches = (live_spans.c.start_time <= time) & (live_spans.c.end_time >= time - VALID_S)
    span = connection.execute(sa.select(live_spans).where(reaches)).first()
    if span is None:
        connection.execute(live_spans.insert().values(start_time=time, end_time=time))
    elif span.end_time < time:
        this = live_spans.c.start_time == span.start_time
        connection.execute(live_spans.update().where(this).values(end_time=time))
