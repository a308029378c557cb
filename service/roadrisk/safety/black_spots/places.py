"""The sites to be ranked, and how a plain table gives them."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from roadrisk.safety.rows import read_rows
from roadrisk.tables.cells import CellType
from roadrisk.tables.table_file import TableFile
from roadrisk_models.black_spots import AccidentRecord

FIGURES = ("fatalities", "severe_injuries", "light_injuries")
LABELS = {"name": pl.String, "group": pl.String, "lat": pl.Float64, "lon": pl.Float64}


@dataclass(frozen=True)
class Places:
    labels: pl.DataFrame  # site_id, and any of LABELS
    record: AccidentRecord
    source: str
    per: str  # the unit of exposure, in words
    notes: tuple[str, ...] = ()
    simulated: bool = False


def table_places(file: TableFile) -> Places:
    """One site for each row. An empty or absent casualty figure is unknown."""
    required = {"site_id": CellType.TEXT, "accidents": CellType.NUMBER}
    rows = read_rows(file, required, texts=("name", "group"))
    site_ids = rows.filled_texts("site_id")
    rows.refuse(site_ids.is_duplicated().to_numpy(), "site_id is repeated; give each site one row")
    accidents = rows.counts("accidents")
    rows.refuse(np.isnan(accidents), "accidents is empty; write 0 for a site that had none")
    unknown = np.full(len(rows), np.nan)
    casualties = np.column_stack([rows.counts(f) if rows.has(f) else unknown for f in FIGURES])
    rows.refuse((accidents == 0) & (casualties > 0).any(axis=1), "casualties but no accidents")
    exposure = None
    if rows.has("exposure") and rows.column("exposure").count():
        exposure = rows.numbers("exposure")
        rows.refuse(~(exposure > 0), "exposure must be a number above zero")
    labels = {"site_id": site_ids} | {
        name: rows.texts(name)
        if dtype == pl.String
        else pl.Series(rows.numbers(name)).fill_nan(None)
        for name, dtype in LABELS.items()
        if rows.has(name)
    }
    return Places(
        pl.DataFrame(labels),
        AccidentRecord.of_sites(accidents.astype(np.int64), casualties, exposure),
        source=rows.origin,
        per="over the table's period" if exposure is None else "per unit of exposure",
        notes=rows.notes,
    )
