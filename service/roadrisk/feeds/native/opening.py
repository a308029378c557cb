"""Opening a table as one of the native kinds: as it stands, or through a mapping."""

import difflib
from dataclasses import dataclass, replace
from pathlib import Path
from zoneinfo import ZoneInfo

from roadrisk.batch import COLUMNS
from roadrisk.errors import BadInput
from roadrisk.feeds.columns import REQUIRED, cell_types
from roadrisk.feeds.format import ReadOptions
from roadrisk.feeds.native.mapped import mapped_table
from roadrisk.feeds.native.mapping import Mapping, find_mapping, mapping_files, read_mapping
from roadrisk.kinds import Kind
from roadrisk.tables.cells import as_text
from roadrisk.tables.headers import bare, require_columns
from roadrisk.tables.opening import open_table
from roadrisk.tables.table import Table

_OTHER_NAMES = {
    "latitude": "lat",
    "longitude": "lon",
    "lng": "lon",
    "long": "lon",
    "wkt": "geometry",
}
_WEATHER_VALUES = [
    name for name in COLUMNS[Kind.WEATHER] if name not in ("time", "section_id", "lat", "lon")
]
_WRITTEN_BY_EXPORT = ("merged_into", "unplaced_reason")
_CLOCK_ALONE = r"(?i)^(1899\S+ )?\d\d?([:.h]?\d\d){0,2}(\.0+)?( ?[ap]m)?$"
_ADVICE = (
    "Rename the columns, or describe them in a mapping file and give it with --mapping. "
    "A publisher's feed needs its --format."
)


@dataclass(frozen=True)
class NativeTable:
    """A table whose columns have native names, and how its cells are to be read."""

    table: Table
    kind: Kind
    options: ReadOptions
    mapping: Mapping | None = None


def open_native(path: Path, kind: Kind, options: ReadOptions) -> NativeTable:
    if options.mapping:
        mapping_path = find_mapping(options.mapping, options.folder)
        return _through(mapping_path, read_mapping(mapping_path), path, kind, options)
    try:
        return as_native(
            open_table(path, wanted_columns(kind), options.table, options.zone.key), kind, options
        )
    except BadInput:
        for mapping_path in mapping_files(options.folder):
            if (mapping := read_mapping(mapping_path)).kind is not kind:
                continue
            try:
                native = _through(mapping_path, mapping, path, kind, options)
            except BadInput:
                continue
            message = f"read through the mapping {mapping_path.name}, whose columns it has"
            native.table.warnings.append((None, message))
            return native
        raise


def wanted_columns(kind: Kind) -> list[str]:
    return [*cell_types(kind), *(["date"] if "time" in REQUIRED[kind] else [])]


def as_native(table: Table, kind: Kind, options: ReadOptions, whole: bool = True) -> NativeTable:
    """`whole` fails a table that lacks a required column, instead of each of its rows."""
    types = cell_types(kind)
    id_column = REQUIRED[kind][0] if REQUIRED[kind][0].endswith("_id") else ""
    renamed: dict[str, str] = {}
    for name, native in (_OTHER_NAMES | {"id": id_column}).items():
        free = native in types and native not in (*table.headers, *renamed.values())
        if name in table.headers and free:
            renamed[name] = native
    source = table
    table = replace(
        source,
        headers={renamed.get(name, name): heading for name, heading in source.headers.items()},
        pieces=lambda: (piece.rename(renamed) for piece in source.pieces()),
    )
    # An empty JSON array has no headings, and is no fault.
    if whole and (table.headers or table.found.get("type") != "JSON"):
        placed = kind is Kind.DETECTORS and {"lat", "km"} & set(table.headers)
        require_columns(table, ["detector_id"] if placed else REQUIRED[kind], _ADVICE)
        if kind is Kind.WEATHER and not table.headers.keys() & _WEATHER_VALUES:
            require_columns(table, _WEATHER_VALUES, f"Weather needs one of these. {_ADVICE}")
    _warn_of_near_misses(table, kind)
    if {"date", "time"} <= set(table.headers) and "time" in types and _has_clock_alone(table):
        columns = {name: name for name in types if name in table.headers}
        split = Mapping.model_validate(
            {"kind": kind, "columns": columns | {"time": ["date", "time"]}}
        )
        table = mapped_table(table, split)
    return NativeTable(table, kind, options)


def _has_clock_alone(table: Table) -> bool:
    """Whether `time` holds times of day, whose dates are then in `date`."""
    first = next(table.look_ahead(), None)
    return first is not None and bool(as_text(first["time"]).str.contains(_CLOCK_ALONE).any())


def _warn_of_near_misses(table: Table, kind: Kind) -> None:
    """An optional column under a wrong name would otherwise be dropped without a word."""
    types = cell_types(kind)
    absent = [name for name in types if name not in table.headers]
    for name, heading in table.headers.items():
        if name in types or name in _WRITTEN_BY_EXPORT:
            continue
        meant = [other for other in absent if bare(other).startswith(bare(name)) and len(name) > 3]
        meant += difflib.get_close_matches(name, absent, n=1, cutoff=0.72)
        if meant and kind is not Kind.SECTIONS:
            message = f"column {heading!r} is not read; rename or map it if it is {meant[0]}"
            table.warnings.append((None, message))


def _through(
    mapping_path: Path, mapping: Mapping, path: Path, kind: Kind, options: ReadOptions
) -> NativeTable:
    if mapping.kind is not kind:
        raise BadInput(f"{mapping_path.name} is a mapping for {mapping.kind}, not for {kind}.")
    made_up = ("incident_id", "closure_id", *(["section_id"] if kind is Kind.DETECTORS else []))
    for name in REQUIRED[kind]:
        if name not in mapping.columns and name not in made_up:
            raise BadInput(f"{mapping_path.name}: [columns] does not say where {name} comes from.")
    zone = ZoneInfo(mapping.timezone) if mapping.timezone else options.zone
    known = options.zone_known or mapping.timezone is not None
    options = replace(options, zone=zone, zone_known=known, table=mapping.under(options.table))
    table = open_table(path, mapping.headings, options.table, zone.key)
    require_columns(table, mapping.headings, f"{mapping_path.name} names the missing ones.")
    table.found["mapping"] = mapping_path.name
    return NativeTable(mapped_table(table, mapping), kind, options, mapping)
