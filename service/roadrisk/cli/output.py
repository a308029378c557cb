"""Where a command's table goes: a terminal, a pipe or a file. Messages go to standard error."""

import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated
from zoneinfo import ZoneInfo

import typer

if TYPE_CHECKING:
    import polars as pl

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
    import polars as pl

    from roadrisk.tables.writing import pieces_of, with_written_times

    head: list[pl.DataFrame] = []
    for piece in pieces_of(frames):
        head.append(piece.head(_SHOWN_ROWS + 1))
        if sum(map(len, head)) > _SHOWN_ROWS:
            break
    if not sum(map(len, head)):
        say("There are no rows.")
        return
    rows = with_written_times(pl.concat(head, how="vertical_relaxed"), zone)
    _print_in_bands([column for column in rows.head(_SHOWN_ROWS) if column.count()])
    if empty := [column.name for column in rows.head(_SHOWN_ROWS) if not column.count()]:
        say(f"Empty, and not shown: {', '.join(empty)}.")
    if rows.height > _SHOWN_ROWS:
        say(f"These are the first {_SHOWN_ROWS} rows. Use --output or a pipe to get them all.")


def _print_in_bands(columns: list["pl.Series"]) -> None:
    """Columns that do not fit the terminal follow in a further table, beside the first again."""
    from rich.cells import cell_len
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    console = Console()
    texts = {column.name: [_shown(value) for value in column] for column in columns}
    widths = {name: 2 + max(map(cell_len, [name, *cells])) for name, cells in texts.items()}
    numeric = {column.name for column in columns if column.dtype.is_numeric()}
    names = list(texts)
    bands = [names[:2]]
    for name in names[2:]:
        if sum(widths[other] for other in bands[-1]) + widths[name] > console.width + 2:
            bands.append(names[:1])
        bands[-1].append(name)
    for number, band in enumerate(bands):
        table = Table(box=None, header_style="bold", pad_edge=False)
        for name in band:
            table.add_column(Text(name), justify="right" if name in numeric else "left")
        for row in zip(*(texts[name] for name in band), strict=True):
            table.add_row(*map(Text, row))
        console.print(*([""] if number else []), table)


def _shown(value: object) -> str:
    if value is None or value != value:
        return ""
    if isinstance(value, float):
        return f"{value:.3g}" if abs(value) < 1 else f"{round(value, 5):.8g}"
    text = _CONTROL_CODES.sub(" ", str(value))
    return text if len(text) <= 80 else f"{text[:79]}…"
