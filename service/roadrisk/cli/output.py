"""Where a command's table goes: a terminal, a pipe or a file. Messages go to standard error."""

import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated
from zoneinfo import ZoneInfo

import typer

if TYPE_CHECKING:
    from roadrisk.tables.writing import Frames

Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", help="Write to this file: .csv, .parquet, .json or .xlsx."),
]

_SHOWN_ROWS = 200
_CONTROL_CODES = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def emit(frames: "Frames", output: Path | None, zone: ZoneInfo) -> None:
    """Write a table to `output`; without one, show it on a terminal or write CSV to a pipe."""
    from roadrisk.tables.writing import FileType, write_stream, write_table

    if output is not None:
        write_table(frames, output, zone)
    elif sys.stdout.isatty():
        _show(frames, zone)
    else:
        sys.stdout.flush()
        write_stream(frames, sys.stdout.buffer, FileType.CSV, zone)
        sys.stdout.buffer.flush()


def say(message: str) -> None:
    """Tell the user something without mixing it into the table."""
    typer.echo(_CONTROL_CODES.sub(" ", message), err=True)


def _show(frames: "Frames", zone: ZoneInfo) -> None:
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    from roadrisk.tables.writing import pieces_of, with_written_times

    table, more = Table(box=None, header_style="bold", pad_edge=False), False
    for piece in pieces_of(frames):
        if not table.columns:
            for name, dtype in piece.schema.items():
                justify = "right" if dtype.is_numeric() else "left"
                table.add_column(Text(name), justify=justify, overflow="fold")  # type: ignore[arg-type]
        room = _SHOWN_ROWS - table.row_count
        for row in with_written_times(piece.head(room), zone).iter_rows():
            table.add_row(*(Text(_shown(value)) for value in row))
        if more := piece.height > room:
            break
    Console().print(table)
    if more:
        say(f"These are the first {_SHOWN_ROWS} rows. Use --output or a pipe to get them all.")
    elif not table.row_count:
        say("There are no rows.")


def _shown(value: object) -> str:
    if value is None or value != value:
        return ""
    if isinstance(value, float):
        return f"{value:.3g}" if abs(value) < 1 else f"{round(value, 5):.8g}"
    text = _CONTROL_CODES.sub(" ", str(value))
    return text if len(text) <= 80 else f"{text[:79]}…"
