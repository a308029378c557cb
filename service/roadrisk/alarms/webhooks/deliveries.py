"""The delivery log: what became of each webhook message."""

from collections import defaultdict

import polars as pl
import sqlalchemy as sa
from pydantic import BaseModel, Field

from roadrisk.alarms.shapes import Time
from roadrisk.alarms.webhooks.outbox import DeliveryStatus
from roadrisk.site import Site
from roadrisk.store.tables.alarms import webhook_attempts as attempts
from roadrisk.store.tables.alarms import webhook_messages as messages
from roadrisk.times import iso


class Attempt(BaseModel):
    time: Time
    http_status: int | None
    error: str | None


class Delivery(BaseModel):
    id: str = Field(description="The webhook-id header, the same on every attempt.")
    webhook: str
    event_number: int
    status: DeliveryStatus
    queued_time: Time
    attempts: list[Attempt]


def find_deliveries(
    site: Site, status: DeliveryStatus | None, offset: int, limit: int
) -> list[Delivery]:
    """Newest first."""
    query = sa.select(messages).order_by(messages.c.event_number.desc(), messages.c.webhook)
    if status is not None:
        query = query.where(messages.c.status == status)
    tried: dict[str, list[Attempt]] = defaultdict(list)
    with site.db.read() as connection:
        rows = connection.execute(query.offset(offset).limit(limit)).all()
        theirs = sa.select(attempts).where(attempts.c.message_id.in_([row.id for row in rows]))
        for it in connection.execute(theirs.order_by(attempts.c.id)):
            attempt = it._asdict() | {"time": iso(it.time, site.zone)}
            tried[it.message_id].append(Attempt.model_validate(attempt))
    return [
        Delivery.model_validate(
            row._asdict()
            | {"queued_time": iso(row.queued_time, site.zone), "attempts": tried[row.id]}
        )
        for row in rows
    ]


def delivery_table(site: Site, limit: int) -> pl.DataFrame:
    rows = [
        delivery.model_dump(mode="json")
        | {
            "attempts": len(delivery.attempts),
            "last_error": delivery.attempts[-1].error if delivery.attempts else None,
        }
        for delivery in find_deliveries(site, None, 0, limit)
    ]
    names = [*Delivery.model_fields, "last_error"]
    return pl.DataFrame({name: [row[name] for row in rows] for name in names})
