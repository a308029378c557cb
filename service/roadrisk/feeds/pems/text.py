"""What PeMS's files share: plain lines, Pacific wall-clock times, and lanes named by station."""

from collections.abc import Iterator
from pathlib import Path
from zoneinfo import ZoneInfo

import polars as pl

from roadrisk.batch import Problem
from roadrisk.errors import BadInput
from roadrisk.feeds.format import ReadOptions
from roadrisk.feeds.unpacking import open_feed_text
from roadrisk.tables.local_time import LocalClock

LANE_MARK = "-L"

_PIECE_CHARS = 2 << 20
_SPELLINGS = ("%m/%d/%Y %H:%M:%S", "%m/%d/%Y %H:%M", "%Y-%m-%d %H:%M:%S")


def pieces(path: Path) -> Iterator[list[tuple[int, str]]]:
    """The lines that are not blank, with their numbers, a few megabytes at a time."""
    first_line = 1
    with open_feed_text(path) as stream:
        while block := stream.read(_PIECE_CHARS) + (rest := stream.readline(_PIECE_CHARS)):
            if len(rest) == _PIECE_CHARS or "\0" in block[:1024]:
                raise BadInput(f"{path.name} is not PeMS text. If it is a zip archive, unpack it.")
            lines = enumerate(block.split("\n"), first_line)
            if filled := [(number, line) for number, line in lines if line.strip()]:
                yield filled
            first_line += block.count("\n")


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
