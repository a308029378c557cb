"""Tables whose rows are objects: JSON, JSON Lines, GeoJSON and the bodies of requests."""

import itertools
import json
from collections.abc import Callable, Collection, Iterable, Iterator
from typing import Any

import polars as pl

from roadrisk.tables.headers import bare, name_columns
from roadrisk.tables.table import FAULT, LINE, Table

_PIECE_ROWS = 50_000
_MOST_KEYS = 200


def open_records(
    records: Callable[[], Iterable[Any]], origin: str, wanted: Collection[str]
) -> Table:
    """A table of the objects that `records` yields; it is called again for each reading."""
    keys: dict[str, None] = {}
    for rows in _in_pieces(records()):
        keys |= dict.fromkeys(itertools.chain.from_iterable(row for row in rows if row))
    asked = {bare(name) for name in wanted}
    spellings: dict[str, list[str]] = {}
    for key in keys:
        if len(spellings) < _MOST_KEYS or bare(key) in asked:
            spellings.setdefault(bare(key), []).append(key)
    groups = list(spellings.values())
    names = name_columns([group[0] for group in groups], wanted, origin)

    def pieces() -> Iterator[pl.DataFrame]:
        first = 1
        for rows in _in_pieces(records()):
            faults = [None if row is not None else "is not an object" for row in rows]
            objects = [row or {} for row in rows]
            yield pl.DataFrame(
                [
                    *(_column(name, objects, groups[at]) for at, name in names.items()),
                    pl.int_range(first, first + len(rows), eager=True).alias(LINE),
                    pl.Series(FAULT, faults, pl.String),
                ]
            )
            first += len(rows)

    return Table(origin, {name: _printable(groups[at][0]) for at, name in names.items()}, pieces)


def _in_pieces(records: Iterable[Any]) -> Iterator[list[dict[str, Any] | None]]:
    remaining = iter(records)
    while piece := [
        (_feature_row(row) if row.get("type") == "Feature" else row) if type(row) is dict else None
        for row in itertools.islice(remaining, _PIECE_ROWS)
    ]:
        yield piece


def _feature_row(feature: dict[str, Any]) -> dict[str, Any]:
    """A GeoJSON feature as a row: a point gives `lat` and `lon`, anything else `geometry`."""
    properties, geometry = feature.get("properties"), feature.get("geometry")
    row = dict(properties) if isinstance(properties, dict) else {}
    match geometry:
        case {"type": "Point", "coordinates": [lon, lat, *_]}:
            row = {"lat": lat, "lon": lon} | row
        case dict():
            row["geometry"] = geometry
    if "id" in feature and not any(bare(key) == "id" for key in row):
        row["id"] = feature["id"]
    return row


def _column(name: str, rows: list[dict[str, Any]], spellings: list[str]) -> pl.Series:
    key, *others = spellings
    values = [row.get(key) for row in rows]
    for other in others:
        values = [row.get(other, value) for row, value in zip(rows, values, strict=True)]
    types = set(map(type, values)) - {type(None)}
    try:
        for allowed, dtype in (({str}, pl.String), ({int}, pl.Int64), ({int, float}, pl.Float64)):
            if types <= allowed:
                return pl.Series(name, values, dtype)
    except (TypeError, OverflowError, UnicodeError):
        pass
    return pl.Series(name, [_as_text(value) for value in values], pl.String)


def _as_text(value: Any) -> str | None:
    if value is None:
        return None
    return _printable(value if isinstance(value, str) else json.dumps(value, ensure_ascii=False))


def _printable(text: str) -> str:
    """JSON can spell half of a surrogate pair, which no store or terminal takes."""
    return text.encode("utf-8", "replace").decode()
