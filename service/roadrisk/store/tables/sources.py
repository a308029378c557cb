"""Live sources, what their formats remember, and operators' rulings on detectors."""

import sqlalchemy as sa

from roadrisk.store.tables.base import Time, metadata

source_status = sa.Table(
    "source_status",
    metadata,
    sa.Column("name", sa.Text, primary_key=True),
    # A digest of the source's settings: once they change, what follows no longer holds.
    sa.Column("settings", sa.Text, nullable=False),
    sa.Column("first_attempt", Time, nullable=False),
    sa.Column("last_attempt", Time, nullable=False),
    sa.Column("last_success", Time),
    sa.Column("data_time", Time),
    sa.Column("failures", sa.Integer, nullable=False),
    sa.Column("retry_at", Time),
    sa.Column("error", sa.Text),
    sa.Column("accepted", sa.BigInteger, nullable=False),
    sa.Column("refused", sa.BigInteger, nullable=False),
    sa.Column("refused_total", sa.BigInteger, nullable=False),
    sa.Column("last_refusal", sa.Text),
    sa.Column("etag", sa.Text),
    sa.Column("last_modified", sa.Text),
    sa.Column("digest", sa.Text),
)

# The files of watched folders that have been dealt with, as they were then.
source_files = sa.Table(
    "source_files",
    metadata,
    sa.Column("source", sa.Text, primary_key=True),
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("signature", sa.Text, nullable=False),
)

# `data` is compressed JSON with a format version.
feed_lookups = sa.Table(
    "feed_lookups",
    metadata,
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("data", sa.LargeBinary, nullable=False),
)

# Never overwritten, so that history is judged by the ruling that held at the time.
detector_overrides = sa.Table(
    "detector_overrides",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("detector_key", sa.Integer, sa.ForeignKey("detectors.key"), nullable=False),
    sa.Column("time", Time, nullable=False),
    sa.Column("force", sa.Text, nullable=False),
    sa.Column("actor", sa.Text, nullable=False),
    sa.Column("reason", sa.Text),
)
