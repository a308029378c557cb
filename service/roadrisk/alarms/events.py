"""Reading the numbered events: who did what to which alarm, when and why."""

import orjson
import sqlalchemy as sa

from roadrisk.alarms.shapes import AlarmEvent
from roadrisk.site import Site
from roadrisk.store.tables.alarms import alarm_events
from roadrisk.times import iso


def last_number(site: Site) -> int:
    """The number of the latest event; 0 before the first."""
    with site.db.read() as connection:
        return connection.scalar(sa.select(sa.func.max(alarm_events.c.number))) or 0


def events_after(
    site: Site, number: int, limit: int = 1000, alarm_id: int | None = None
) -> list[AlarmEvent]:
    """Events in order. A reader that sees event N will never later find a new one before N."""
    query = sa.select(alarm_events).where(alarm_events.c.number > sa.literal(number, sa.BigInteger))
    if alarm_id is not None:
        query = query.where(alarm_events.c.alarm_id == alarm_id)
    with site.db.read() as connection:
        rows = connection.execute(query.order_by(alarm_events.c.number).limit(limit)).all()
    return [
        AlarmEvent(
            number=row.number,
            time=iso(row.time, site.zone),
            transition=row.transition,
            actor=row.actor,
            note=row.note,
            alarm=orjson.loads(row.snapshot)["alarm"],
        )
        for row in rows
    ]
