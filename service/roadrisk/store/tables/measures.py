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
    sa.Column("speed_limit_kmh", sa.Double),
    sa.Column("sign_text", sa.Text),
    sa.Column("alarm_id", sa.Integer),
    sa.Column("note", sa.Text),
    sa.Column("started_by", sa.Text),
    sa.Column("ended_by", sa.Text),
)
