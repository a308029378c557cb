"""Detector readings, and the conditions per section that are made from them."""

import sqlalchemy as sa

from roadrisk.store.tables.base import Time, metadata, packed_table

# No foreign key: checking one for each reading would double the cost of storing it.
readings = sa.Table(
    "readings",
    metadata,
    sa.Column("time", Time, primary_key=True),
    sa.Column("detector_key", sa.Integer, primary_key=True),
    sa.Column("interval_s", sa.Integer, nullable=False),
    sa.Column("count", sa.Double),
    sa.Column("speed_kmh", sa.Double),
    sa.Column("occupancy_pct", sa.Double),
    sa.Column("trucks", sa.Double),
    sa.Column("speed_sd_kmh", sa.Double),
    sa.Column("headway_s", sa.Double),
    sqlite_with_rowid=False,
    postgresql_partition_by="RANGE (time)",
)

# One row for each 30-second slot in which some reading's interval ended.
arrivals = sa.Table(
    "arrivals",
    metadata,
    sa.Column("slot", Time, primary_key=True, autoincrement=False),
    # The earliest start of those readings, which bounds the search for them.
    sa.Column("earliest", Time, nullable=False),
    sa.Column("revision", sa.Integer, nullable=False),
    # Whether the stored conditions have yet to take them in.
    sa.Column("pending", sa.Boolean, nullable=False),
    sa.Index(None, "pending", "slot"),
)

# `time` is the period's start.
conditions = packed_table("conditions")

# What the detector health rules remembered at `time`, from which judging can resume.
health_checkpoints = sa.Table(
    "health_checkpoints",
    metadata,
    sa.Column("time", Time, primary_key=True, autoincrement=False),
    sa.Column("state", sa.LargeBinary, nullable=False),
)
