"""Mapping files, which say how a foreign table's columns, units and codes become native ones."""

from collections.abc import Iterator
from enum import StrEnum
from pathlib import Path
from typing import Any, Self

from pydantic import Field, model_validator

from roadrisk.batch import COLUMNS, TIME
from roadrisk.errors import NotFound
from roadrisk.feeds.columns import cell_types
from roadrisk.feeds.values import KM_PER_MILE, KMH_PER_KNOT, KMH_PER_M_S
from roadrisk.kinds import Kind
from roadrisk.settings.files import FileSettings
from roadrisk.settings.reading import read_toml, suggestion, validated
from roadrisk.settings.table import Table
from roadrisk.shipped import shipped
from roadrisk.tables.cells import CellType


class Unit(StrEnum):
    KM = "km"
    METRES = "m"
    MILES = "miles"
    FEET = "feet"
    KMH = "km/h"
    MPH = "mph"
    METRES_PER_SECOND = "m/s"
    KNOTS = "knots"
    VEHICLES_PER_HOUR = "veh/h"
    PERCENT = "percent"
    FRACTION = "fraction"
    SECONDS = "s"
    MINUTES = "min"
    HOURS = "h"
    CELSIUS = "celsius"
    FAHRENHEIT = "fahrenheit"
    INCHES_PER_HOUR = "in/h"


_LENGTH_KM = {Unit.KM: 1, Unit.METRES: 1e-3, Unit.MILES: KM_PER_MILE, Unit.FEET: KM_PER_MILE / 5280}
_SPEED_KMH = {
    Unit.KMH: 1,
    Unit.MPH: KM_PER_MILE,
    Unit.METRES_PER_SECOND: KMH_PER_M_S,
    Unit.KNOTS: KMH_PER_KNOT,
}
_SPAN_S = {Unit.SECONDS: 1.0, Unit.MINUTES: 60.0, Unit.HOURS: 3600.0}

FACTORS: dict[str, dict[Unit, float]] = {
    **dict.fromkeys(("km", "start_km", "end_km"), _LENGTH_KM),
    **dict.fromkeys(("speed_kmh", "speed_sd_kmh", "wind_kmh"), _SPEED_KMH),
    **dict.fromkeys(("interval_s", "headway_s"), _SPAN_S),
    **{name: {Unit.VEHICLES_PER_HOUR: 1 / 3600} for name in ("count", "trucks")},
    "capacity_vph": {Unit.VEHICLES_PER_HOUR: 1},
    "visibility_m": {unit: km * 1000 for unit, km in _LENGTH_KM.items()},
    "duration_min": {unit: seconds / 60 for unit, seconds in _SPAN_S.items()},
    "occupancy_pct": {Unit.PERCENT: 1, Unit.FRACTION: 100},
    "temperature_c": {Unit.CELSIUS: 1, Unit.FAHRENHEIT: 5 / 9},
    "precipitation_mm_h": {Unit.INCHES_PER_HOUR: 25.4},
}
"""For each native column, the units that it may be given in and what to multiply them by."""


class ColumnRule(Table):
    """Where one native column comes from."""

    column: list[str] = Field(default_factory=list)
    """One heading; or several, which make up a time or are joined into one text."""
    count_of: list[str] = Field(default_factory=list)
    """Headings of tick boxes: the value is how many are neither empty nor 0."""
    value: str | float | bool | None = None
    unit: Unit | None = None
    codes: dict[str, str | float | bool] = Field(default_factory=dict)
    otherwise: str | None = None
    """What a cell becomes that `codes` does not list; by default it stays as it is."""
    missing: list[str | float] = Field(default_factory=list)

    @model_validator(mode="before")
    @classmethod
    def _short_forms(cls, given: Any) -> Any:
        rule = {"column": given} if isinstance(given, str | list) else given
        if isinstance(rule, dict) and isinstance(rule.get("column"), str):
            return rule | {"column": [rule["column"]]}
        return rule

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if bool(self.column) + bool(self.count_of) + (self.value is not None) != 1:
            raise ValueError("give one of column, count_of and value")
        return self


class Mapping(FileSettings):
    kind: Kind
    columns: dict[str, ColumnRule]

    @property
    def headings(self) -> list[str]:
        rules = self.columns.values()
        return list(dict.fromkeys(name for rule in rules for name in rule.column + rule.count_of))

    @model_validator(mode="after")
    def _native_columns(self) -> Self:
        types = cell_types(self.kind)
        for name, rule in self.columns.items():
            if name not in types and self.kind is not Kind.SECTIONS:
                raise ValueError(f"{self.kind} have no column {name!r}. {suggestion(name, types)}")
            if rule.unit and rule.unit not in FACTORS.get(name, {}):
                units = ", ".join(FACTORS.get(name, {})) or "no unit"
                raise ValueError(f"{name} cannot be in {rule.unit}; it takes {units}")
            timed = COLUMNS[self.kind].get(name) == TIME
            if len(rule.column) > 1 and types.get(name) is not CellType.TEXT and not timed:
                raise ValueError(f"{name} takes one column; only times and texts take several")
            if timed and len(rule.column) > 6:
                raise ValueError(f"{name} takes at most year, month, day, hour, minute and second")
        return self


def read_mapping(path: Path) -> Mapping:
    return validated(Mapping, read_toml(path), path)


def mapping_files(folder: Path | None) -> Iterator[Path]:
    """The site's own mappings, then the shipped ones."""
    if folder:
        yield from sorted(folder.glob("config/mappings/*.toml"))
        # Beside a mapping, `config` itself holds the site's variables and measures.
        loose = sorted(folder.glob("config/*.toml"))
        yield from (path for path in loose if "columns" in read_toml(path))
    yield from sorted(shipped("config/mappings").glob("*.toml"))


def find_mapping(name: str, folder: Path | None) -> Path:
    for path in (Path(name), *([folder / name] if folder else [])):
        if path.is_file():
            return path
    known = {path.stem: path for path in reversed(list(mapping_files(folder)))}
    if (stem := name.removesuffix(".toml")) not in known:
        raise NotFound(f"There is no mapping {name!r}. {suggestion(stem, known)}")
    return known[stem]
