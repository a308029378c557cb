"""Storing incidents and closures with the section on which each lies."""

from dataclasses import dataclass
from typing import Any

import polars as pl
import sqlalchemy as sa

from roadrisk.batch import COLUMNS
from roadrisk.kinds import Kind
from roadrisk.log.merging import LOG_LOCK, merge_reports
from roadrisk.network.network import Network
from roadrisk.network.placing import place
from roadrisk.settings.log import LogSettings
from roadrisk.store.bulk import Changes, read_frame, upsert
from roadrisk.store.database import hold
from roadrisk.store.tables.log import closures, incident_actions, incidents

REPORTED = (*COLUMNS[Kind.INCIDENTS], "bearing", "replaces")
"""The columns of a report that its sender gives."""

_IDS_A_QUERY = 5000


@dataclass(frozen=True)
class Stored:
    changes: Changes
    unplaced_reasons: pl.Series
    """For each row given; null where it was placed."""
    earliest: int | None = None
    """From when on the reports must be merged again."""


def store_reports(
    connection: sa.Connection, network: Network, rows: pl.DataFrame, rule: LogSettings, now: int
) -> Stored:
    """Store rows with distinct ids under whatever operators changed; `merge_reports` follows."""
    hold(connection, LOG_LOCK)
    rows = _as_stored(rows, bearing=pl.Float64(), replaces=pl.String()).select(REPORTED)
    rows = _placed(network, _as_operators_left_them(connection, rows), rule)
    kept = sa.select(*incidents.c[(*rows.columns, "received_time")])
    known = pl.concat(
        read_frame(connection, kept.where(incidents.c.incident_id.in_(ids)))
        for ids in _id_groups(rows)
    )
    fresh = rows.join(known, on=rows.columns, how="anti", nulls_equal=True).join(
        known.select("incident_id", "received_time", was_time="time"), on="incident_id", how="left"
    )
    changes = upsert(
        connection, incidents, fresh.with_columns(pl.col("received_time").fill_null(now))
    )
    earliest = fresh.select(pl.min_horizontal("time", "was_time").min()).item()
    return Stored(changes, rows["unplaced_reason"], earliest)


def store_closures(
    connection: sa.Connection, network: Network, rows: pl.DataFrame, rule: LogSettings
) -> Stored:
    hold(connection, LOG_LOCK)
    rows = _as_stored(rows, bearing=pl.Float64()).select(*COLUMNS[Kind.CLOSURES], "bearing")
    rows = _placed(network, rows, rule)
    return Stored(upsert(connection, closures, rows), rows["unplaced_reason"])


def place_again(connection: sa.Connection, network: Network, rule: LogSettings) -> None:
    """Place the whole log anew, as the sections have changed."""
    hold(connection, LOG_LOCK)
    for table in (incidents, closures):
        rows = read_frame(connection, sa.select(table))
        placed = rows.with_columns(place(network, rows, rule.place_within_m))
        upsert(connection, table, placed.join(rows, rows.columns, "anti", nulls_equal=True))
    merge_reports(connection, rule)


def _as_stored(rows: pl.DataFrame, **further: pl.DataType) -> pl.DataFrame:
    return rows.with_columns(pl.col(pl.Datetime).dt.epoch("s")).with_columns(
        (pl.col(name) if name in rows.columns else pl.lit(None)).cast(dtype).alias(name)
        for name, dtype in further.items()
    )


def _placed(network: Network, rows: pl.DataFrame, rule: LogSettings) -> pl.DataFrame:
    placed = rows.with_columns(place(network, rows, rule.place_within_m))
    if rows["section_id"].null_count() == rows.height:
        return placed
    # An export names the section that was found. Read back, that must not count as a change,
    # nor pin the row to that section when the road is cut differently.
    unnamed = place(network, rows.drop("section_id"), rule.place_within_m)["section_key"]
    implied = (pl.col("section_key") == unnamed).fill_null(False)
    return placed.with_columns(section_id=pl.when(~implied).then("section_id"))


def _id_groups(rows: pl.DataFrame) -> list[list[str]]:
    ids = rows["incident_id"].to_list()
    return [ids[at : at + _IDS_A_QUERY] for at in range(0, len(ids) or 1, _IDS_A_QUERY)]


def _as_operators_left_them(connection: sa.Connection, rows: pl.DataFrame) -> pl.DataFrame:
    changed: dict[str, dict[str, Any]] = {}
    actions = sa.select(*incident_actions.c["incident_id", "changes"]).order_by("number")
    for ids in _id_groups(rows):
        for report, changes in connection.execute(
            actions.where(incident_actions.c.incident_id.in_(ids))
        ):
            changed.setdefault(report, {}).update(changes["set"])
    if not changed:
        return rows
    touched = rows.filter(pl.col("incident_id").is_in(list(changed))).iter_rows(named=True)
    overlaid = pl.DataFrame([row | changed[row["incident_id"]] for row in touched], rows.schema)
    return rows.update(overlaid, on="incident_id", include_nulls=True)
