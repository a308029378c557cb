"""Loading batches into the store: all of them, in one transaction, or none."""

import itertools
from collections.abc import Iterable
from dataclasses import replace

import polars as pl
import sqlalchemy as sa

from roadrisk.batch import Batch, Problem
from roadrisk.conditions.readings import READINGS_LOCK, mark_all_pending, store_readings
from roadrisk.feeds.check import checked
from roadrisk.intake import admitting
from roadrisk.intake.summary import Summary
from roadrisk.kinds import Kind
from roadrisk.log.merging import LOG_LOCK, merge_reports
from roadrisk.log.storing import Stored, place_again, store_closures, store_reports
from roadrisk.network.storing import (
    network_revision,
    read_network,
    store_detectors,
    store_sections,
)
from roadrisk.site import Site
from roadrisk.store.bulk import Changes, upsert
from roadrisk.store.tables.log import weather

_LOCKS = {Kind.INCIDENTS: LOG_LOCK, Kind.CLOSURES: LOG_LOCK, Kind.WEATHER: "weather"}


class _Rehearsed(Exception):
    """Rolls back a dry run."""


def load(
    site: Site,
    batches: Iterable[Batch],
    strict: bool = False,
    *,
    skip_unknown: bool = False,
    dry_run: bool = False,
) -> Summary:
    """Check the batches and store their good rows.

    `strict` stores nothing if any row is refused or any value is in doubt. `skip_unknown`
    passes over the detectors and readings of places outside the site, which feeds are full of.
    """
    remaining = iter(batches)
    # Reading the first batch may take long or fail, and needs no lock.
    first = next(remaining, None)
    if first is None:
        return Summary()
    loading = _Loading(site, skip_unknown)
    try:
        with site.db.write(_LOCKS.get(first.kind, READINGS_LOCK)) as connection:
            for batch in itertools.chain([first], remaining):
                loading.take(connection, batch)
                if strict:
                    loading.summary.insist_on_clean()
            loading.finish(connection)
            if dry_run:
                raise _Rehearsed
    except _Rehearsed:
        pass
    return loading.summary


class _Loading:
    def __init__(self, site: Site, skip_unknown: bool) -> None:
        self.summary = Summary()
        self._rule, self._now = site.settings.log, site.now()
        self._network, self._skip_unknown = site.network(), skip_unknown
        self._sections_changed = False
        self._merge_since: int | None = None
        self._with_strangers: Batch | None = None

    def take(self, connection: sa.Connection, offered: Batch) -> None:
        self._refresh_network(connection)
        sound = admitting.not_in_the_future(checked(offered), self._now)
        admitted = self._admit(sound)
        batch = admitting.last_of_each(admitted)
        changes = self._store(connection, batch)
        if batch.kind is Kind.SECTIONS:
            self._refresh_network(connection)
            batch.warnings.extend(admitting.overlaps(self._network, batch.rows))

        self.summary.count(replace(batch, rows=admitted.rows))
        tally = self.summary.tally(batch.kind)
        tally.added += changes.added
        tally.changed += changes.changed
        tally.repeated += admitted.rows.height - batch.rows.height
        not_admitted = sound.rows.height - admitted.rows.height
        passed_over = not_admitted - (len(admitted.refused) - len(sound.refused))
        tally.passed_over += passed_over
        if passed_over:
            self._with_strangers = sound

    def finish(self, connection: sa.Connection) -> None:
        if (batch := self._with_strangers) and self.summary.all_elsewhere:
            self.summary.warnings.add(
                batch.origin, [admitting.strangers_note(batch, self._network)]
            )
        if self._sections_changed:
            place_again(connection, self._network, self._rule)
        if self._merge_since is not None:
            merged = merge_reports(connection, self._rule, self._merge_since)
            self.summary.tally(Kind.INCIDENTS).merged += merged

    def _refresh_network(self, connection: sa.Connection) -> None:
        if self._network.revision != network_revision(connection):
            self._network = read_network(connection)

    def _admit(self, batch: Batch) -> Batch:
        match batch.kind:
            case Kind.READINGS:
                return admitting.known_readings(batch, self._network, self._skip_unknown)
            case Kind.DETECTORS:
                within_m = self._rule.place_within_m
                return admitting.placed_detectors(
                    batch, self._network, within_m, self._skip_unknown
                )
            case Kind.WEATHER:
                return admitting.placed_weather(batch, self._network)
            case _:
                return batch

    def _store(self, connection: sa.Connection, batch: Batch) -> Changes:
        rows = batch.rows
        if rows.is_empty():
            return Changes()
        match batch.kind:
            case Kind.SECTIONS:
                changes = store_sections(connection, rows)
                self._sections_changed |= bool(changes)
            case Kind.DETECTORS:
                changes = store_detectors(connection, rows)
            case Kind.READINGS:
                return store_readings(connection, rows)
            case Kind.WEATHER:
                return upsert(connection, weather, rows)
            case Kind.CLOSURES:
                return self._noted(
                    batch, store_closures(connection, self._network, rows, self._rule)
                )
            case Kind.INCIDENTS:
                stored = store_reports(connection, self._network, rows, self._rule, self._now)
                return self._noted(batch, stored)
        if changes.changed:
            mark_all_pending(connection)
        return changes

    def _noted(self, batch: Batch, stored: Stored) -> Changes:
        times = [time for time in (self._merge_since, stored.earliest) if time is not None]
        self._merge_since = min(times, default=None)
        # A whole feed may stand on one line, so the id is given too.
        ids = batch.rows[admitting.KEYS[batch.kind][0]]
        causes = f"{ids.name} '" + ids + "': " + stored.unplaced_reasons
        unplaced = pl.DataFrame([batch.rows["line"], causes]).drop_nulls()
        self.summary.tally(batch.kind).unplaced += unplaced.height
        if len(self._network):
            self.summary.unplaced.add(batch.origin, [Problem(*row) for row in unplaced.rows()])
        return stored.changes
