"""Rows in: a POST body is a JSON array of native rows."""

from typing import Any

import orjson
from fastapi import APIRouter, Depends
from pydantic import BaseModel, Field

from roadrisk.access.roles import Role
from roadrisk.api.guard import require
from roadrisk.api.shapes import RawBody
from roadrisk.api.wiring import SiteDep
from roadrisk.errors import BadInput
from roadrisk.feeds.columns import REQUIRED, cell_types
from roadrisk.feeds.format import ReadOptions
from roadrisk.feeds.native import read_rows
from roadrisk.intake.load import load
from roadrisk.intake.summary import Notes
from roadrisk.kinds import Kind
from roadrisk.site import Site
from roadrisk.tables.cells import CellType

router = APIRouter(tags=["intake"])

_FEEDS = [Depends(require(Role.FEED))]
_FEEDS_AND_OPERATORS = [Depends(require(Role.FEED, Role.OPERATOR))]
_MOST_ROWS = 500_000
_MOST_LISTED = 1000
_JSON_TYPES = {CellType.NUMBER: "number", CellType.WHOLE: "integer", CellType.FLAG: "boolean"}


class RowProblem(BaseModel):
    row: int = Field(description="Its place in the array, from 1; 0 for the body as a whole.")
    cause: str


class Receipt(BaseModel):
    accepted: int = Field(description="Rows that are now safely stored.")
    rejected: list[RowProblem] = Field(description=f"The first {_MOST_LISTED} refused rows.")
    rejected_count: int
    warnings: list[RowProblem] = Field(description="Values blanked or settled by a rule.")
    added: int
    changed: int
    merged: int


def _body_schema(kind: Kind) -> dict[str, Any]:
    """Described by hand, as the rows are checked by the column and not by a model each."""
    properties = {
        name: {"type": [_JSON_TYPES.get(cell_type, "string"), "null"]}
        for name, cell_type in cell_types(kind).items()
    }
    needed = ", ".join(REQUIRED[kind])
    row = {"properties": properties, "description": f"A row without {needed} is rejected."}
    schema = {"type": "array", "items": row, "maxItems": _MOST_ROWS}
    return {"requestBody": {"required": True, "content": {"application/json": {"schema": schema}}}}


def _receive(site: Site, kind: Kind, body: bytes) -> Receipt:
    try:
        rows = orjson.loads(body.removeprefix(b"\xef\xbb\xbf"))
    except orjson.JSONDecodeError as error:
        raise BadInput(f"The body is not valid JSON in UTF-8: {error}.") from None
    if not isinstance(rows, list):
        raise BadInput("The body must be a JSON array of rows, even for one row: [{...}].")
    if len(rows) > _MOST_ROWS:
        raise BadInput(
            f"The body has more than {_MOST_ROWS:,} rows. Send them in several requests."
        )
    options = ReadOptions(site.zone, now=site.now())
    summary = load(site, read_rows(rows, kind, options, "The body"))
    tally = summary.tally(kind)
    return Receipt(
        accepted=tally.accepted,
        rejected=_listed(summary.refused),
        rejected_count=tally.refused,
        warnings=_listed(summary.warnings),
        added=tally.added,
        changed=tally.changed,
        merged=tally.merged,
    )


def _listed(notes: Notes) -> list[RowProblem]:
    return [RowProblem(row=note.line, cause=note.cause) for note in notes.kept[:_MOST_LISTED]]


@router.post("/readings", dependencies=_FEEDS, openapi_extra=_body_schema(Kind.READINGS))
def post_readings(site: SiteDep, body: RawBody) -> Receipt:
    """Store detector readings. Late, repeated and corrected ones are all welcome."""
    return _receive(site, Kind.READINGS, body)


@router.post(
    "/weather", dependencies=_FEEDS_AND_OPERATORS, openapi_extra=_body_schema(Kind.WEATHER)
)
def post_weather(site: SiteDep, body: RawBody) -> Receipt:
    """Store weather reports for a section, a point or everywhere."""
    return _receive(site, Kind.WEATHER, body)


@router.post(
    "/incidents", dependencies=_FEEDS_AND_OPERATORS, openapi_extra=_body_schema(Kind.INCIDENTS)
)
def post_incidents(site: SiteDep, body: RawBody) -> Receipt:
    """Store incident reports. One with a known id replaces the old; near ones are merged."""
    return _receive(site, Kind.INCIDENTS, body)


@router.post(
    "/closures", dependencies=_FEEDS_AND_OPERATORS, openapi_extra=_body_schema(Kind.CLOSURES)
)
def post_closures(site: SiteDep, body: RawBody) -> Receipt:
    """Store roadworks and other closures."""
    return _receive(site, Kind.CLOSURES, body)
