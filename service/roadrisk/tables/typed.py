"""A table's rows with typed columns, and an account of every cell that would not be read."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from zoneinfo import ZoneInfo

import polars as pl

from roadrisk.tables.cells import CellType, NumberReader, as_flags, as_text, is_filled
from roadrisk.tables.options import TableOptions
from roadrisk.tables.table import FAULT, LINE, Table
from roadrisk.tables.time_cells import TimeReader

_NO_NOTES = pl.DataFrame(schema={LINE: pl.Int64, "column": pl.String, "cause": pl.String})
_LARGEST_WHOLE = 2**53


@dataclass(frozen=True)
class TypedPiece:
    rows: pl.DataFrame
    """`LINE` and the typed columns. A cell that could not be read is null."""
    unread: pl.DataFrame
    """`LINE`, `column` (null for a fault of the whole row) and `cause`."""
    settled: pl.DataFrame
    """The same columns, for local times that a clock change doubles or skips."""


def typed_pieces(
    table: Table,
    types: Mapping[str, CellType],
    options: TableOptions,
    zone: ZoneInfo,
    series: Sequence[str] | None = None,
    now: int | None = None,
) -> Iterator[TypedPiece]:
    """The columns of `types` that the table has.

    `series` names the columns that tell what a row measures; for it and `now`, see `LocalClock`.
    """
    types = {name: cell_type for name, cell_type in types.items() if name in table.headers}
    numeric = {n: t for n, t in types.items() if t in (CellType.NUMBER, CellType.WHOLE)}
    timed = [name for name, cell_type in types.items() if cell_type is CellType.TIME]

    def written_times() -> Iterator[pl.Series]:
        return (as_text(piece[name]) for piece in table.look_ahead() for name in timed)

    number_reader = NumberReader(table, options.decimal)
    time_reader = TimeReader(table, zone, options.date_order, written_times, now)
    for piece in table.pieces():
        unread, settled = [_notes(piece[LINE], None, piece[FAULT])], [_NO_NOTES]
        piece = piece.filter(pl.col(FAULT).is_null())
        lines, columns = piece[LINE], number_reader.read(piece, numeric)
        for name, cell_type in types.items():
            cells = piece[name]
            match cell_type:
                case CellType.TEXT:
                    columns[name] = as_text(cells, table.guarded_text)
                    continue
                case CellType.FLAG:
                    columns[name] = as_flags(cells)
                case CellType.WHOLE:
                    columns[name] = _whole(columns[name])
                case CellType.TIME:
                    written = cells if cells.dtype in (pl.Datetime, pl.Date) else as_text(cells)
                    columns[name], remarks = time_reader.read(written, _series(piece, series))
                    if remarks.count():
                        remarks, failed = f"{name} " + remarks, columns[name].is_null()
                        settled.append(_notes(lines, name, remarks.set(failed, None)))
                        unread.append(_notes(lines, name, remarks.set(~failed, None)))
                        cells = as_text(cells).set(remarks.is_not_null(), None)
            unread.append(_unread(lines, cells, columns[name], cell_type))
        rows = pl.DataFrame([lines, *(columns[name].alias(name) for name in types)])
        yield TypedPiece(rows, pl.concat(unread), pl.concat(settled))


def guess_types(
    table: Table, names: Sequence[str], options: TableOptions, least_share: float = 1.0
) -> dict[str, CellType]:
    """Numbers where at least that share of a column's filled cells are numbers; else text."""
    read, filled = Counter[str](), Counter[str]()
    reader = NumberReader(table, options.decimal)
    for piece in table.look_ahead() if names else ():
        for name, values in reader.read(piece, dict.fromkeys(names, CellType.NUMBER)).items():
            read[name] += values.count()
            filled[name] += int(is_filled(piece[name]).sum())
    return {
        name: CellType.NUMBER if read[name] >= least_share * max(filled[name], 1) else CellType.TEXT
        for name in names
    }


def _whole(numbers: pl.Series) -> pl.Series:
    broken = ((numbers - numbers.round()).abs() > 1e-6) | (numbers.abs() > _LARGEST_WHOLE)
    return numbers.set(broken.fill_null(False), None).round().cast(pl.Int64)


def _series(piece: pl.DataFrame, names: Sequence[str] | None) -> pl.Series | None:
    if names is None:
        return None
    parts = [as_text(piece[name]).fill_null("") for name in names if name in piece.columns]
    if not parts:
        return pl.repeat("", piece.height, eager=True)
    return pl.select(pl.concat_str(parts, separator=" ")).to_series()


def _notes(lines: pl.Series, column: str | None, causes: pl.Series) -> pl.DataFrame:
    notes = pl.DataFrame({LINE: lines, "cause": causes}).drop_nulls()
    return notes.select(LINE, pl.lit(column, pl.String).alias("column"), "cause")


def _unread(
    lines: pl.Series, cells: pl.Series, values: pl.Series, cell_type: CellType
) -> pl.DataFrame:
    if values.null_count() == cells.null_count():
        return _NO_NOTES
    failed = pl.DataFrame({LINE: lines, "cell": cells}).filter(values.is_null())
    failed = failed.filter(is_filled(failed["cell"]))
    shown = as_text(failed["cell"]).fill_null("").str.head(40)
    return _notes(failed[LINE], cells.name, f"{cells.name} '" + shown + f"' is not {cell_type}")
