"""The current predictions, for consoles and for controllers that poll."""

from collections.abc import Callable, Coroutine
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.routing import APIRoute

from roadrisk.api.caching import NOT_MODIFIED, unless_held
from roadrisk.api.desk import desk_of
from roadrisk.api.details import SectionPrediction
from roadrisk.api.gate import API
from roadrisk.api.guard import Role, require
from roadrisk.api.predictions import Predictions, Sheet
from roadrisk.site import Site
from roadrisk.times import iso

_viewer = require(Role.VIEWER)


class _Polled(APIRoute):
    """Hands a route its text parameters as they come.

    FastAPI's general handling of parameters and dependencies costs more than these answers do.
    """

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        repeatable = [parameter.name for parameter in self.dependant.query_params]

        async def handle(request: Request) -> Response:
            await _viewer(request)
            lists = {name: request.query_params.getlist(name) for name in repeatable}
            return await self.endpoint(request, **request.path_params, **lists)

        return handle


router = APIRouter(
    prefix=API, tags=["predictions"], dependencies=[Depends(_viewer)], route_class=_Polled
)


@router.get("/predictions", response_model=Predictions, responses=NOT_MODIFIED)
async def list_predictions(
    request: Request,
    section: Annotated[tuple[str, ...], Query(description="A section's id; may be repeated.")] = (),
    road: Annotated[tuple[str, ...], Query(description="A road; may be repeated.")] = (),
) -> Response:
    """The whole network, or the sections and roads named. 503 unless they are current."""
    desk = desk_of(request)
    sheet = desk.sheet()
    return unless_held(request, sheet.json(section, road), sheet.tag, _ages(desk.site, sheet))


@router.get(
    "/sections/{section_id:path}/prediction",
    response_model=SectionPrediction,
    responses=NOT_MODIFIED,
)
async def section_prediction(request: Request, section_id: str) -> Response:
    """One section, with its types, reasons, expected capacity loss and suggested measures."""
    desk = desk_of(request)
    sheet, detail = await desk.detail(section_id)
    return unless_held(request, detail.body, detail.tag, _ages(desk.site, sheet))


def _ages(site: Site, sheet: Sheet) -> dict[str, str]:
    """What changes by the second goes in headers, which a 304 carries too."""
    now, data_time = site.now(), sheet.snapshot.data_time
    headers = {"X-Site-Time": iso(now, site.zone), "X-Valid-Until": sheet.heading["valid_until"]}
    if data_time is not None:
        headers["X-Data-Age"] = str(max(0, now - data_time))
    return headers
