"""Reading a small, plain table whole, for analyses in which every row matters."""

from collections.abc import Callable, Mapping
from pathlib import Path
from zoneinfo import ZoneInfo

import polars as pl

from roadrisk.errors import BadInput
from roadrisk.tables.cells import CellType
from roadrisk.tables.headers import require_columns
from roadrisk.tables.opening import open_table
from roadrisk.tables.options import TableOptions
from roadrisk.tables.table import LINE
from roadrisk.tables.typed import guess_types, typed_pieces

__all__ = ["CellType", "TableOptions", "read_table"]

_SHOWN = 5


def read_table(
    path: Path,
    required: Mapping[str, CellType],
    optional: Mapping[str, CellType] | None = None,
    *,
    others: bool = False,
    zone: ZoneInfo | None = None,
    options: TableOptions | None = None,
    warn: Callable[[str], None] | None = None,
) -> pl.DataFrame:
    """The named columns that the file has, typed, with `line`; empty cells are null.

    With `others`, the remaining columns come too, under lower-case names: as numbers where
    every cell is one, else as text. A cell that cannot be read fails the whole file.
    """
    types = {**required, **(optional or {})}
    options, zone = options or TableOptions(), zone or ZoneInfo("UTC")
    table = open_table(path, types, options, zone.key)
    require_columns(table, required)
    extra = [name for name in table.headers if others and name not in types]
    pieces = list(typed_pieces(table, types | guess_types(table, extra, options), options, zone))
    faults = [row for piece in pieces for row in piece.unread.sort(LINE).iter_rows()]
    if faults:
        shown = "; ".join(f"line {line}: {cause}" for line, _, cause in faults[:_SHOWN])
        more = f"; and {len(faults) - _SHOWN} more" if len(faults) > _SHOWN else ""
        raise BadInput(f"{table.name}, {shown}{more}.")
    if not sum(piece.rows.height for piece in pieces):
        raise BadInput(f"{table.name} has no rows under its header.")
    rows = pl.concat(piece.rows for piece in pieces)
    settled = [(line, cause) for piece in pieces for line, _, cause in piece.settled.iter_rows()]
    for line, message in dict.fromkeys([*table.warnings, *settled]):
        if warn:
            warn(f"{table.name}{f', line {line}' if line else ''}: {message}")
    return rows
