"""Dropping the rows under a header that are not data: blanks, comments, units and totals."""

import re
from collections.abc import Iterable, Iterator

import polars as pl

from roadrisk.errors import BadInput
from roadrisk.tables.table import FAULT, LINE, Table

_UNIT = re.compile(
    r"[\[(]?(-+|–|%|#|°c?|deg(rees)?|k?m|mm(/h)?|km/?h|kph|s(ec)?|min|h|n|count|units?|text"
    r"|veh(icles)?|vph|lanes|persons|(?P<foreign>mph|mi|miles|ft|°f|m/s|veh/h))[\])]?",
    re.IGNORECASE,
)
_TOTAL = re.compile(r"(grand )?totals?|sum|summe|gesamt|totaal|totale|合計|合计|總計|总计", re.I)
_METRIC_ENDINGS = ("km", "_kmh", "_m", "_c", "count")


def data_rows(table: Table, pieces: Iterable[pl.DataFrame]) -> Iterator[pl.DataFrame]:
    """The pieces of an all-text table with cells trimmed, blanks as null, and only data left."""
    held: pl.DataFrame | None = None
    for raw in pieces:
        piece = _without_blanks(table, raw)
        if held is None:
            piece = _without_units(table, piece)
        if piece.is_empty():
            continue
        if held is not None:
            yield held
        held = piece
    if held is not None:
        yield _without_total(table, held)


def _without_blanks(table: Table, piece: pl.DataFrame) -> pl.DataFrame:
    names = list(table.headers)
    if not names:
        return piece.clear()
    piece = piece.with_columns(pl.col(names).str.strip_chars())
    piece = piece.with_columns(pl.when(pl.col(name) != "").then(name) for name in names)
    filled = pl.sum_horizontal(pl.col(names).is_not_null())
    first = pl.col(names[0])
    remark = (filled == 1) & (first.str.starts_with("#") | first.str.starts_with("```"))
    # Files that were joined end to end repeat their header.
    header = pl.all_horizontal(
        pl.col(name).str.strip_prefix("\ufeff") == table.headers[name] for name in names[:3]
    )
    data = (filled > 0) & ~remark.fill_null(False) & ~header.fill_null(False)
    return piece.filter(data | (pl.col(FAULT).is_not_null() & (filled == 0)))


def _cells(table: Table, piece: pl.DataFrame, index: int) -> dict[str, str]:
    row = piece.row(index, named=True)
    return {name: row[name] for name in table.headers if row[name] is not None}


def _without_units(table: Table, piece: pl.DataFrame) -> pl.DataFrame:
    cells = _cells(table, piece, 0) if piece.height else {}
    units = {name: _UNIT.fullmatch(cell) for name, cell in cells.items()}
    if not units or not all(units.values()):
        return piece
    for name, unit in units.items():
        if unit and unit["foreign"] and name.endswith(_METRIC_ENDINGS):
            raise BadInput(
                f"{table.name}, line {piece[LINE][0]}: {name} is said to be in {cells[name]}. "
                "Convert it, or give its unit in a mapping file."
            )
    table.found["units row"] = f"line {piece[LINE][0]}, passed over"
    return piece.slice(1)


def _without_total(table: Table, piece: pl.DataFrame) -> pl.DataFrame:
    label = next(iter(_cells(table, piece, -1).values()), "")
    if not _TOTAL.fullmatch(label.rstrip(": ")):
        return piece
    table.warnings.append((piece[LINE][-1], f"{label!r} is taken for a totals row and left out"))
    return piece.head(-1)
