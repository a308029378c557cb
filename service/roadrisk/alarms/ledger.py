"""The one way to change alarms: the alarm, its event and its webhooks commit together."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import orjson
import sqlalchemy as sa

from roadrisk.alarms.record import FORMAT_VERSION, Record
from roadrisk.alarms.rules.states import OPEN, AlarmKind, AlarmState, Transition, after
from roadrisk.alarms.shapes import Alarm, shown
from roadrisk.alarms.webhooks.outbox import enqueue
from roadrisk.network.network import Network
from roadrisk.site import Site
from roadrisk.store.tables.alarms import alarm_events, alarms


class Ledger:
    """Records that it hands out may be changed freely; they are saved when it closes."""

    def __init__(self, site: Site, network: Network, connection: sa.Connection, now: int) -> None:
        self.connection = connection
        self.now = now
        self._site = site
        self._network = network
        self._read: list[tuple[Record, dict[str, Any]]] = []
        self._new: list[Record] = []
        self._events: list[dict[str, Any]] = []
        self._last_id = connection.scalar(sa.select(sa.func.max(alarms.c.id))) or 0
        self._last_number = connection.scalar(sa.select(sa.func.max(alarm_events.c.number))) or 0

    def watched(self, kind: AlarmKind) -> list[Record]:
        return self._load(alarms.c.watched & (alarms.c.kind == kind))

    def find(self, alarm_id: int) -> Record | None:
        return next(iter(self._load(alarms.c.id == alarm_id)), None)

    def new(self, kind: AlarmKind) -> Record:
        """A blank alarm, to be filled in and then logged as raised."""
        self._last_id += 1
        self._new.append(Record(self._last_id, kind, self.now, self.now))
        return self._new[-1]

    def log(
        self,
        record: Record,
        transition: Transition,
        actor: str | None = None,
        note: str | None = None,
    ) -> Alarm:
        """Take the alarm through a transition, and keep that as the next event."""
        if transition is not Transition.RAISED:
            record.state = after(record.state, transition)
        if record.state not in OPEN:
            record.closed_time = self.now
        if record.state is AlarmState.ACTIVE:
            record.answered_by = record.quiet_until = None
        record.watched = record.state is not AlarmState.CLEARED
        self._last_number += 1
        record.version, record.changed_time = self._last_number, self.now
        alarm = shown(record, self._network, self._site.zone)
        snapshot = {"format_version": FORMAT_VERSION, "alarm": alarm.model_dump(mode="json")}
        self._events.append(
            {
                "number": self._last_number,
                "alarm_id": record.id,
                "time": self.now,
                "transition": transition,
                "actor": actor,
                "note": note,
                "snapshot": orjson.dumps(snapshot).decode(),
            }
        )
        return alarm

    def save(self) -> None:
        if self._new:
            self.connection.execute(alarms.insert(), [record.to_row() for record in self._new])
        rows = ((record.to_row(), before) for record, before in self._read)
        if changed := [row | {"which": row["id"]} for row, before in rows if row != before]:
            update = alarms.update().where(alarms.c.id == sa.bindparam("which"))
            self.connection.execute(update, changed)
        if self._events:
            self.connection.execute(alarm_events.insert(), self._events)
            numbers = [event["number"] for event in self._events]
            enqueue(self.connection, self._site.settings.webhooks, numbers, self._site.now())

    def _load(self, condition: sa.ColumnElement[bool]) -> list[Record]:
        rows = self.connection.execute(sa.select(alarms).where(condition).order_by(alarms.c.id))
        loaded = [(Record.from_row(row), row._asdict()) for row in rows]
        self._read += loaded
        return [record for record, _ in loaded]


@contextmanager
def ledger(site: Site, now: int) -> Iterator[Ledger]:
    """One writer at a time, across all processes."""
    network = site.network()
    with site.db.write("alarms") as connection:
        opened = Ledger(site, network, connection, now)
        yield opened
        opened.save()
