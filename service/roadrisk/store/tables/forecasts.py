"""The long-term fits that requests are answered from. They can always be made again."""

import sqlalchemy as sa

from roadrisk.store.tables.base import Time, metadata

forecast_fits = sa.Table(
    "forecast_fits",
    metadata,
    sa.Column("purpose", sa.Text, primary_key=True),
    sa.Column("format_version", sa.Integer, nullable=False),
    sa.Column("network_revision", sa.BigInteger, nullable=False),
    # A digest of all that the fit was made from; when it differs, the fit is stale.
    sa.Column("fingerprint", sa.Text, nullable=False),
    sa.Column("fitted_time", Time, nullable=False),
    sa.Column("document", sa.Text, nullable=False),
)
