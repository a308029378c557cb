"""The incident log, closures and weather reports."""

from typing import Any

import sqlalchemy as sa

from roadrisk.store.tables.base import Time, metadata


def _place() -> list[sa.Column[Any]]:
    """A place as it was given, and the section on which it was found to lie."""
    return [
        sa.Column("section_id", sa.Text),
        sa.Column("road", sa.Text),
        sa.Column("direction", sa.Text),
        sa.Column("km", sa.Double),
        sa.Column("lat", sa.Double),
        sa.Column("lon", sa.Double),
        sa.Column("bearing", sa.Double),
        sa.Column("section_key", sa.Integer, sa.ForeignKey("sections.key")),
        sa.Column("placed_km", sa.Double),
        sa.Column("unplaced_reason", sa.Text),
    ]


incidents = sa.Table(
    "incidents",
    metadata,
    sa.Column("incident_id", sa.Text, primary_key=True),
    sa.Column("time", Time, nullable=False, index=True),
    sa.Column("type", sa.Text),
    *_place(),
    sa.Column("verified", sa.Boolean, nullable=False),
    sa.Column("reported_time", Time),
    sa.Column("end_time", Time),
    sa.Column("duration_min", sa.Double),
    sa.Column("lanes_blocked", sa.Integer),
    sa.Column("fatalities", sa.Integer),
    sa.Column("severe_injuries", sa.Integer),
    sa.Column("light_injuries", sa.Integer),
    sa.Column("description", sa.Text),
    # An earlier id of the same incident, which may never have been seen here.
    sa.Column("replaces", sa.Text),
    # The first report of the same incident; empty on that report itself.
    sa.Column("merged_into", sa.Text, index=True),
    sa.Column("received_time", Time, nullable=False, server_default="0"),
    sa.Column("dismissed_time", Time),
)

# What operators did to a report. A feed that sends it again does not undo their changes.
incident_actions = sa.Table(
    "incident_actions",
    metadata,
    sa.Column("number", sa.Integer, primary_key=True),
    sa.Column(
        "incident_id", sa.Text, sa.ForeignKey("incidents.incident_id"), nullable=False, index=True
    ),
    sa.Column("time", Time, nullable=False),
    sa.Column("actor", sa.Text, nullable=False),
    sa.Column("action", sa.Text, nullable=False),
    sa.Column("note", sa.Text),
    # {"format": 1, "set": {column: value}}
    sa.Column("changes", sa.JSON, nullable=False),
)

closures = sa.Table(
    "closures",
    metadata,
    sa.Column("closure_id", sa.Text, primary_key=True),
    sa.Column("time", Time, nullable=False, index=True),
    sa.Column("end_time", Time),
    *_place(),
    sa.Column("end_km", sa.Double),
    sa.Column("lanes_closed", sa.Integer),
    sa.Column("description", sa.Text),
)

weather = sa.Table(
    "weather",
    metadata,
    sa.Column("time", Time, primary_key=True),
    # The section, the point or "everywhere", as one text that can be part of the key.
    sa.Column("place", sa.Text, primary_key=True),
    sa.Column("section_id", sa.Text),
    sa.Column("lat", sa.Double),
    sa.Column("lon", sa.Double),
    sa.Column("condition", sa.Text),
    sa.Column("surface", sa.Text),
    sa.Column("precipitation_mm_h", sa.Double),
    sa.Column("visibility_m", sa.Double),
    sa.Column("temperature_c", sa.Double),
    sa.Column("wind_kmh", sa.Double),
)
