"""The rows and the formula of a study, from a table or from the site's own sections."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from roadrisk.errors import BadInput
from roadrisk.safety.functions.excess import ID_COLUMNS
from roadrisk.safety.functions.formula import Formula, parse_formula
from roadrisk.safety.history import History
from roadrisk.safety.rows import Rows, read_rows
from roadrisk.safety.sections import section_rows
from roadrisk.tables.cells import CellType
from roadrisk.tables.table_file import TableFile


def from_table(
    file: TableFile, text: str | None, exposure: str | None, id_column: str | None = None
) -> tuple[Rows, Formula]:
    if text is None:
        raise BadInput("A table needs a formula, such as 'crashes ~ log(aadt) + log(length)'.")
    formula = parse_formula(text, exposure)
    ids = [id_column] if id_column else ID_COLUMNS
    return read_rows(file, {formula.response: CellType.NUMBER}, texts=ids), formula


def section_formula(rows: Rows, text: str | None, exposure: str | None) -> Formula:
    """Time and length are the exposure, unless the formula deals with them itself."""
    if text is None:
        volumes = rows.column("aadt").drop_nulls()
        usable = 2 * len(volumes) > len(rows) and volumes.n_unique() > 2
        text = "incidents ~ log(aadt)" if usable else "incidents ~ 1"
    named = set(parse_formula(text).columns)
    if exposure is None and not named & {"years", "km_years", "million_vehicle_km"}:
        exposure = "years" if "length_km" in named else "km_years"
    return parse_formula(text, exposure)


def sections_around(history: History, treated: Sequence[str], began: int, ended: int) -> Rows:
    """Every section before the works began and after they ended."""
    for section_id in treated:
        history.site.network().key_of(section_id)
    if not history.start < began <= ended < history.end:
        raise BadInput(
            f"The study needs history before and after the works; there is {history.words}."
        )
    before = section_rows(history.between(history.start, began))
    after = section_rows(history.between(ended, history.end))
    periods = {"before": before, "after": after}
    frame = pl.concat(
        rows.frame.with_columns(period=pl.lit(name)) for name, rows in periods.items()
    )
    return replace(
        before,
        frame=frame.with_columns(treated=pl.col("section_id").is_in(list(treated))),
        origin=f"Sections in {history.words}",
        places=pl.concat(rows.places + f" {name}" for name, rows in periods.items()),
        notes=tuple(dict.fromkeys(before.notes + after.notes)),
    )
