"""The network into the database, and out of it."""

import orjson
import polars as pl
import sqlalchemy as sa

from roadrisk.batch import COLUMNS
from roadrisk.kinds import Kind
from roadrisk.network.network import Network
from roadrisk.store.bulk import Changes, read_frame, upsert
from roadrisk.store.database import hold
from roadrisk.store.marks import read_mark, set_mark
from roadrisk.store.tables.site import detectors, sections

_REVISION = "network_revision"


def network_revision(connection: sa.Connection) -> int:
    return read_mark(connection, _REVISION) or 0


def read_network(connection: sa.Connection) -> Network:
    # In this order, a change made meanwhile leaves no detector without its section,
    # and is read again next time.
    revision = network_revision(connection)
    all_detectors = read_frame(connection, sa.select(detectors).order_by(detectors.c.key))
    all_sections = read_frame(connection, sa.select(sections).order_by(sections.c.key))
    return Network(all_sections, all_detectors, revision)


def store_sections(connection: sa.Connection, rows: pl.DataFrame) -> Changes:
    """Store native rows; every further column becomes a roadway variable."""
    further = sorted(set(rows.columns) - {"line", *COLUMNS[Kind.SECTIONS]})
    cells = rows.select(further).to_dicts() if further else [{}] * rows.height
    roadway = [
        orjson.dumps({name: cell for name, cell in row.items() if cell is not None}).decode()
        for row in cells
    ]
    rows = rows.drop(further).with_columns(roadway=pl.Series(roadway, dtype=pl.String))
    return _store_keyed(connection, sections, "section_id", rows)


def store_detectors(connection: sa.Connection, rows: pl.DataFrame) -> Changes:
    """Store rows of `detector_id`, `section_key` and `lane`."""
    return _store_keyed(
        connection, detectors, "detector_id", rows.select("detector_id", "section_key", "lane")
    )


def _store_keyed(
    connection: sa.Connection, table: sa.Table, id_column: str, rows: pl.DataFrame
) -> Changes:
    hold(connection, "network")
    known = read_frame(connection, sa.select(table.c[id_column], table.c.key))
    rows = rows.unique(id_column, keep="last", maintain_order=True)
    rows = rows.join(known, on=id_column, how="left", maintain_order="left")
    fresh_key = known.height - 1 + pl.col("key").is_null().cum_sum().cast(pl.Int64)
    changes = upsert(connection, table, rows.with_columns(pl.col("key").fill_null(fresh_key)))
    if changes:
        set_mark(connection, _REVISION, network_revision(connection) + 1)
    return changes
