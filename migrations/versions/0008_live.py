"""Kept predictions and the live snapshot."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.create_table(
        "live_spans",
        sa.Column("start_time", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("end_time", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("start_time", name=op.f("pk_live_spans")),
    )
    op.create_table(
        "predictions",
        sa.Column("time", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("quantities", sa.Text(), nullable=False),
        sa.Column("model_version", sa.Integer(), nullable=True),
        sa.Column("data", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("time", name=op.f("pk_predictions")),
    )
    op.create_table(
        "snapshots",
        sa.Column("time", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("data", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("time", name=op.f("pk_snapshots")),
    )
