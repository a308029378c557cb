"""What PeMS's files share: plain lines, Pacific wall-clock times, and lanes named by station."""

from collections.abc import Iterator
from pathlib import Path
from zoneinfo import ZoneInfo

import polars as pl

from roadrisk.batch import Problem
from roadrisk.errors import BadInput
from roadrisk.feeds.format import ReadOptions
from roadrisk.feeds.unpacking import chunks
from roadrisk.tables.local_time import LocalClock

LANE_MARK = "-L"

_PIECE_BYTES = 4 << 20
_SPELLINGS = ("%m/%d/%Y %H:%M:%S", "%m/%d/%Y %H:%M", "%Y-%m-%d %H:%M:%S")


def pieces(path: Path) -> Iterator[list[tuple[int, str]]]:
    """The lines that are not blank, with their numbers, a few megabytes at a time."""
    rest, first_line = b"", 1
    for chunk in chunks(path, _PIECE_BYTES):
        whole_lines, newline, rest = (rest + chunk).rpartition(b"\n")
        if len(rest) > _PIECE_BYTES or b"\0" in chunk[:1024]:
            raise BadInput(f"{path.name} is not PeMS text. If it is a zip archive, unpack it.")
        if newline and (lines := _numbered(whole_lines, first_line)):
            yield lines
        first_line += whole_lines.count(b"\n") + len(newline)
    if lines := _numbered(rest, first_line):
        yield lines


def _numbered(text: bytes, first_line: int) -> list[tuple[int, str]]:
    try:
        decoded = text.decode("utf-8-sig")
    except UnicodeDecodeError:
        decoded = text.decode("cp1252", errors="replace")
    lines = enumerate(decoded.replace("\r", "").split("\n"), first_line)
    return [(number, line) for number, line in lines if line.strip()]


def pacific_clock(options: ReadOptions) -> LocalClock:
    return LocalClock(ZoneInfo("America/Los_Angeles"), options.now)


def timed(
    rows: pl.DataFrame, clock: LocalClock, series: pl.Series | None = None
) -> tuple[pl.DataFrame, list[Problem], list[Problem]]:
    """The rows whose `stamp` gave a `time`; then the refused ones, and the warnings."""
    stamp = pl.col("stamp").str.strip_chars()
    walls = pl.coalesce(stamp.str.to_datetime(each, strict=False) for each in _SPELLINGS)
    walls = pl.when(walls.dt.year().is_between(1990, 2100)).then(walls)
    rows = rows.hstack(clock.settle(rows.select(walls).to_series(), series))
    unreadable = pl.format("'{}' is not a time like 01/23/2012 08:00:21", stamp.str.head(30))
    lost = rows.filter(pl.col("time").is_null()).select("line", pl.coalesce("remark", unreadable))
    kept = rows.drop_nulls("time")
    return (
        kept.drop("stamp", "remark"),
        [Problem(*row) for row in lost.rows()],
        [Problem(*row) for row in kept.select("line", "remark").drop_nulls().rows()],
    )
