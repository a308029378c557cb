"""Alarms, their events, their thresholds, and the webhooks' outbox."""

import sqlalchemy as sa

from roadrisk.store.tables.base import Time, metadata

alarms = sa.Table(
    "alarms",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True, autoincrement=False),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("state", sa.Text, nullable=False),
    # True until the alarm has ended and has let go of its sections or its notice.
    sa.Column("watched", sa.Boolean, nullable=False, index=True),
    # The number of its latest event.
    sa.Column("version", sa.Integer, nullable=False),
    sa.Column("raised_time", Time, nullable=False, index=True),
    sa.Column("changed_time", Time, nullable=False),
    sa.Column("closed_time", Time),
    sa.Column("quiet_until", Time),
    sa.Column("answered_by", sa.Text),
    sa.Column("merged_into", sa.Integer),
    # On the road
    sa.Column("section_key", sa.Integer, sa.ForeignKey("sections.key")),
    sa.Column("probability", sa.Double),
    sa.Column("threshold", sa.Double),
    sa.Column("relative_risk", sa.Double),
    sa.Column("current_probability", sa.Double),
    sa.Column("known_excess", sa.Double, nullable=False),
    sa.Column("data_lost", sa.Boolean, nullable=False),
    sa.Column("model_version", sa.Integer),
    # Its sections' keys and its reasons, as JSON with a format version.
    sa.Column("detail", sa.Text, nullable=False),
    # On the service
    sa.Column("cause", sa.Text),
    sa.Column("subject", sa.Text),
    sa.Column("message", sa.Text),
    sa.Column("absent_since", Time),
)

# Never changed or deleted. Numbers are given out under the lock, since a sequence leaves gaps
# and lets a later number commit first.
alarm_events = sa.Table(
    "alarm_events",
    metadata,
    sa.Column("number", sa.Integer, primary_key=True, autoincrement=False),
    sa.Column("alarm_id", sa.Integer, sa.ForeignKey("alarms.id"), nullable=False, index=True),
    sa.Column("time", Time, nullable=False, index=True),
    sa.Column("transition", sa.Text, nullable=False),
    sa.Column("actor", sa.Text),
    sa.Column("note", sa.Text),
    # The alarm as the event left it, as JSON with a format version.
    sa.Column("snapshot", sa.Text, nullable=False),
)

# One row: the delays under way after the latest cycle, as JSON with a format version.
alarm_timers = sa.Table(
    "alarm_timers",
    metadata,
    sa.Column("time", Time, primary_key=True, autoincrement=False),
    sa.Column("timers", sa.Text, nullable=False),
)

alarm_budgets = sa.Table(
    "alarm_budgets",
    metadata,
    sa.Column("model_version", sa.Integer, primary_key=True, autoincrement=False),
    sa.Column("start_time", Time, nullable=False),
    sa.Column("end_time", Time, nullable=False),
    sa.Column("allowed_per_hour", sa.Double, nullable=False),
    sa.Column("probability", sa.Double),
    sa.Column("hours", sa.Double, nullable=False),
    sa.Column("alarms", sa.Integer, nullable=False),
    sa.Column("share_in_alarm", sa.Double, nullable=False),
    sa.Column("incidents", sa.Integer, nullable=False),
    sa.Column("caught", sa.Integer, nullable=False),
)

webhook_messages = sa.Table(
    "webhook_messages",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("webhook", sa.Text, nullable=False),
    sa.Column("event_number", sa.Integer, sa.ForeignKey("alarm_events.number"), nullable=False),
    sa.Column("status", sa.Text, nullable=False),
    sa.Column("attempts", sa.Integer, nullable=False),
    sa.Column("queued_time", Time, nullable=False),
    sa.Column("due_time", Time, nullable=False),
    sa.Index(None, "status", "webhook", "event_number"),
)

webhook_attempts = sa.Table(
    "webhook_attempts",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column(
        "message_id",
        sa.Text,
        sa.ForeignKey("webhook_messages.id", ondelete="CASCADE"),
        nullable=False,
        index=True,
    ),
    sa.Column("time", Time, nullable=False),
    sa.Column("http_status", sa.Integer),
    sa.Column("error", sa.Text),
)
