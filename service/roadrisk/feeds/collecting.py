"""Gathers a format's rows one by one, and hands them on as a batch."""

from pathlib import Path
from typing import Any

import polars as pl

from roadrisk.batch import COLUMNS, TIME, Batch, Problem, native_rows
from roadrisk.kinds import Kind

# Native columns by name, with times in epoch seconds. Any that is left out is missing.
Row = dict[str, Any]

# Further columns that loading uses, which must have their type even when they are empty.
_FURTHER: dict[str, pl.DataType] = {
    **dict.fromkeys(("bearing", "km", "lat", "lon"), pl.Float64()),
    **dict.fromkeys(("road", "direction", "replaces"), pl.String()),
}


class Collector:
    def __init__(self, kind: Kind, path: Path, published: int | None = None) -> None:
        self.kind, self.origin, self.published = kind, path.name, published
        self.rows: list[Row] = []
        self._refused: list[Problem] = []
        self._warnings: list[Problem] = []

    def refuse(self, line: int, cause: str) -> None:
        self._refused.append(Problem(line, cause))

    def warn(self, line: int, cause: str) -> None:
        """`line` is `WHOLE_FILE` where it concerns no one row."""
        self._warnings.append(Problem(line, cause))

    def batch(self) -> Batch:
        """All that was gathered since the last batch."""
        native = {"line": pl.Int64(), **COLUMNS[self.kind]}
        further = dict.fromkeys(name for row in self.rows for name in row if name not in native)
        frame = pl.DataFrame(
            [
                self._column(name, native.get(name, _FURTHER.get(name)))
                for name in (*native, *further)
            ]
        )
        batch = Batch(
            self.kind,
            native_rows(self.kind, frame),
            self.origin,
            self._refused,
            self._warnings,
            self.published,
        )
        self.rows, self._refused, self._warnings = [], [], []
        return batch

    def _column(self, name: str, dtype: pl.DataType | None) -> pl.Series:
        values = [row.get(name) for row in self.rows]
        if dtype == TIME:
            return (pl.Series(name, values, pl.Int64) * 1_000_000).cast(TIME)
        return pl.Series(name, values, dtype, strict=False)
