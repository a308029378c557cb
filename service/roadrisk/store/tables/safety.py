"""Stored rankings of black spots."""

import sqlalchemy as sa

from roadrisk.store.tables.base import Time, metadata

black_spot_rankings = sa.Table(
    "black_spot_rankings",
    metadata,
    sa.Column("costs", sa.Text, primary_key=True),
    sa.Column("computed", Time, nullable=False),
    # Of the accidents and settings that went in, so that a change in either is noticed.
    sa.Column("fingerprint", sa.Text, nullable=False),
    # 0 where `result` only says why there is no ranking.
    sa.Column("sites", sa.Integer, nullable=False),
    # JSON with a format version.
    sa.Column("result", sa.Text, nullable=False),
)
