"""Readings and conditions."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "arrivals",
        sa.Column("slot", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("earliest", sa.BigInteger(), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("pending", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("slot", name=op.f("pk_arrivals")),
    )
    op.create_index(op.f("ix_arrivals_pending_slot"), "arrivals", ["pending", "slot"], unique=False)
    op.create_table(
        "conditions",
        sa.Column("time", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("quantities", sa.Text(), nullable=False),
        sa.Column("data", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("time", name=op.f("pk_conditions")),
    )
    op.create_table(
        "health_checkpoints",
        sa.Column("time", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("state", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("time", name=op.f("pk_health_checkpoints")),
    )
    op.create_table(
        "readings",
        sa.Column("time", sa.BigInteger(), nullable=False),
        sa.Column("detector_key", sa.Integer(), nullable=False),
        sa.Column("interval_s", sa.Integer(), nullable=False),
        sa.Column("count", sa.Double(), nullable=True),
        sa.Column("speed_kmh", sa.Double(), nullable=True),
        sa.Column("occupancy_pct", sa.Double(), nullable=True),
        sa.Column("trucks", sa.Double(), nullable=True),
        sa.Column("speed_sd_kmh", sa.Double(), nullable=True),
        sa.Column("headway_s", sa.Double(), nullable=True),
        sa.PrimaryKeyConstraint("time", "detector_key", name=op.f("pk_readings")),
        postgresql_partition_by="RANGE (time)",
        sqlite_with_rowid=False,
    )
