"""The California Highway Patrol's incident log, as PeMS publishes it."""

import csv
import re
from collections.abc import Iterator
from pathlib import Path

import polars as pl

from roadrisk.batch import Batch, Problem, native_rows
from roadrisk.errors import BadInput
from roadrisk.feeds.collecting import Row
from roadrisk.feeds.format import ReadOptions
from roadrisk.feeds.pems.text import pacific_clock, pieces, timed
from roadrisk.feeds.values import KM_PER_MILE, number
from roadrisk.kinds import Kind

_FIELDS = 20
_TYPES = {
    **dict.fromkeys(("1144", "1179", "1180", "1181", "1182", "1183", "20001", "20002"), "crash"),
    **dict.fromkeys(("1124", "1126", "CFIRE"), "breakdown"),
    **dict.fromkeys(("1125", "1125A", "ANIMAL"), "hazard"),
}


def read_patrol(path: Path, options: ReadOptions) -> Iterator[Batch]:
    clock, understood = pacific_clock(options), False
    for piece in pieces(path):
        split = [(line, _fields(text)) for line, text in piece]
        rows = [_row(line, fields) for line, fields in split if len(fields) >= _FIELDS]
        refused = [
            Problem(line, f"has {len(fields)} fields, not {_FIELDS}")
            for line, fields in split
            if len(fields) < _FIELDS
        ]
        kept, warnings = pl.DataFrame(), list[Problem]()
        if rows:
            kept, untimed, warnings = timed(pl.DataFrame(rows, infer_schema_length=None), clock)
            refused += untimed
        understood |= not kept.is_empty()
        if not understood:
            raise BadInput(
                f"{path.name} is not a PeMS incident file: line {refused[0].line} "
                f"{refused[0].cause}."
            )
        yield Batch(Kind.INCIDENTS, native_rows(Kind.INCIDENTS, kept), path.name, refused, warnings)


def _fields(text: str) -> list[str]:
    try:
        fields = next(csv.reader([text]))
    except csv.Error:
        fields = []
    # A stray quotation mark in the free text swallows the rest of its line.
    return [field.strip() for field in (fields if len(fields) >= _FIELDS else text.split(","))]


def _row(line: int, fields: list[str]) -> Row:
    # Counted from the end, since the free text before them may hold commas.
    lat, lon, _, _, _, road, direction, _, postmile, _, duration = fields[-11:]
    code = re.split(r"[-\s]", fields[4], maxsplit=1)[0].upper()
    return {
        "line": line,
        "incident_id": fields[0] or None,
        "stamp": fields[3],
        "type": _TYPES.get(code, "other"),
        "road": road or None,
        "direction": direction or None,
        "km": number(postmile, KM_PER_MILE),
        "lat": number(lat) or None,
        "lon": number(lon) or None,
        "duration_min": number(duration),
        "description": "; ".join(filter(None, (fields[4], ", ".join(fields[5:-14])))),
    }
