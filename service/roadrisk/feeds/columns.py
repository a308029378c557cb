"""Which columns a native file must and may have, and how their cells are read."""

import polars as pl

from roadrisk.batch import COLUMNS
from roadrisk.kinds import Kind
from roadrisk.tables.cells import CellType

DEFAULT_INTERVAL_S = 30

REQUIRED = {
    Kind.SECTIONS: ("section_id", "road", "direction", "start_km", "end_km"),
    Kind.DETECTORS: ("detector_id", "section_id"),
    Kind.READINGS: ("time", "detector_id", "count"),
    Kind.INCIDENTS: ("incident_id", "time"),
    Kind.CLOSURES: ("closure_id", "time"),
    Kind.WEATHER: ("time",),
}

DEFINING = {
    Kind.DETECTORS: ("lane",),
    Kind.READINGS: ("interval_s",),
    Kind.WEATHER: ("lat", "lon"),
}
"""Optional columns whose emptiness has a meaning of its own, so that a bad value cannot just
be blanked: a lane would become the whole carriageway, and a place would become everywhere."""

_TEXT, _NUMBER = CellType.TEXT, CellType.NUMBER
_FURTHER = {
    Kind.DETECTORS: {"road": _TEXT, "direction": _TEXT}
    | dict.fromkeys(("km", "lat", "lon", "bearing"), _NUMBER),
    Kind.INCIDENTS: {"bearing": _NUMBER, "replaces": _TEXT},
    Kind.CLOSURES: {"bearing": _NUMBER},
}
_CELL_TYPES: dict[type[pl.DataType], CellType] = {
    pl.String: _TEXT,
    pl.Float64: _NUMBER,
    pl.Int64: CellType.WHOLE,
    pl.Boolean: CellType.FLAG,
    pl.Datetime: CellType.TIME,
}


def cell_types(kind: Kind) -> dict[str, CellType]:
    native = {name: _CELL_TYPES[type(dtype)] for name, dtype in COLUMNS[kind].items()}
    return native | _FURTHER.get(kind, {})
