"""Incidents as their merged reports describe them."""

import polars as pl
import sqlalchemy as sa

from roadrisk.log.merging import LOG_LOCK, merge_reports, merged_by
from roadrisk.site import Site
from roadrisk.store.bulk import read_frame
from roadrisk.store.tables.log import incidents
from roadrisk.store.tables.site import sections

SIZES = ("lanes_blocked", "fatalities", "severe_injuries", "light_injuries")


def follow_merge_rule(site: Site) -> None:
    """Merge the log again if the config's rule is not the one that it was merged by."""
    with site.db.read() as connection:
        if merged_by(connection, site.settings.log):
            return
    with site.db.write(LOG_LOCK) as connection:
        merge_reports(connection, site.settings.log)


def read_reports(connection: sa.Connection, *where: sa.ColumnElement[bool]) -> pl.DataFrame:
    """Reports in order of time. A placed one has its section's id, road and direction."""
    found = ("section_id", "road", "direction")
    query = sa.select(
        *(column for column in incidents.c if column.name not in (*found, "km", "placed_km")),
        *(sa.func.coalesce(sections.c[name], incidents.c[name]).label(name) for name in found),
        sa.func.coalesce(incidents.c.placed_km, incidents.c.km).label("km"),
    ).outerjoin_from(incidents, sections)
    reports = read_frame(connection, query.where(*where))
    return reports.sort("time", pl.col("merged_into").is_not_null(), "incident_id")


def as_incidents(reports: pl.DataFrame) -> pl.DataFrame:
    """One row for each first report, with what its later ones add.

    The time and place are the first report's. It is verified if any report is, and a crash if
    any says so. Its end and its sizes are the greatest reported, since the same blocked lane
    or casualty may be in several reports.
    """
    lasted_s = (pl.col("duration_min") * 60).round().cast(pl.Int64)
    reports = reports.with_columns(pl.col("end_time").fill_null(pl.col("time") + lasted_s))
    kind = pl.col("type")
    together = reports.group_by(pl.coalesce("merged_into", "incident_id").alias("incident_id")).agg(
        pl.col("end_time", *SIZES).max(),
        pl.col("verified").any(),
        pl.col("description").first(ignore_nulls=True),
        type=kind.first(ignore_nulls=True),
        crash=(kind == "crash").any(),
        reports=pl.len().cast(pl.Int64),
    )
    firsts = reports.filter(pl.col("merged_into").is_null())
    return (
        firsts.drop(together.columns[1:], strict=False)
        .join(together, on="incident_id", maintain_order="left")
        .with_columns(
            type=pl.when("crash").then(pl.lit("crash")).otherwise(kind.fill_null("other")),
            duration_min=(pl.col("end_time") - pl.col("time")) / 60,
        )
        .drop("crash", "merged_into")
    )
