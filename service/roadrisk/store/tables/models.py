"""Fitted models, which of them is active, the refits asked for, and the live scores."""

import sqlalchemy as sa

from roadrisk.store.tables.base import Time, metadata

models = sa.Table(
    "models",
    metadata,
    sa.Column("version", sa.Integer, primary_key=True, autoincrement=False),
    sa.Column("fitted_time", Time, nullable=False),
    sa.Column("start_time", Time, nullable=False),
    sa.Column("end_time", Time, nullable=False),
    sa.Column("periods", sa.BigInteger, nullable=False),
    sa.Column("incidents", sa.Integer, nullable=False),
    # All verified incidents in the log at the time, from which new ones are counted.
    sa.Column("logged_incidents", sa.Integer, nullable=False),
    sa.Column("cause", sa.Text, nullable=False),
    # What the check before going live found.
    sa.Column("verdict", sa.Text),
    # JSON: the evaluation of a twin that was fitted without the latest days.
    sa.Column("skill", sa.Text),
    sa.Column("document", sa.Text, nullable=False),
)

# The latest row that is not undone names the active model.
activations = sa.Table(
    "activations",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("version", sa.Integer, sa.ForeignKey("models.version"), nullable=False),
    sa.Column("time", Time, nullable=False),
    sa.Column("actor", sa.Text, nullable=False),
    sa.Column("undone_time", Time),
    sa.Column("undone_by", sa.Text),
)

refits = sa.Table(
    "refits",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("cause", sa.Text, nullable=False),
    sa.Column("actor", sa.Text, nullable=False),
    sa.Column("asked_time", Time, nullable=False),
    sa.Column("ended_time", Time),
    sa.Column("state", sa.Text, nullable=False),
    sa.Column("version", sa.Integer, sa.ForeignKey("models.version")),
    sa.Column("message", sa.Text),
)

# Sums over one local day of the kept live predictions.
daily_scores = sa.Table(
    "daily_scores",
    metadata,
    sa.Column("start_time", Time, primary_key=True, autoincrement=False),
    sa.Column("periods", sa.BigInteger, nullable=False),
    sa.Column("incidents", sa.Integer, nullable=False),
    sa.Column("expected", sa.Double, nullable=False),
    sa.Column("log_likelihood", sa.Double, nullable=False),
    sa.Column("model_version", sa.Integer),
)
