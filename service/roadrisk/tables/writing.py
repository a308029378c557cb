"""Writing tables: times with their offset, text kept as text, and never half a file."""

import itertools
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from enum import StrEnum
from gzip import GzipFile
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, cast
from zoneinfo import ZoneInfo

import polars as pl

from roadrisk.errors import BadInput

GUARDED = r"'*[=+\-@\t\r]"
"""How text starts that a spreadsheet would run as a formula, or that looks already guarded."""

_HARMLESS = r"^[+-]?[\d.]*$"
_SHEET_ROWS = 1_048_575

Frames = pl.DataFrame | Iterable[pl.DataFrame]


class FileType(StrEnum):
    CSV = "csv"
    PARQUET = "parquet"
    JSON = "json"
    XLSX = "xlsx"


def file_type(path: Path) -> FileType:
    """The type that a file's suffix asks for; a further `.gz` is allowed."""
    suffix = path.name.lower().removesuffix(".gz").rpartition(".")[2]
    if suffix not in set(FileType):
        raise BadInput(
            f"Cannot tell how to write {path}. End it in .csv, .parquet, .json or .xlsx."
        )
    return FileType(suffix)


def write_table(frames: Frames, path: Path, zone: ZoneInfo) -> None:
    """Write one frame, or several of one schema, as the file's suffix says."""
    form = file_type(path)
    with replacing(path) as sink:
        if path.suffix.lower() == ".gz":
            with GzipFile(path.stem, "wb", 6, sink) as packed:
                write_stream(frames, cast("IO[bytes]", packed), form, zone)
        else:
            write_stream(frames, sink, form, zone)


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """Write the whole file or, failing that, leave the path as it was."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        with draft.open("wb") as sink:
            yield sink
        draft.replace(path)
    except OSError as error:
        raise BadInput(f"Cannot write {path}: {error.strerror or error}.") from error
    finally:
        if draft.exists():
            draft.unlink()


def table_bytes(frames: Frames, form: FileType, zone: ZoneInfo) -> bytes:
    sink = BytesIO()
    write_stream(frames, sink, form, zone)
    return sink.getvalue()


def write_stream(frames: Frames, sink: IO[bytes], form: FileType, zone: ZoneInfo) -> None:
    pieces = (_finite(frame) for frame in pieces_of(frames))
    if form is FileType.PARQUET:
        _write_parquet(pieces, sink, zone)
        return
    writer = {FileType.CSV: _write_csv, FileType.JSON: _write_json, FileType.XLSX: _write_xlsx}
    writer[form]((with_written_times(piece, zone) for piece in pieces), sink)


def pieces_of(frames: Frames) -> Iterator[pl.DataFrame]:
    return iter([frames] if isinstance(frames, pl.DataFrame) else frames)


def with_written_times(frame: pl.DataFrame, zone: ZoneInfo) -> pl.DataFrame:
    """Times as ISO 8601 text in the zone, with their offset."""
    for name in frame.select(pl.selectors.datetime()).columns:
        # Whole-network tables repeat each time once per section.
        times = frame[name].drop_nulls().unique()
        texts = times.dt.convert_time_zone(zone.key).dt.strftime("%Y-%m-%dT%H:%M:%S%:z")
        written = pl.col(name).replace_strict(times, texts, default=None, return_dtype=pl.String)
        frame = frame.with_columns(written)
    return frame


def _finite(frame: pl.DataFrame) -> pl.DataFrame:
    return frame.with_columns(pl.selectors.float().fill_nan(None))


def _guarded(text: pl.Expr) -> pl.Expr:
    risky = text.str.contains(f"^{GUARDED}") & ~text.str.contains(_HARMLESS)
    return pl.when(risky).then("'" + text).otherwise(text)


def _write_csv(pieces: Iterator[pl.DataFrame], sink: IO[bytes]) -> None:
    for index, piece in enumerate(pieces):
        texts = piece.select(pl.selectors.string(include_categorical=True), pl.selectors.enum())
        piece = piece.with_columns(
            _guarded(pl.col(n).cast(pl.String)).alias(n) for n in texts.columns
        )
        if index == 0:
            headings = pl.DataFrame({"name": piece.columns}).select(_guarded(pl.col("name")))
            piece = piece.rename(dict(zip(piece.columns, headings.to_series(), strict=True)))
        sink.write(piece.write_csv(include_header=index == 0).encode())


def _write_json(pieces: Iterator[pl.DataFrame], sink: IO[bytes]) -> None:
    sink.write(b"[")
    for index, piece in enumerate(piece for piece in pieces if piece.height):
        rows = piece.write_ndjson().rstrip("\n").replace("\n", ",\n")
        sink.write(f"{',' if index else ''}\n{rows}".encode())
    sink.write(b"\n]\n")


def _write_parquet(pieces: Iterator[pl.DataFrame], sink: IO[bytes], zone: ZoneInfo) -> None:
    # Polars cannot append to Parquet, so the pieces wait on disk and not in memory.
    with TemporaryDirectory() as folder:
        parts = []
        for index, piece in enumerate(pieces):
            parts.append(Path(folder, f"{index}.parquet"))
            local = pl.selectors.datetime().dt.convert_time_zone(zone.key)
            piece.with_columns(local).write_parquet(parts[-1], compression="lz4")
        scans = [pl.scan_parquet(part, glob=False) for part in parts] or [pl.LazyFrame()]
        pl.concat(scans, how="vertical_relaxed").sink_parquet(sink)


def _write_xlsx(pieces: Iterator[pl.DataFrame], sink: IO[bytes]) -> None:
    import xlsxwriter

    with xlsxwriter.Workbook(sink, {"constant_memory": True, "nan_inf_to_errors": True}) as book:
        sheet = book.add_worksheet()
        sheet.freeze_panes(1, 0)
        first = next(pieces, pl.DataFrame())
        sheet.set_column(0, first.width, 18)
        body = (row for piece in itertools.chain([first], pieces) for row in piece.iter_rows())
        for number, row in enumerate(itertools.chain([first.columns], body)):
            if number > _SHEET_ROWS:
                raise BadInput(f"A sheet holds {_SHEET_ROWS:,} rows. Write CSV or Parquet instead.")
            for column, value in enumerate(row):
                if isinstance(value, bool | int | float):
                    sheet.write(number, column, value)
                elif value is not None and sheet.write_string(number, column, str(value)):
                    raise BadInput(
                        f"Row {number}'s {first.columns[column]} is too long for a sheet's cell. "
                        "Write CSV or Parquet instead."
                    )
