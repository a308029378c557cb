"""Looking back: one section over time, a road by time and distance, the network at a past time."""

from typing import Annotated, Any

import numpy as np
import orjson
from fastapi import APIRouter, Depends, Query, Response
from pydantic import BaseModel, Field

from roadrisk.api.current.predictions import Prediction, prediction_table
from roadrisk.api.guard import Role, require
from roadrisk.api.past import read_past
from roadrisk.api.shapes import SpanDep, Time, moment
from roadrisk.api.wiring import SiteDep
from roadrisk.errors import NotFound
from roadrisk.kinds import Level, Status
from roadrisk.risk.kept import kept_predictions
from roadrisk.times import HOUR_S, PERIOD_S, floor_to, iso

router = APIRouter(tags=["history"], dependencies=[Depends(require(Role.VIEWER))])

MAX_HISTORY_DAYS = 7
MAX_GRID_DAYS = 2
_NUMBERS = ("probability", "relative_risk", "speed_kmh", "volume_vph")


class Period(BaseModel):
    """The prediction made at `time`, and the traffic of the 5 minutes before it."""

    time: Time
    probability: float | None
    relative_risk: float | None
    status: Status | None = Field(description="Null if the service made no prediction then.")
    level: Level | None
    speed_kmh: float | None
    volume_vph: float | None


class SectionHistory(BaseModel):
    section_id: str
    items: list[Period]


class Stretch(BaseModel):
    section_id: str
    start_km: float
    end_km: float


class Grid(BaseModel):
    """Each table has a row for each of `times` and a column for each of `sections`."""

    road: str
    direction: str
    times: list[Time]
    sections: list[Stretch] = Field(description="In the order that traffic passes them.")
    probability: list[list[float | None]]
    relative_risk: list[list[float | None]]
    status: list[list[Status | None]]
    level: list[list[Level | None]]
    speed_kmh: list[list[float | None]]


class PastPredictions(BaseModel):
    time: Time
    model_version: int | None
    items: list[Prediction]


@router.get("/sections/{section_id:path}/history")
def section_history(site: SiteDep, section_id: str, span: SpanDep) -> SectionHistory:
    """Risk, speed and volume every 5 minutes: by default the last hour, at most 7 days."""
    now = site.now()
    start, end = span.within(now - HOUR_S, now + 1, MAX_HISTORY_DAYS)
    past = read_past(site, np.array([site.network().key_of(section_id)]), start, end)
    tables: dict[str, list[list[Any]]] = {name: past.numbers(name) for name in _NUMBERS}
    tables |= {"status": past.members("status", Status), "level": past.members("level", Level)}
    periods = [
        {"time": iso(time, site.zone), **{name: table[row][0] for name, table in tables.items()}}
        for row, time in enumerate(past.times.tolist())
    ]
    return SectionHistory(section_id=section_id, items=list(map(Period.model_validate, periods)))


@router.get("/grid")
def road_grid(site: SiteDep, road: str, direction: str, span: SpanDep) -> Grid:
    """A carriageway by time and distance: by default the last 6 hours, at most 2 days."""
    now, network = site.now(), site.network()
    start, end = span.within(now - 6 * HOUR_S, now + 1, MAX_GRID_DAYS)
    keys = network.keys_on(road, direction)
    past = read_past(site, keys, start, end)
    return Grid(
        road=road,
        direction=direction,
        times=[iso(time, site.zone) for time in past.times.tolist()],
        sections=list(map(Stretch.model_validate, network.sections[keys].to_dicts())),
        probability=past.numbers("probability"),
        relative_risk=past.numbers("relative_risk"),
        status=past.members("status", Status),
        level=past.members("level", Level),
        speed_kmh=past.numbers("speed_kmh"),
    )


@router.get("/predictions/past", response_model=PastPredictions)
def past_predictions(
    site: SiteDep, time: Annotated[str, Query(description="An ISO 8601 time.")]
) -> Response:
    """What was predicted at the last 5-minute boundary at or before `time`."""
    boundary = floor_to(moment(time, site, "time") or 0, PERIOD_S)
    when = iso(boundary, site.zone)
    kept = next(kept_predictions(site, boundary, boundary + 1), None)
    if kept is None:
        raise NotFound(f"No prediction was kept for {when}: the service was not running then.")
    sections, version = kept.status.shape[1], kept.model_versions[0]
    table = prediction_table(
        site.network().section_ids[:sections],
        when,
        version,
        probability=kept.probability[0],
        status=kept.status[0],
        relative_risk=kept.relative_risk[0],
        level=kept.level[0],
        threshold=np.full(sections, np.nan),
    )
    reply = {"time": when, "model_version": version, "items": orjson.Fragment(table.write_json())}
    return Response(orjson.dumps(reply), media_type="application/json")
