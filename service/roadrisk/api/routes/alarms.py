"""Alarms, the operator's answers, the alarm load, and the forms in which others take alarms."""

from typing import Annotated

import orjson
from fastapi import APIRouter, Depends, Query, Response
from pydantic import BaseModel, ConfigDict, Field

from roadrisk.alarms.answering import Answer, answer_alarm
from roadrisk.alarms.events import events_after
from roadrisk.alarms.listing import Wanted, find_alarms, get_alarm
from roadrisk.alarms.load.measuring import MOST_DAYS, Load, recorded_load
from roadrisk.alarms.publishing.datex2 import publication
from roadrisk.alarms.publishing.geojson import feature_collection
from roadrisk.alarms.rules.states import OPEN, SHOWN, AlarmKind, AlarmState, Transition
from roadrisk.alarms.shapes import Alarm, AlarmEvent, Remark
from roadrisk.alarms.webhooks.deliveries import Delivery, find_deliveries
from roadrisk.alarms.webhooks.outbox import DeliveryStatus
from roadrisk.api.guard import Actor, Role, require
from roadrisk.api.shapes import MAX_PAGE, Id, Items, Page, PagingDep, SpanDep
from roadrisk.api.wiring import SiteDep, SnapshotDep
from roadrisk.errors import BadInput
from roadrisk.site import Site
from roadrisk.times import DAY_S, parse_time

router = APIRouter(tags=["alarms"])

_VIEWER = [Depends(require(Role.VIEWER))]
_GEOJSON = "application/geo+json"
_PUBLISHED = Wanted(SHOWN, AlarmKind.RISK)
_STATES = {
    "open": OPEN,
    "all": frozenset(AlarmState),
    **{state.value: frozenset({state}) for state in AlarmState},
}

Operator = Annotated[Actor, Depends(require(Role.OPERATOR))]
After = Annotated[int, Query(ge=0, le=2**31 - 1, description="The last event number already had.")]
Limit = Annotated[int, Query(ge=1, le=MAX_PAGE)]


class AnswerBody(BaseModel):
    model_config = ConfigDict(extra="forbid")

    note: Remark | None = Field(None, description="Why. It is kept with the event.")
    reason: Remark | None = Field(None, description="Another name for `note`.")
    version: int | None = Field(None, description="Refuse if the alarm's version is another.")


class ShelveBody(AnswerBody):
    minutes: int | None = Field(None, ge=1, le=525_600, description="30, unless `until` is given.")
    until: str | None = Field(None, max_length=100, description="An ISO 8601 time.")


@router.get("/alarms", dependencies=_VIEWER)
def list_alarms(
    site: SiteDep,
    paging: PagingDep,
    span: SpanDep,
    state: Annotated[str, Query(json_schema_extra={"enum": list(_STATES)})] = "open",
    kind: AlarmKind | None = None,
    road: str | None = None,
    section: str | None = None,
) -> Page[Alarm]:
    """Open alarms, worst first; with `state=all` or an ended state, newest first."""
    if state not in _STATES:
        raise BadInput(f"query.state: give one of {', '.join(_STATES)}.")
    wanted = Wanted(_STATES[state], kind, road, section, span.start, span.end)
    return paging.page(find_alarms(site, wanted, paging.offset, paging.fetch))


@router.get(
    "/alarms.geojson",
    dependencies=_VIEWER,
    response_class=Response,
    responses={200: {"content": {_GEOJSON: {}}}},
)
def alarms_as_geojson(site: SiteDep, _current: SnapshotDep) -> Response:
    """Open alarms on the road, less the shelved ones. 503 while the cycle is stalled."""
    alarms = find_alarms(site, _PUBLISHED)
    collection = feature_collection(alarms, site.network(), site.settings.site.simulated)
    return Response(orjson.dumps(collection), media_type=_GEOJSON)


@router.get(
    "/alarms.xml",
    dependencies=_VIEWER,
    response_class=Response,
    responses={200: {"content": {"application/xml": {}}}},
)
def alarms_as_datex2(site: SiteDep, snapshot: SnapshotDep) -> Response:
    """The same alarms as a DATEX II version 3 situation publication."""
    alarms = find_alarms(site, _PUBLISHED)
    document = publication(site, alarms, snapshot.time, snapshot.valid_until)
    return Response(document, media_type="application/xml")


@router.get("/alarms/events", dependencies=_VIEWER)
def list_alarm_events(site: SiteDep, after: After = 0, limit: Limit = 100) -> Items[AlarmEvent]:
    """The stream's numbered events, for a client that polls."""
    return Items(items=events_after(site, after, limit))


@router.get("/alarms/load", dependencies=_VIEWER)
def alarm_load(site: SiteDep, span: SpanDep) -> Load:
    """Alarm load against ISA-18.2; by default for the last 7 days."""
    end = site.now() + 1
    return recorded_load(site, *span.within(end - 7 * DAY_S, end, MOST_DAYS))


@router.get("/alarms/{alarm_id}", dependencies=_VIEWER)
def show_alarm(site: SiteDep, alarm_id: Id) -> Alarm:
    """One alarm, open or ended."""
    return get_alarm(site, alarm_id)


@router.get("/alarms/{alarm_id}/events", dependencies=_VIEWER)
def alarm_history(
    site: SiteDep, alarm_id: Id, after: After = 0, limit: Limit = MAX_PAGE
) -> Items[AlarmEvent]:
    """Who did what to this alarm, when and why."""
    return Items(items=events_after(site, after, limit, get_alarm(site, alarm_id).id))


@router.post("/alarms/{alarm_id}/acknowledge")
def acknowledge(
    site: SiteDep, alarm_id: Id, actor: Operator, body: AnswerBody | None = None
) -> Alarm:
    """It has been seen. It asks again if it gets worse."""
    return _answer(site, alarm_id, Transition.ACKNOWLEDGED, actor, body)


@router.post("/alarms/{alarm_id}/confirm")
def confirm(site: SiteDep, alarm_id: Id, actor: Operator, body: AnswerBody | None = None) -> Alarm:
    """The danger is real."""
    return _answer(site, alarm_id, Transition.CONFIRMED, actor, body)


@router.post("/alarms/{alarm_id}/cancel")
def cancel(site: SiteDep, alarm_id: Id, actor: Operator, body: AnswerBody | None = None) -> Alarm:
    """It is false. It ends, and the same risk does not raise it again at once."""
    return _answer(site, alarm_id, Transition.CANCELLED, actor, body)


@router.post("/alarms/{alarm_id}/shelve")
def shelve(site: SiteDep, alarm_id: Id, actor: Operator, body: ShelveBody | None = None) -> Alarm:
    """Silence it for a time. It then comes back, unless the risk has passed."""
    until = None
    if body is not None and body.until is not None:
        if body.minutes is not None:
            raise BadInput("Give either minutes or until.")
        until = parse_time(body.until, site.zone)
    elif body is not None and body.minutes is not None:
        until = site.now() + 60 * body.minutes
    return _answer(site, alarm_id, Transition.SHELVED, actor, body, until)


@router.post("/alarms/{alarm_id}/unshelve")
def unshelve(site: SiteDep, alarm_id: Id, actor: Operator, body: AnswerBody | None = None) -> Alarm:
    """End a shelf early. The alarm is then active."""
    return _answer(site, alarm_id, Transition.UNSHELVED, actor, body)


@router.get("/webhooks/deliveries", dependencies=[Depends(require(Role.ADMIN))])
def list_deliveries(
    site: SiteDep, paging: PagingDep, status: DeliveryStatus | None = None
) -> Page[Delivery]:
    """The webhooks' delivery log, newest first."""
    return paging.page(find_deliveries(site, status, paging.offset, paging.fetch))


def _answer(
    site: Site,
    alarm_id: int,
    transition: Transition,
    actor: Actor,
    body: AnswerBody | None,
    shelve_until: int | None = None,
) -> Alarm:
    body = body or AnswerBody()
    answer = Answer(transition, actor.name, body.note or body.reason, body.version, shelve_until)
    return answer_alarm(site, alarm_id, answer)
