"""A table of incidents from a file, balanced to the totals in another."""

import numpy as np
import polars as pl

from roadrisk.safety.rows import Rows, read_rows
from roadrisk.tables.cells import CellType
from roadrisk.tables.table_file import TableFile
from roadrisk_models.balancing import Balancing, balance

_CROSSED = ":"


def balance_table(
    table: TableFile, totals: TableFile, count: str, method: Balancing
) -> pl.DataFrame:
    """The table, one cell a row, with `balanced` added. Totals are rows of factor, class, total.

    A margin over several factors is written `road:weather`, with classes such as `A1:rain`.
    """
    columns = {"factor": CellType.TEXT, "class": CellType.TEXT, "total": CellType.NUMBER}
    wanted = read_rows(totals, columns)
    names = pl.DataFrame([wanted.filled_texts("factor"), wanted.filled_texts("class")])
    wanted.refuse(names.is_duplicated().to_numpy(), "the same class has two totals")
    wanted.refuse(~(wanted.numbers("total") >= 0), "total must be a number, zero or more")
    by_factor: dict[str, dict[str, float]] = {}
    for (factor, name), total in zip(names.iter_rows(), wanted.numbers("total"), strict=True):
        by_factor.setdefault(factor, {})[name] = total
    factors = [name for margin in by_factor for name in (margin, *margin.split(_CROSSED))]
    cells = read_rows(table, {count: CellType.NUMBER}, texts=factors)
    counts = cells.numbers(count)
    cells.refuse(np.isnan(counts) | (counts < 0), f"{count} must be a number, zero or more")
    classes = {margin: _classes(cells, margin) for margin in by_factor}
    balanced = balance(counts, classes, by_factor, method)
    return cells.frame.select(pl.exclude(count, "balanced"), count, balanced=balanced)


def _classes(cells: Rows, margin: str) -> list[str]:
    factors = [margin] if cells.has(margin) else margin.split(_CROSSED)
    columns = [cells.filled_texts(factor) for factor in factors]
    return [_CROSSED.join(names) for names in zip(*columns, strict=True)]
