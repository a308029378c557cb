"""What the live cycle leaves behind."""

import sqlalchemy as sa

from roadrisk.store.tables.base import Time, metadata, packed_table

# The prediction made at each 5-minute boundary.
predictions = packed_table("predictions", sa.Column("model_version", sa.Integer))

# The latest cycle alone, for the processes that serve it.
snapshots = sa.Table(
    "snapshots",
    metadata,
    sa.Column("time", Time, primary_key=True, autoincrement=False),
    sa.Column("data", sa.LargeBinary, nullable=False),
)

# When the service was running; the incident log is taken to cover these spans.
live_spans = sa.Table(
    "live_spans",
    metadata,
    sa.Column("start_time", Time, primary_key=True, autoincrement=False),
    sa.Column("end_time", Time, nullable=False),
)
