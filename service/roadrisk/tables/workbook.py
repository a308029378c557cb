"""Reading the sheet of a workbook that holds the table."""

import io
import zipfile
from collections.abc import Collection

import fastexcel
import polars as pl

from roadrisk.errors import BadInput
from roadrisk.tables.body import data_rows
from roadrisk.tables.headers import HEAD_ROWS, find_header, name_columns
from roadrisk.tables.table import FAULT, LINE, PIECE_ROWS, Table

_UNPACKED_LIMIT_BYTES = 1 << 30


def open_workbook(data: bytes, origin: str, wanted: Collection[str], sheet: str | None) -> Table:
    """The named sheet, or else the first of those whose header names the most wanted columns."""
    try:
        _refuse_oversized(data, origin)
        book = fastexcel.read_excel(data)
        if sheet is not None and sheet not in book.sheet_names:
            raise BadInput(
                f"{origin} has no sheet {sheet!r}. Its sheets are {', '.join(book.sheet_names)}."
            )
        candidates = []
        for title in [sheet] if sheet else book.sheet_names:
            loaded = book.load_sheet(title, header_row=None, skip_rows=0, dtypes="string")
            grid = loaded.to_polars()
            index, (matches, width) = find_header(grid.head(HEAD_ROWS).rows(), wanted)
            candidates.append(((matches, 0 if matches else width), title, grid, index))
    except (fastexcel.FastExcelError, zipfile.BadZipFile) as error:
        cause = str(error).splitlines()[0]
        raise BadInput(
            f"{origin} is not a readable workbook ({cause}). If it is an archive, unpack it."
        ) from error
    if all(grid.is_empty() for _, _, grid, _ in candidates):
        raise BadInput(f"{origin} is empty.")
    best, title, grid, index = max(candidates, key=lambda candidate: candidate[0])
    header = grid.row(index)
    names = name_columns(header, wanted, origin)
    rows = grid.select(
        *(pl.nth(position).cast(pl.String).alias(name) for position, name in names.items()),
        pl.int_range(1, pl.len() + 1).alias(LINE),
        pl.lit(None, pl.String).alias(FAULT),
    ).slice(index + 1)
    table = Table(
        origin,
        {name: header[position].strip() for position, name in names.items()},
        lambda: data_rows(table, rows.iter_slices(PIECE_ROWS)),
        {"sheet": title, "header": f"line {index + 1}"},
    )
    for score, other, _, _ in candidates:
        if other != title and score == best and score[0]:
            message = f"sheet {other!r} has these columns too and is not read; name it with --sheet"
            table.warnings.append((None, message))
    return table


def _refuse_oversized(data: bytes, origin: str) -> None:
    if not data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > _UNPACKED_LIMIT_BYTES:
            raise BadInput(
                f"{origin} unpacks to more than 1 GB. Save it as CSV, which is streamed."
            )
