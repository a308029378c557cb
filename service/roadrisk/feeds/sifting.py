"""Taking rows and values out of a batch, each with its line and cause."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import polars as pl

from roadrisk.batch import Batch, Problem


@dataclass(frozen=True)
class Fault:
    """Rows for which `found` is true have something wrong with `column`."""

    column: str
    found: pl.Expr
    cause: str
    """What follows the column's name and value in the message."""


def refusing(batch: Batch, faults: Iterable[Fault]) -> Batch:
    """The batch without the faulty rows; each is listed once, for its first fault."""
    rows, refused = batch.rows, list(batch.refused)
    for fault, _ in _present(rows, faults):
        found = fault.found.fill_null(False)
        refused += _problems(rows.filter(found), fault, "")
        rows = rows.filter(~found)
    return replace(batch, rows=rows, refused=refused)


def blanking(batch: Batch, faults: Iterable[Fault]) -> Batch:
    """The batch with the faulty values emptied, and a warning for each."""
    rows, warnings = batch.rows, list(batch.warnings)
    for fault, found in _present(rows, faults):
        warnings += _problems(batch.rows.filter(found), fault, "; left empty")
        rows = rows.with_columns(pl.when(~found).then(pl.col(fault.column)).alias(fault.column))
    return replace(batch, rows=rows, warnings=warnings)


def warning(batch: Batch, faults: Iterable[Fault]) -> Batch:
    """The batch as it is, with a warning for each fault."""
    warnings = list(batch.warnings)
    for fault, found in _present(batch.rows, faults):
        warnings += _problems(batch.rows.filter(found), fault, "")
    return replace(batch, warnings=warnings)


def _present(rows: pl.DataFrame, faults: Iterable[Fault]) -> list[tuple[Fault, pl.Series]]:
    faults = [fault for fault in faults if fault.column in rows.columns]
    marks = rows.select(
        fault.found.fill_null(False).alias(str(at)) for at, fault in enumerate(faults)
    )
    return [(fault, found) for fault, found in zip(faults, marks, strict=True) if found.any()]


def _problems(rows: pl.DataFrame, fault: Fault, outcome: str) -> list[Problem]:
    values = rows[fault.column]
    if values.dtype == pl.String:
        shown = "'" + values.str.head(40) + "' "
    elif values.dtype == pl.Datetime:
        shown = values.dt.strftime("%Y-%m-%dT%H:%M:%SZ ")
    else:
        shown = values.cast(pl.String).str.strip_suffix(".0") + " "
    return [
        Problem(line, f"{fault.column} {value or ''}{fault.cause}{outcome}")
        for line, value in zip(rows["line"], shown, strict=True)
    ]
