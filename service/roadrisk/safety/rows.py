"""The rows that a study is made of, and errors that point at one of them."""

import difflib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import polars as pl

from roadrisk.errors import BadInput
from roadrisk.tables.cells import CellType, as_text
from roadrisk.tables.headers import bare
from roadrisk.tables.reading import read_table
from roadrisk.tables.table import LINE
from roadrisk.tables.table_file import TableFile
from roadrisk_models.arrays import Bools, Floats
from roadrisk_models.black_spots.record import MAX_COUNT


@dataclass(frozen=True)
class Rows:
    """Columns are found whatever their case, spaces and punctuation."""

    frame: pl.DataFrame
    origin: str
    places: pl.Series  # of each row, for messages: "line 7", "section A1-12"
    notes: tuple[str, ...] = ()
    simulated: bool = False

    def __len__(self) -> int:
        return self.frame.height

    def has(self, name: str) -> bool:
        return bare(name) in map(bare, self.frame.columns)

    def column(self, name: str) -> pl.Series:
        for column in self.frame:
            if bare(column.name) == bare(name):
                return column.alias(name)
        close = difflib.get_close_matches(name.lower(), self.frame.columns, n=1)
        hint = f"Did you mean {close[0]}? " if close else ""
        present = ", ".join(self.frame.columns[:30])
        raise BadInput(f"{self.origin} has no column {name[:80]!r}. {hint}It has: {present}.")

    def is_numeric(self, name: str) -> bool:
        """Mostly numbers counts too, so that one slip is an error and not a hundred classes."""
        cells = self.column(name).drop_nulls()
        if cells.dtype != pl.String:
            return True
        return _looks_numeric(cells).sum() > 0.8 * len(cells)

    def numbers(self, name: str) -> Floats:
        """NaN where a cell is empty."""
        cells = self.column(name)
        if cells.dtype == pl.String:
            values = cells.cast(pl.Float64, strict=False)
            for unread in (~_looks_numeric(cells), values.is_null() & cells.is_not_null()):
                self.refuse(unread.fill_null(False).to_numpy(), f"{name} is not a number")
            cells = values
        return cells.cast(pl.Float64).to_numpy()

    def counts(self, name: str) -> Floats:
        values = self.numbers(name)
        self.refuse(
            (values < 0) | (values > MAX_COUNT) | (values % 1 > 0),
            f"{name} must be a whole number from 0 to {MAX_COUNT:,}",
        )
        return values

    def texts(self, name: str) -> pl.Series:
        return as_text(self.column(name))

    def classes(self, name: str) -> list[str]:
        """A column's distinct values as text, with numbers in their own order."""
        distinct = as_text(self.column(name).unique().sort())
        return distinct.drop_nulls().unique(maintain_order=True).to_list()

    def filled_texts(self, name: str) -> pl.Series:
        cells = self.texts(name)
        self.refuse(cells.is_null().to_numpy(), f"{name} is empty")
        return cells

    def refuse(self, wrong: Bools, cause: str) -> None:
        """Fail if any row is `wrong`, naming the first few."""
        if wrong.any():
            raise BadInput(f"{self.origin}, {self.named(wrong)}: {cause}.")

    def named(self, chosen: Bools) -> str:
        places = self.places.filter(chosen)
        more = f" and {len(places) - 3:,} more" if len(places) > 3 else ""
        return ", ".join(places.head(3)) + more

    def only(self, kept: Bools) -> Self:
        return replace(self, frame=self.frame.filter(kept), places=self.places.filter(kept))

    def without(self, dropped: Bools, cause: str) -> Self:
        """Leave rows out, and say so in the notes."""
        if dropped.all():
            raise BadInput(f"{self.origin}: in every row, {cause}.")
        if not np.any(dropped):
            return self
        note = f"Left out {self.named(dropped)}: {cause}."
        return replace(self.only(~dropped), notes=(*self.notes, note))


def read_rows(
    file: TableFile, required: Mapping[str, CellType] | None = None, texts: Iterable[str] = ()
) -> Rows:
    """A table file. Further columns are numbers if all their cells are, except the `texts`."""
    notes: list[str] = []
    required = {name: kind for name, kind in (required or {}).items() if name != LINE}
    taken = {bare(name) for name in required} | {LINE}
    optional = {name: CellType.TEXT for name in texts if bare(name) not in taken}
    frame = read_table(
        file.path, required, optional, others=True, options=file.options, warn=notes.append
    )
    places = "line " + frame[LINE].cast(pl.String)
    frame = frame.drop(LINE).rename({f"{LINE}_2": LINE}, strict=False)
    return Rows(frame, file.path.name, places, tuple(notes))


def _looks_numeric(cells: pl.Series) -> pl.Series:
    return cells.str.contains(r"^[+-]?[\d., ]*\d[\d., ]*([eE][+-]?\d+)?$")
