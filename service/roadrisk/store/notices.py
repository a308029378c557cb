"""What is wrong with the service itself. Any part may say so here; the alarms pick it up."""

from dataclasses import dataclass
from enum import StrEnum

import sqlalchemy as sa

from roadrisk.store.bulk import put
from roadrisk.store.database import Database
from roadrisk.store.tables.site import notices


class Cause(StrEnum):
    STALE_FEED = "stale_feed"
    DEAD_DETECTORS = "dead_detectors"
    LATE_CYCLE = "late_cycle"
    DAMAGED_MODEL = "damaged_model"
    FAILED_REFIT = "failed_refit"
    FAILED_JOB = "failed_job"
    DECAYED_SKILL = "decayed_skill"
    FORECAST_DEPARTURE = "forecast_departure"
    UNUSUAL_DAY = "unusual_day"


@dataclass(frozen=True)
class Notice:
    cause: Cause
    subject: str
    message: str
    since: int


def set_notice(db: Database, cause: Cause, subject: str, message: str | None, now: int) -> None:
    """Open or reword a notice; with no message, close it. Writes only when something changes."""
    this = (notices.c.cause == cause) & (notices.c.subject == subject)
    with db.read() as connection:
        held = connection.execute(sa.select(notices).where(this)).first()
    if message == (held.message if held else None):
        return
    with db.write("notices") as connection:
        if message is None:
            connection.execute(notices.delete().where(this))
        else:
            since = held.since if held else now
            row = {"cause": cause, "subject": subject, "message": message, "since": since}
            put(connection, notices, [row])


def open_notices(connection: sa.Connection) -> list[Notice]:
    rows = connection.execute(sa.select(notices).order_by(notices.c.since))
    return [Notice(Cause(row.cause), row.subject, row.message, row.since) for row in rows]
