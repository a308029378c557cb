"""Native tables as batches, from files and from the bodies of requests."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import polars as pl

from roadrisk.batch import WHOLE_FILE, Batch, Problem, native_rows
from roadrisk.errors import BadInput
from roadrisk.feeds.columns import DEFAULT_INTERVAL_S, DEFINING, REQUIRED, cell_types
from roadrisk.feeds.format import ReadOptions
from roadrisk.feeds.native.mapped import in_native_units, made_up_ids
from roadrisk.feeds.native.opening import NativeTable, as_native, open_native, wanted_columns
from roadrisk.kinds import Kind
from roadrisk.tables.cells import CellType
from roadrisk.tables.records import open_records
from roadrisk.tables.table import LINE
from roadrisk.tables.typed import TypedPiece, guess_types, typed_pieces

# What R, databases and spreadsheets write for an empty cell; in free text they may be meant.
_MISSING_MARKS = ["NA", "N/A", "n/a", "#N/A", "NULL", "null", "NaN", "nan", "\\N"]
_FREE_TEXT = ("name", "description")


def read(path: Path, kind: Kind, options: ReadOptions) -> Iterator[Batch]:
    yield from batches_of(open_native(path, kind, options))


def read_rows(
    rows: Sequence[Any], kind: Kind, options: ReadOptions, origin: str
) -> Iterator[Batch]:
    """Rows already parsed from JSON; a row's `line` is its place among them, from 1."""
    table = open_records(lambda: rows, origin, wanted_columns(kind))
    return batches_of(as_native(table, kind, options, whole=False))


def batches_of(native: NativeTable) -> Iterator[Batch]:
    table, kind, options = native.table, native.kind, native.options
    types = cell_types(kind)
    if kind is Kind.SECTIONS:
        further = [name for name in table.headers if name not in types]
        types |= guess_types(table, further, options.table, least_share=0.8)
    if native.mapping:
        types |= {
            name: CellType.NUMBER for name, rule in native.mapping.columns.items() if rule.unit
        }
    series = {Kind.READINGS: ["detector_id"], Kind.WEATHER: ["section_id", "lat", "lon"]}.get(kind)
    told: set[tuple[int | None, str]] = set()

    def file_warnings() -> list[Problem]:
        fresh = [warning for warning in dict.fromkeys(table.warnings) if warning not in told]
        told.update(warning for warning in fresh if warning[0] is None)
        table.warnings.clear()
        return [Problem(line or WHOLE_FILE, message) for line, message in fresh]

    empty = True
    for piece in typed_pieces(table, types, options.table, options.zone, series, options.now):
        if not options.zone_known and "times without an offset" in table.found:
            raise BadInput(
                f"{table.name}: its times have no offset, and there is no site to tell their "
                "zone. Name the zone with --timezone, or a site with --config."
            )
        batch = _batch(piece, native)
        if empty and batch.rows.is_empty() and options.now is None:
            _refuse_misunderstood(piece, table.name)
        if kind is Kind.READINGS:
            batch = replace(batch, rows=_with_intervals(batch.rows, native, check=empty))
        empty = False
        yield replace(batch, warnings=file_warnings() + batch.warnings)
    if empty:
        table.warnings.append((None, "there are no rows"))
        rows = native_rows(kind, pl.DataFrame(schema={LINE: pl.Int64}))
        yield Batch(kind, rows, table.name, warnings=file_warnings())


def _refuse_misunderstood(piece: TypedPiece, origin: str) -> None:
    """If no time at all can be read, the fault is the file's and not its rows'."""
    times = piece.unread.filter(pl.col("column") == "time")
    if times.height == piece.rows.height > 1:
        line, _, cause = times.row(0)
        raise BadInput(
            f"{origin}: no time can be read. On line {line}, {cause}. Write times like "
            "2024-01-31 08:30, or give --date-order or a mapping."
        )


def _batch(piece: TypedPiece, native: NativeTable) -> Batch:
    kind, rows = native.kind, piece.rows
    essential = pl.col("column").is_in([*REQUIRED[kind], *DEFINING.get(kind, ())]).fill_null(True)
    fatal = piece.unread.filter(essential).unique(LINE, keep="first").sort(LINE)
    blanked = piece.unread.filter(~essential).with_columns(pl.col("cause") + "; left empty")
    warnings = pl.concat([blanked, piece.settled]).join(fatal, on=LINE, how="anti").sort(LINE)
    if fatal.height:
        rows = rows.join(fatal, on=LINE, how="anti", maintain_order="left")
    coded = pl.selectors.string().exclude(*REQUIRED[kind], *_FREE_TEXT)
    rows = rows.with_columns(coded.replace(_MISSING_MARKS, None))
    if native.mapping:
        rows = in_native_units(rows, native.mapping, native.options.interval_s)
        if kind in (Kind.INCIDENTS, Kind.CLOSURES) and REQUIRED[kind][0] not in rows.columns:
            rows = rows.with_columns(made_up_ids(rows).alias(REQUIRED[kind][0]))
    return Batch(
        kind,
        native_rows(kind, rows),
        native.table.name,
        [Problem(line, cause) for line, _, cause in fatal.iter_rows()],
        [Problem(line, cause) for line, _, cause in warnings.iter_rows()],
    )


def _with_intervals(rows: pl.DataFrame, native: NativeTable, check: bool) -> pl.DataFrame:
    """Readings with their interval stated and their time at its start."""
    options, interval_s = native.options, pl.col("interval_s")
    if check and options.interval_s is None and rows["interval_s"].null_count() == rows.height:
        steps = pl.col("time").dt.epoch("s").diff().over("detector_id").abs()
        step_s = rows.select(steps.filter(steps > 0).median()).item()
        if step_s and not 0.8 < step_s / DEFAULT_INTERVAL_S < 1.2:
            message = (
                f"readings are {step_s:.0f} s apart but have no interval_s, so each is taken to "
                f"count {DEFAULT_INTERVAL_S} s; if that is wrong, use --interval"
            )
            native.table.warnings.append((None, message))
    rows = rows.with_columns(interval_s.fill_null(options.interval_s or DEFAULT_INTERVAL_S))
    if options.stamp:
        passed_s = (interval_s.clip(0, 86_400) * options.stamp.share).cast(pl.Int64)
        rows = rows.with_columns(pl.col("time") - pl.duration(seconds=passed_s))
    return rows
