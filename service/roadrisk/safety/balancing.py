"""A table of incidents from a file, balanced to the totals in another."""

import numpy as np
import polars as pl

from roadrisk.safety.rows import read_rows
from roadrisk.safety.table_file import TableFile
from roadrisk.tables.cells import CellType
from roadrisk_models.balancing import Balancing, balance


def balance_table(
    table: TableFile, totals: TableFile, count: str, method: Balancing
) -> pl.DataFrame:
    """The table, one cell a row, with `balanced` added. Totals are rows of factor, class, total."""
    columns = {"factor": CellType.TEXT, "class": CellType.TEXT, "total": CellType.NUMBER}
    wanted = read_rows(totals, columns)
    names = pl.DataFrame([wanted.filled_texts("factor"), wanted.filled_texts("class")])
    wanted.refuse(names.is_duplicated().to_numpy(), "the same class has two totals")
    wanted.refuse(~(wanted.numbers("total") >= 0), "total must be a number, zero or more")
    by_factor: dict[str, dict[str, float]] = {}
    for (factor, name), total in zip(names.iter_rows(), wanted.numbers("total"), strict=True):
        by_factor.setdefault(factor, {})[name] = total
    cells = read_rows(table, {count: CellType.NUMBER}, texts=by_factor)
    counts = cells.numbers(count)
    cells.refuse(np.isnan(counts) | (counts < 0), f"{count} must be a number, zero or more")
    classes = {factor: cells.filled_texts(factor).to_list() for factor in by_factor}
    balanced = balance(counts, classes, by_factor, method)
    return cells.frame.select(pl.exclude(count, "balanced"), count, balanced=balanced)
