"""Reading a table's cells as text, numbers and flags."""

from collections import Counter
from collections.abc import Mapping
from enum import StrEnum

import polars as pl

from roadrisk.errors import BadInput
from roadrisk.tables import numbers
from roadrisk.tables.options import DecimalMark
from roadrisk.tables.table import Table
from roadrisk.tables.writing import GUARDED

_NOTHING = ["", "na", "n/a", "#n/a", "nan", "nat", "null", "none", "\\n", "-", "--", "–", "—"]
_TRUE = "true t yes y 1 1.0 verified confirmed wahr vrai waar verdadero vero ja oui si sí"
_FALSE = "false f no n 0 0.0 unverified unconfirmed pending falsch faux onwaar falso nein non nee"
_FLAGS = dict.fromkeys(_TRUE.split(), True) | dict.fromkeys(_FALSE.split(), False)
_UNSEEN = r"\x1b\[[0-9;]*m|[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\u200b\ufeff]"


class CellType(StrEnum):
    TEXT = "text"
    NUMBER = "a number"
    WHOLE = "a whole number"
    FLAG = "true or false"
    TIME = "a date and time"


def as_text(cells: pl.Series, guarded: bool = False) -> pl.Series:
    """Trimmed text in one Unicode form, without control codes; null where nothing is left."""
    cell = pl.first()
    if cells.dtype.is_float():
        # A spreadsheet or data frame has made 1201 into 1201.0.
        cell = cell.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
    elif cells.dtype.is_nested() or cells.dtype in (pl.Binary, pl.Duration):
        cells = pl.Series(cells.name, [_spelt(value) for value in cells.to_list()], pl.String)
    cells = cells.to_frame().select(cell.cast(pl.String)).to_series()
    cell = pl.first()
    if cells.str.contains(r"[^ -~]").any():
        cell = cell.str.replace_all(_UNSEEN, "").str.replace_all("[\u00a0\u202f]", " ")
        cell = cell.str.replace_all("\r\n?", "\n").str.normalize("NFC")
    cell = cell.str.strip_chars()
    if guarded and cells.str.starts_with("'").any():
        cell = cell.str.replace(f"^'({GUARDED})", "${1}")
    return cells.to_frame().select(cell).select(pl.when(pl.first() != "").then(pl.first()))[:, 0]


def _spelt(value: object) -> str | None:
    if isinstance(value, bytes):
        # Some writers of Parquet leave text unmarked; a geometry starts with a 0 or a 1.
        return value.hex() if value < b"\x02" else value.decode("utf-8", "replace")
    return None if value is None else str(value)


def is_filled(cells: pl.Series) -> pl.Series:
    """Whether each cell holds something, as against a blank or a mark for a missing value."""
    if cells.dtype.is_float():
        return cells.is_not_nan().fill_null(False)
    if cells.dtype == pl.String:
        return ~cells.str.strip_chars().str.to_lowercase().is_in(_NOTHING).fill_null(True)
    return cells.is_not_null()


def as_flags(cells: pl.Series) -> pl.Series:
    words = as_text(cells).str.to_lowercase()
    return words.replace_strict(_FLAGS, default=None, return_dtype=pl.Boolean)


class NumberReader:
    """Turns cells into finite numbers, with one decimal mark for the whole file."""

    def __init__(self, table: Table, mark: DecimalMark | None) -> None:
        self._table, self._mark, self._stated = table, mark, mark is not None

    def read(self, piece: pl.DataFrame, types: Mapping[str, CellType]) -> dict[str, pl.Series]:
        """The columns named in `types` as floats; null where a cell is no number."""
        written = {
            name: piece[name] if _is_exact(piece[name].dtype) else as_text(piece[name])
            for name in types
            if piece[name].dtype != pl.String
        }
        written |= {name: piece[name] for name in types if name not in written}
        read = {name: cells.cast(pl.Float64, strict=False) for name, cells in written.items()}
        texts = {name: cells for name, cells in written.items() if cells.dtype == pl.String}
        if self._mark is DecimalMark.COMMA or any(
            _needs_care(cells, read[name], types[name]) for name, cells in texts.items()
        ):
            tidied = {name: numbers.tidy_digits(cells) for name, cells in texts.items()}
            read |= self._read_with_care(tidied, types)
        return {name: values.set(~values.is_finite(), None) for name, values in read.items()}

    def _read_with_care(
        self, columns: dict[str, pl.Series], types: Mapping[str, CellType]
    ) -> dict[str, pl.Series]:
        votes = {
            name: +Counter(numbers.votes(cells, types[name] is CellType.WHOLE))
            for name, cells in columns.items()
        }
        overall = sum(votes.values(), Counter[DecimalMark]())
        if self._mark is None and overall:
            self._mark = overall.most_common(1)[0][0]
            self._table.found["decimal mark"] = self._mark.value
        read = {}
        for name, cells in columns.items():
            # A column that proves its own mark keeps it: coordinates often have points in a
            # file of decimal commas.
            own = next(iter(votes[name])) if len(votes[name]) == 1 and not self._stated else None
            mark = own or self._mark or self._refuse_doubt(name, cells)
            other = DecimalMark.COMMA if mark is DecimalMark.POINT else DecimalMark.POINT
            read[name] = numbers.read_with(cells, mark)
            if not self._stated:
                read[name] = read[name].fill_null(numbers.read_with(cells, other))
        return read

    def _refuse_doubt(self, name: str, cells: pl.Series) -> DecimalMark:
        for example in cells.filter(cells.str.contains(r"^[+-]?\d{1,3},\d{3}$")).head(1):
            raise BadInput(
                f"{self._table.name}: in {name}, {example!r} may have a decimal comma or a "
                "thousands comma. Say which with --decimal comma or --decimal point."
            )
        return DecimalMark.POINT


def _is_exact(dtype: pl.DataType) -> bool:
    """Widened directly, a short float's 91.3 would become 91.30000305."""
    return dtype.is_numeric() and dtype != pl.Float32


def _needs_care(cells: pl.Series, plain: pl.Series, cell_type: CellType) -> bool:
    if cell_type is CellType.WHOLE and (plain != plain.round()).any():
        return True
    unread = plain.null_count() > cells.null_count()
    return unread and bool(is_filled(cells.filter(plain.is_null())).any())
