"""Reading a Parquet file in pieces."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

import polars as pl

from roadrisk.errors import BadInput
from roadrisk.tables.headers import name_columns
from roadrisk.tables.table import FAULT, LINE, PIECE_ROWS, Table


def open_parquet(source: Path | bytes, origin: str, wanted: Collection[str]) -> Table:
    with _explained(origin):
        scan = pl.scan_parquet(source, glob=False, hive_partitioning=False)
        header = scan.collect_schema().names()
        height = scan.select(pl.len()).collect().item()
    names = name_columns(header, wanted, origin)

    def pieces() -> Iterator[pl.DataFrame]:
        for start in range(0, height, PIECE_ROWS):
            with _explained(origin):
                piece = scan.slice(start, PIECE_ROWS).collect()
            yield piece.select(
                *(pl.nth(position).alias(name) for position, name in names.items()),
                pl.int_range(start + 1, start + 1 + piece.height).alias(LINE),
                pl.lit(None, pl.String).alias(FAULT),
            )

    return Table(origin, {name: header[position] for position, name in names.items()}, pieces)


@contextmanager
def _explained(origin: str) -> Iterator[None]:
    try:
        yield
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        raise BadInput(f"{origin} is damaged or cut short: {str(error).splitlines()[0]}") from error
