"""PeMS station data: raw 30-second lanes, and 5-minute summaries."""

from collections.abc import Iterator
from pathlib import Path

import polars as pl

from roadrisk.batch import Batch, Problem, native_rows
from roadrisk.errors import BadInput
from roadrisk.feeds.format import ReadOptions, Stamp
from roadrisk.feeds.pems.text import LANE_MARK, pacific_clock, pieces, timed
from roadrisk.feeds.values import KM_PER_MILE
from roadrisk.kinds import Kind
from roadrisk.times import CYCLE_S, PERIOD_S

_LANE_SLOTS = 8
_RAW_FIELDS = 2 + 3 * _LANE_SLOTS
_SUMMARY_HEAD = 12
_SUMMARY_FIELDS = _SUMMARY_HEAD + 5 * _LANE_SLOTS
# Eight lanes that report every 10 s.
_MOST_SUMMARY_SAMPLES = _LANE_SLOTS * 30
_DIRECTIONS = ["N", "E", "S", "W"]


def read_traffic(path: Path, options: ReadOptions) -> Iterator[Batch]:
    clock = pacific_clock(options)
    summary: bool | None = None
    for piece in pieces(path):
        lines = pl.DataFrame(piece, schema=["line", "text"], orient="row")
        if summary is None:
            summary = _is_summary(lines["text"].head(100), path)
        width = _SUMMARY_FIELDS if summary else _RAW_FIELDS
        cells = lines.select("line", pl.col("text").str.split_exact(",", width - 1)).unnest("text")
        cells = cells.rename({"field_0": "stamp", "field_1": "station"})
        cells, refused, warnings = timed(cells, clock, cells["station"])
        # The last line of a file that is still being written can stop in the middle of a number.
        least = _SUMMARY_HEAD if summary else 5
        short = pl.col(f"field_{least - 1}").is_null()
        refused += [Problem(line, "is cut short") for line in cells.filter(short)["line"]]
        cells = cells.filter(~short)
        rows = _summaries(cells, options) if summary else _raw(cells)
        interval_s = options.interval_s or (PERIOD_S if summary else CYCLE_S)
        shift_s = (options.stamp or Stamp.START).start_of(0, interval_s)
        rows = rows.sort("line", maintain_order=True).with_columns(
            pl.col("time") + pl.duration(seconds=shift_s), interval_s=interval_s
        )
        yield Batch(Kind.READINGS, native_rows(Kind.READINGS, rows), path.name, refused, warnings)


def _is_summary(lines: pl.Series, path: Path) -> bool:
    if not lines.str.contains(r"^\s*[\d/-]+ [\d:]+,\d+,").any():
        raise BadInput(
            f"{path.name} is neither PeMS raw nor 5-minute data, whose lines start with a time "
            "and a station, like 01/23/2012 08:00:21,500004."
        )
    fields = lines.str.split(",").list
    if not fields.get(4, null_on_oob=True).is_in(_DIRECTIONS).any():
        return False
    samples = fields.get(7, null_on_oob=True).cast(pl.Float64, strict=False)
    if (samples > _MOST_SUMMARY_SAMPLES).any():
        raise BadInput(
            f"{path.name} sums up more samples than fit in 5 minutes, as PeMS's hourly and daily "
            "files do. Use its raw or 5-minute data."
        )
    return True


def _number(field: int) -> pl.Expr:
    return pl.col(f"field_{field}").str.strip_chars().cast(pl.Float64, strict=False)


def _reading(detector_id: pl.Expr, field: int, observed: pl.Expr) -> list[pl.Expr]:
    """The three fields from `field` on. What PeMS imputed looks normal, but is missing."""
    count, occupancy, speed = (pl.when(observed).then(_number(field + at)) for at in range(3))
    return [
        pl.col("line"),
        pl.col("time"),
        detector_id.alias("detector_id"),
        count.alias("count"),
        (occupancy * 100).round(4).alias("occupancy_pct"),
        pl.when(speed != 0).then((speed * KM_PER_MILE).round(3)).alias("speed_kmh"),
    ]


def _lane(cells: pl.DataFrame, lane: int, field: int, observed: pl.Expr) -> pl.DataFrame:
    in_use = _number(field).is_not_null() | _number(field + 1).is_not_null()
    detector_id = pl.col("station") + f"{LANE_MARK}{lane + 1}"
    return cells.filter(in_use).select(_reading(detector_id, field, observed))


def _raw(cells: pl.DataFrame) -> pl.DataFrame:
    return pl.concat(_lane(cells, lane, 2 + 3 * lane, pl.lit(True)) for lane in range(_LANE_SLOTS))


def _summaries(cells: pl.DataFrame, options: ReadOptions) -> pl.DataFrame:
    """By lane where the file and the site both have lanes; otherwise the whole carriageway."""
    listed = [] if options.network is None else options.network.detectors["detector_id"].to_list()
    by_lane = (pl.col("station") + f"{LANE_MARK}1").is_in(pl.lit(listed, pl.List(pl.String)))
    by_lane &= pl.col(f"field_{_SUMMARY_HEAD}").is_not_null()
    whole = cells.filter(~by_lane).select(_reading(pl.col("station"), 9, _number(8) > 0))
    starts = range(_SUMMARY_HEAD, _SUMMARY_FIELDS, 5)
    lanes = (
        _lane(cells.filter(by_lane), lane, start + 1, _number(start + 4) > 0)
        for lane, start in enumerate(starts)
    )
    return pl.concat([whole, *lanes])
