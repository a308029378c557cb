"""Native rows on their way in: what every format gives and what the store is loaded from."""

from dataclasses import dataclass, field

import polars as pl

from roadrisk.kinds import Kind

TIME = pl.Datetime("us", "UTC")
_TEXT, _NUMBER, _WHOLE = pl.String(), pl.Float64(), pl.Int64()
_POINT: dict[str, pl.DataType] = {"lat": _NUMBER, "lon": _NUMBER}
_PLACE: dict[str, pl.DataType] = {
    "section_id": _TEXT,
    "road": _TEXT,
    "direction": _TEXT,
    "km": _NUMBER,
    **_POINT,
}

COLUMNS: dict[Kind, dict[str, pl.DataType]] = {
    Kind.SECTIONS: {
        "section_id": _TEXT,
        "road": _TEXT,
        "direction": _TEXT,
        "start_km": _NUMBER,
        "end_km": _NUMBER,
        "lanes": _WHOLE,
        "name": _TEXT,
        "geometry": _TEXT,
        "capacity_vph": _NUMBER,
    },
    Kind.DETECTORS: {"detector_id": _TEXT, "section_id": _TEXT, "lane": _WHOLE},
    Kind.READINGS: {
        "time": TIME,
        "detector_id": _TEXT,
        "interval_s": _WHOLE,
        # Not whole: feeds that give vehicles per hour leave fractions.
        "count": _NUMBER,
        "speed_kmh": _NUMBER,
        "occupancy_pct": _NUMBER,
        "trucks": _NUMBER,
        "speed_sd_kmh": _NUMBER,
        "headway_s": _NUMBER,
    },
    Kind.INCIDENTS: {
        "incident_id": _TEXT,
        "time": TIME,
        "type": _TEXT,
        **_PLACE,
        "verified": pl.Boolean(),
        "reported_time": TIME,
        "end_time": TIME,
        "duration_min": _NUMBER,
        "lanes_blocked": _WHOLE,
        "fatalities": _WHOLE,
        "severe_injuries": _WHOLE,
        "light_injuries": _WHOLE,
        "description": _TEXT,
    },
    Kind.CLOSURES: {
        "closure_id": _TEXT,
        "time": TIME,
        "end_time": TIME,
        **_PLACE,
        "end_km": _NUMBER,
        "lanes_closed": _WHOLE,
        "description": _TEXT,
    },
    Kind.WEATHER: {
        "time": TIME,
        "section_id": _TEXT,
        **_POINT,
        "condition": _TEXT,
        "surface": _TEXT,
        "precipitation_mm_h": _NUMBER,
        "visibility_m": _NUMBER,
        "temperature_c": _NUMBER,
        "wind_kmh": _NUMBER,
    },
}


WHOLE_FILE = 0
"""The line of a problem that concerns no one row."""


@dataclass(frozen=True)
class Problem:
    """What is wrong with one row; `line` is its place in the file or the request."""

    line: int
    cause: str


@dataclass(frozen=True)
class Batch:
    """Typed rows of one kind, with the column `line`, and what went wrong in reading them."""

    kind: Kind
    rows: pl.DataFrame
    origin: str
    refused: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    # The stamp on the file itself, where its format has one.
    published: int | None = None


def native_rows(kind: Kind, rows: pl.DataFrame) -> pl.DataFrame:
    """Give `rows` each of the kind's columns, typed, and a `line`; further columns follow."""
    columns = {"line": _WHOLE, **COLUMNS[kind]}
    if "line" not in rows.columns:
        rows = rows.with_row_index("line", offset=1)
    typed = rows.with_columns(
        (pl.col(name) if name in rows.columns else pl.lit(None)).cast(dtype).alias(name)
        for name, dtype in columns.items()
    )
    return typed.select(*columns, pl.exclude(*columns))
