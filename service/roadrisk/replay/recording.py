"""The files of a replay, as rows in the order in which they became known."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl

from roadrisk.batch import COLUMNS, Batch
from roadrisk.errors import BadInput
from roadrisk.feeds.check import checked
from roadrisk.feeds.format import ReadOptions
from roadrisk.feeds.native import batches_of
from roadrisk.feeds.native.opening import NativeTable, open_native
from roadrisk.kinds import Kind
from roadrisk.times import HOUR_S

# Enough readings before the start for the first cycle's windows.
WARM_UP_S = HOUR_S

_KNOWN = "known"
_TIME = pl.col("time").dt.epoch("s")
_BECOMES_KNOWN = {
    Kind.READINGS: _TIME + pl.col("interval_s"),
    Kind.INCIDENTS: pl.max_horizontal(_TIME, pl.col("reported_time").dt.epoch("s")),
    Kind.CLOSURES: _TIME,
    Kind.WEATHER: _TIME,
}


@dataclass(frozen=True)
class Recording:
    """`start` and `end` are those of the readings, or of the other rows if there are none."""

    files: list[Batch]
    start: int
    end: int
    refused: int

    def known_between(self, after: int | None, until: int) -> Iterator[Batch]:
        for file in self.files:
            known = file.rows[_KNOWN]
            first = 0 if after is None else known.search_sorted(after, side="right")
            rows = file.rows[first : known.search_sorted(until, side="right")]
            if rows.height:
                yield replace(file, rows=rows.drop(_KNOWN))


def read_recording(
    paths: Sequence[Path], options: ReadOptions, start: int | None, end: int | None
) -> Recording:
    """Each file's kind is told from its columns. Rows far outside the range are not held."""
    files, refused = [], 0
    for path in paths:
        native = _open(path, options)
        wanted = pl.col(_KNOWN).is_not_null() if end is None else pl.col(_KNOWN) <= end
        if native.kind is Kind.READINGS and start is not None:
            wanted &= pl.col(_KNOWN) > start - WARM_UP_S
        pieces = []
        for batch in map(checked, batches_of(native)):
            refused += len(batch.refused)
            timed = batch.rows.with_columns(_BECOMES_KNOWN[native.kind].alias(_KNOWN))
            pieces.append(timed.filter(wanted))
        rows = pl.concat(pieces).sort(_KNOWN, maintain_order=True)
        if rows.height:
            files.append(Batch(native.kind, rows, path.name))

    leading = [file for file in files if file.kind is Kind.READINGS] or files
    last = max((file.rows[_KNOWN][-1] for file in leading), default=None)
    if last is None or (start is not None and last <= start):
        raise BadInput("The files have no rows to replay in that range. Check --from and --to.")
    first = min(file.rows[_KNOWN][0] for file in leading)
    return Recording(
        files, first if start is None else start, last if end is None else end, refused
    )


def _open(path: Path, options: ReadOptions) -> NativeTable:
    errors = []
    for kind in _BECOMES_KNOWN:
        try:
            native = open_native(path, kind, options)
        except BadInput as error:
            errors.append(error)
            continue
        # Any table with a time would pass for weather.
        weather_columns = set(COLUMNS[Kind.WEATHER]) - set(COLUMNS[Kind.INCIDENTS])
        if kind is not Kind.WEATHER or weather_columns & set(native.table.headers):
            return native
    raise BadInput(
        f"{path.name} holds no readings, incidents, closures or weather, which are what a replay "
        f"takes; sections and detectors are imported first. Read as readings: {errors[0]}"
    )
