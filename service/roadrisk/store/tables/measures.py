"""Traffic measures, as operators and controllers recorded them."""

import sqlalchemy as sa

from roadrisk.store.tables.base import Time, metadata

measures = sa.Table(
    "measures",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("section_key", sa.Integer, sa.ForeignKey("sections.key"), nullable=False),
    sa.Column("start_time", Time, nullable=False),
    sa.Column("end_time", Time, index=True),
)
