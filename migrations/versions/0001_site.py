"""The network and the site's bookkeeping."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "marks",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("value", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("name", name=op.f("pk_marks")),
    )
    op.create_table(
        "notices",
        sa.Column("cause", sa.Text(), nullable=False),
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("message", sa.Text(), nullable=False),
        sa.Column("since", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("cause", "subject", name=op.f("pk_notices")),
    )
    op.create_table(
        "sections",
        sa.Column("key", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("section_id", sa.Text(), nullable=False),
        sa.Column("road", sa.Text(), nullable=False),
        sa.Column("direction", sa.Text(), nullable=False),
        sa.Column("start_km", sa.Double(), nullable=False),
        sa.Column("end_km", sa.Double(), nullable=False),
        sa.Column("lanes", sa.Integer(), nullable=True),
        sa.Column("name", sa.Text(), nullable=True),
        sa.Column("geometry", sa.Text(), nullable=True),
        sa.Column("capacity_vph", sa.Double(), nullable=True),
        sa.Column("roadway", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("key", name=op.f("pk_sections")),
        sa.UniqueConstraint("section_id", name=op.f("uq_sections_section_id")),
    )
    op.create_table(
        "detectors",
        sa.Column("key", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("detector_id", sa.Text(), nullable=False),
        sa.Column("section_key", sa.Integer(), nullable=False),
        sa.Column("lane", sa.Integer(), nullable=True),
        sa.ForeignKeyConstraint(
            ["section_key"], ["sections.key"], name=op.f("fk_detectors_section_key")
        ),
        sa.PrimaryKeyConstraint("key", name=op.f("pk_detectors")),
        sa.UniqueConstraint("detector_id", name=op.f("uq_detectors_detector_id")),
    )
