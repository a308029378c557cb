"""What the store holds of each kind, as native rows that import back unchanged."""

from collections.abc import Iterator

import polars as pl
import sqlalchemy as sa

from roadrisk.batch import COLUMNS, TIME
from roadrisk.kinds import Kind
from roadrisk.log.incidents import follow_merge_rule
from roadrisk.network.network import Network
from roadrisk.site import Site
from roadrisk.store.bulk import read_frame, read_numbers
from roadrisk.store.tables.log import closures, incidents, weather
from roadrisk.store.tables.traffic import readings

_PIECE_ROWS = 100_000
_TABLES = {Kind.INCIDENTS: incidents, Kind.CLOSURES: closures, Kind.WEATHER: weather}
_FURTHER = ("bearing", "replaces", "merged_into", "unplaced_reason")


def frames(site: Site, kind: Kind, start: int | None, end: int | None) -> Iterator[pl.DataFrame]:
    """At least one frame, so that an empty export still has its header."""
    network = site.network()
    if kind is Kind.SECTIONS:
        yield _sections(network)
    elif kind is Kind.DETECTORS:
        section_id = _section_ids(network, network.detectors["section_key"])
        yield network.detectors.with_columns(section_id).select(*COLUMNS[kind])
    elif kind is Kind.READINGS:
        detector_ids = network.detectors["detector_id"]
        for rows in _readings(site, start, end):
            named = rows.with_columns(detector_ids.gather(rows["detector_key"].cast(pl.Int64)))
            yield with_whole_counts(_native(kind, named).select(*COLUMNS[kind]))
    else:
        yield with_whole_counts(_logged(site, kind, start, end))


def with_whole_counts(rows: pl.DataFrame) -> pl.DataFrame:
    """11 vehicles, not 11.0, unless the column has fractions."""
    counts = [
        name for name in ("count", "trucks", "duration_min") if rows.schema.get(name) == pl.Float64
    ]
    return rows.cast({name: pl.Int64 for name in counts if (rows[name] % 1 == 0).all()})


def _native(kind: Kind, rows: pl.DataFrame) -> pl.DataFrame:
    return rows.with_columns(
        (pl.col(name).cast(pl.Int64) * 1_000_000 if dtype == TIME else pl.col(name)).cast(dtype)
        for name, dtype in COLUMNS[kind].items()
    )


def _section_ids(network: Network, keys: pl.Series) -> pl.Series:
    return network.sections["section_id"].gather(keys)


def _sections(network: Network) -> pl.DataFrame:
    roadway = []
    for name, cells in network.roadway.items():
        numbers = all(isinstance(cell, int | float | None) for cell in cells)
        texts = (None if cell is None else str(cell) for cell in cells)
        roadway.append(pl.Series(name, cells, pl.Float64) if numbers else pl.Series(name, texts))
    return network.sections.select(*COLUMNS[Kind.SECTIONS]).with_columns(roadway)


def _within(table: sa.Table, start: int | None, end: int | None) -> list[sa.ColumnElement[bool]]:
    since = [] if start is None else [table.c.time >= start]
    return since + ([] if end is None else [table.c.time < end])


def _logged(site: Site, kind: Kind, start: int | None, end: int | None) -> pl.DataFrame:
    table = _TABLES[kind]
    follow_merge_rule(site)
    with site.db.read() as connection:
        rows = read_frame(connection, sa.select(table).where(*_within(table, start, end)))
    rows = rows.sort(list(dict.fromkeys(["time", *(column.name for column in table.primary_key)])))
    if "section_key" in rows.columns:
        found = _section_ids(site.network(), rows["section_key"])
        rows = rows.with_columns(found.fill_null(rows["section_id"]))
    further = [name for name in _FURTHER if name in rows.columns and rows[name].count()]
    return _native(kind, rows).select(*COLUMNS[kind], *further)


def _readings(site: Site, start: int | None, end: int | None) -> Iterator[pl.DataFrame]:
    """Each piece is a short read of its own, and ends with a whole moment."""
    while True:
        times = sa.select(readings.c.time).where(*_within(readings, start, end)).order_by("time")
        with site.db.read() as connection:
            last = connection.scalar(times.offset(_PIECE_ROWS).limit(1))
            piece = _within(readings, start, end if last is None else last + 1)
            values = read_numbers(connection, sa.select(readings).where(*piece))
        rows = pl.DataFrame(dict(zip(readings.c.keys(), values, strict=True)), nan_to_null=True)
        yield rows.sort("time", "detector_key")
        if last is None:
            return
        start = last + 1
