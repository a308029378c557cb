"""The webhooks' outbox: a message is queued with its event, and marked only after it is sent."""

import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

import sqlalchemy as sa

from roadrisk.settings.alarms import WebhookSettings
from roadrisk.store.database import Database
from roadrisk.store.tables.alarms import webhook_attempts
from roadrisk.store.tables.alarms import webhook_messages as messages
from roadrisk.times import DAY_S

BACK_OFF_S = (5, 15, 30, 60, 120, 300)
_LEASE_MARGIN_S = 10
_LOG_KEPT_S = 30 * DAY_S


class DeliveryStatus(StrEnum):
    PENDING = "pending"
    DELIVERED = "delivered"
    EXPIRED = "expired"


_PENDING = messages.c.status == DeliveryStatus.PENDING


@dataclass(frozen=True)
class Message:
    id: str
    event_number: int
    attempts: int


@dataclass(frozen=True)
class Outcome:
    """`error` is None when the receiver took the message."""

    http_status: int | None
    error: str | None
    retry_after_s: int = 0


def enqueue(
    connection: sa.Connection, webhooks: Sequence[WebhookSettings], numbers: list[int], now: int
) -> None:
    fresh = {"status": DeliveryStatus.PENDING, "attempts": 0, "queued_time": now, "due_time": now}
    rows = [
        {"id": f"msg_{uuid.uuid4().hex}", "webhook": webhook.name, "event_number": number, **fresh}
        for webhook in webhooks
        for number in numbers
    ]
    if rows:
        connection.execute(messages.insert(), rows)


def claim(db: Database, webhook: WebhookSettings, now: int) -> Message | None:
    """Lease the oldest message that is due. If its sender dies, it is due again shortly."""
    # A time further off than any wait was set before the clock was put back.
    due = (messages.c.due_time <= now) | (messages.c.due_time > now + 2 * BACK_OFF_S[-1])
    mine = _PENDING & (messages.c.webhook == webhook.name)
    oldest = sa.select(messages).where(mine & due).order_by(messages.c.event_number).limit(1)
    with db.read() as connection:
        if connection.execute(oldest).first() is None:
            return None
    with db.write("webhooks") as connection:
        # Each message gets one try however old it is: the service itself may have been down.
        stale = (messages.c.queued_time < now - 60 * webhook.expire_min) & (messages.c.attempts > 0)
        connection.execute(
            messages.update().where(mine & due & stale).values(status=DeliveryStatus.EXPIRED)
        )
        row = connection.execute(oldest).first()
        if row is None:
            return None
        leased_until = now + 2 * int(webhook.timeout_s) + _LEASE_MARGIN_S
        connection.execute(
            messages.update().where(messages.c.id == row.id).values(due_time=leased_until)
        )
    return Message(row.id, row.event_number, row.attempts)


def settle(db: Database, message: Message, outcome: Outcome, now: int) -> None:
    """Log an attempt, and either finish the message or set the time of its next one."""
    wait_s = max(BACK_OFF_S[min(message.attempts, len(BACK_OFF_S) - 1)], outcome.retry_after_s)
    this = messages.update().where(messages.c.id == message.id)
    with db.write("webhooks") as connection:
        connection.execute(
            this.values(
                attempts=messages.c.attempts + 1, due_time=now + min(wait_s, BACK_OFF_S[-1])
            )
        )
        if outcome.error is None:
            connection.execute(this.values(status=DeliveryStatus.DELIVERED))
        connection.execute(
            webhook_attempts.insert().values(
                message_id=message.id,
                time=now,
                http_status=outcome.http_status,
                error=outcome.error,
            )
        )


def oldest_failing(db: Database, webhook: WebhookSettings) -> int | None:
    """When the oldest message that has been tried in vain, and is still waiting, was queued."""
    failing = _PENDING & (messages.c.webhook == webhook.name) & (messages.c.attempts > 0)
    with db.read() as connection:
        return connection.scalar(sa.select(sa.func.min(messages.c.queued_time)).where(failing))


def expire_others(db: Database, webhooks: Sequence[WebhookSettings]) -> None:
    """Give up what waits for a webhook that is no longer in the config."""
    gone = _PENDING & messages.c.webhook.not_in([webhook.name for webhook in webhooks])
    with db.write("webhooks") as connection:
        connection.execute(messages.update().where(gone).values(status=DeliveryStatus.EXPIRED))


def forget_old(db: Database, now: int) -> None:
    """The events are kept for good; the log of their delivery is not."""
    with db.write("webhooks") as connection:
        connection.execute(messages.delete().where(messages.c.queued_time < now - _LOG_KEPT_S))
