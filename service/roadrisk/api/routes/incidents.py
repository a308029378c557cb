"""The incident log: looking it up, and the operator's part in keeping it."""

from collections.abc import Mapping
from typing import Annotated, Any

import polars as pl
from fastapi import APIRouter, Depends, Path, Query

from roadrisk.access.roles import Actor, Role
from roadrisk.api.guard import require
from roadrisk.api.routes.incident_shapes import (
    ActionTaken,
    Closing,
    Correction,
    Incident,
    IncidentInFull,
    NewReport,
    Noted,
    Report,
)
from roadrisk.api.shapes import Page, PagingDep, SpanDep
from roadrisk.api.wiring import SiteDep
from roadrisk.errors import BadInput
from roadrisk.log import life_cycle
from roadrisk.log.incidents import as_incidents
from roadrisk.log.life_cycle import Signature
from roadrisk.log.listing import Search, State, actions_on, find_incidents, reports_of, with_state
from roadrisk.network.placing_points import with_coordinates
from roadrisk.site import Site
from roadrisk.times import iso, parse_time

router = APIRouter(tags=["incidents"])

_TIMES = ("time", "reported_time", "end_time")
_VIEWERS = [Depends(require(Role.VIEWER))]
_TEXT = r"^[^\x00]*$"

Operator = Annotated[Actor, Depends(require(Role.OPERATOR))]
IncidentId = Annotated[
    str, Path(max_length=200, pattern=_TEXT, description="Of any of its reports.")
]
Word = Annotated[str | None, Query(max_length=200, pattern=_TEXT)]


@router.get("/incidents", dependencies=_VIEWERS)
def list_incidents(
    site: SiteDep,
    span: SpanDep,
    paging: PagingDep,
    state: Annotated[State | None, Query(description="By default, all but the dismissed.")] = None,
    verified: bool | None = None,
    type: Word = None,
    section: Word = None,
    road: Word = None,
) -> Page[Incident]:
    """Merged incidents, the newest first."""
    search = Search(span.start, span.end, state, verified, type, section, road)
    found = find_incidents(site, search, paging.offset, paging.fetch)
    return paging.page([Incident(**row) for row in _shown(site, found)])


@router.post("/incidents/report", status_code=201)
def report_incident(site: SiteDep, actor: Operator, body: NewReport) -> IncidentInFull:
    """Report one incident, which gets an id. The reply is the incident that it is part of."""
    report_id = life_cycle.report(site, _values(site, body), _signed(actor, body))
    return show_incident(site, report_id)


@router.post("/incidents/{incident_id:path}/verify")
def verify_incident(
    site: SiteDep, actor: Operator, incident_id: IncidentId, body: Noted | None = None
) -> IncidentInFull:
    """Confirm that it happened. It then counts in fitting, and toward the next refit."""
    life_cycle.verify(site, incident_id, _signed(actor, body))
    return show_incident(site, incident_id)


@router.post("/incidents/{incident_id:path}/close")
def close_incident(
    site: SiteDep, actor: Operator, incident_id: IncidentId, body: Closing | None = None
) -> IncidentInFull:
    """Record that the road is clear again."""
    end_time = _values(site, body).get("end_time") if body else None
    life_cycle.close(site, incident_id, end_time, _signed(actor, body))
    return show_incident(site, incident_id)


@router.post("/incidents/{incident_id:path}/dismiss")
def dismiss_incident(
    site: SiteDep, actor: Operator, incident_id: IncidentId, body: Noted | None = None
) -> IncidentInFull:
    """Mark it as a false report. It is kept, but counts for nothing."""
    life_cycle.dismiss(site, incident_id, _signed(actor, body))
    return show_incident(site, incident_id)


@router.post("/incidents/{incident_id:path}/restore")
def restore_incident(
    site: SiteDep, actor: Operator, incident_id: IncidentId, body: Noted | None = None
) -> IncidentInFull:
    """Undo a dismissal. The incident is then unverified."""
    life_cycle.restore(site, incident_id, _signed(actor, body))
    return show_incident(site, incident_id)


@router.patch("/incidents/{incident_id:path}")
def correct_incident(
    site: SiteDep, actor: Operator, incident_id: IncidentId, body: Correction
) -> IncidentInFull:
    """Correct it. A feed that sends the old values again does not undo this."""
    life_cycle.correct(site, incident_id, _values(site, body), _signed(actor, body))
    return show_incident(site, incident_id)


@router.get("/incidents/{incident_id:path}", dependencies=_VIEWERS)
def show_incident(site: SiteDep, incident_id: IncidentId) -> IncidentInFull:
    """One incident, with each of its reports and who did what to it."""
    with site.db.read() as connection:
        reports = reports_of(connection, incident_id)
        actions = actions_on(connection, reports["incident_id"].to_list())
    (incident,) = _shown(site, with_state(site, as_incidents(reports)))
    return IncidentInFull(
        **incident,
        all_reports=[Report(**row) for row in _shown(site, reports)],
        actions=[
            ActionTaken(**_timed(site, {**row, "changes": _timed(site, row["changes"]["set"])}))
            for row in actions
        ],
    )


def _signed(actor: Actor, body: Noted | None) -> Signature:
    return Signature(actor.name, (body.note or None) if body else None)


def _values(site: Site, body: Noted) -> dict[str, Any]:
    values = body.model_dump(exclude_unset=True, exclude={"note"})
    for name in (name for name in _TIMES if values.get(name) is not None):
        try:
            values[name] = parse_time(values[name][:100], site.zone)
        except BadInput as error:
            raise BadInput(f"body.{name}: {error}") from None
    if values.get("type"):
        values["type"] = values["type"].lower()
    return {name: None if value == "" else value for name, value in values.items()}


def _shown(site: Site, rows: pl.DataFrame) -> list[dict[str, Any]]:
    rows = with_coordinates(site.network(), rows).with_columns(
        section_id=pl.when(pl.col("section_key").is_not_null()).then("section_id")
    )
    return [_timed(site, row) for row in rows.iter_rows(named=True)]


def _timed(site: Site, row: Mapping[str, Any]) -> dict[str, Any]:
    return {**row} | {
        name: iso(row[name], site.zone) for name in _TIMES if row.get(name) is not None
    }
