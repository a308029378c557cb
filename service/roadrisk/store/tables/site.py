"""The road network, and the site's own bookkeeping."""

import sqlalchemy as sa

from roadrisk.store.tables.base import Time, metadata

# Keys count from 0 and are never reused: a key is the place in every whole-network array.
sections = sa.Table(
    "sections",
    metadata,
    sa.Column("key", sa.Integer, primary_key=True, autoincrement=False),
    sa.Column("section_id", sa.Text, nullable=False, unique=True),
    sa.Column("road", sa.Text, nullable=False),
    sa.Column("direction", sa.Text, nullable=False),
    sa.Column("start_km", sa.Double, nullable=False),
    sa.Column("end_km", sa.Double, nullable=False),
    sa.Column("lanes", sa.Integer),
    sa.Column("name", sa.Text),
    sa.Column("geometry", sa.Text),
    sa.Column("capacity_vph", sa.Double),
    # The file's further columns, as a JSON object.
    sa.Column("roadway", sa.Text, nullable=False),
)

detectors = sa.Table(
    "detectors",
    metadata,
    sa.Column("key", sa.Integer, primary_key=True, autoincrement=False),
    sa.Column("detector_id", sa.Text, nullable=False, unique=True),
    sa.Column("section_key", sa.Integer, sa.ForeignKey("sections.key"), nullable=False),
    sa.Column("lane", sa.Integer),
)

marks = sa.Table(
    "marks",
    metadata,
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("value", sa.BigInteger, nullable=False),
)

notices = sa.Table(
    "notices",
    metadata,
    sa.Column("cause", sa.Text, primary_key=True),
    sa.Column("subject", sa.Text, primary_key=True),
    sa.Column("message", sa.Text, nullable=False),
    sa.Column("since", Time, nullable=False),
)
