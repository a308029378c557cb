"""The current predictions, for consoles and for controllers that poll."""

from collections.abc import Callable, Coroutine
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.routing import APIRoute

from roadrisk.api.current.cache import cache_of
from roadrisk.api.current.details import SectionPrediction
from roadrisk.api.current.predictions import EncodedPredictions, Predictions
from roadrisk.api.etags import NOT_MODIFIED, unless_held
from roadrisk.api.guard import Role, require
from roadrisk.api.wiring import API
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
    cache = cache_of(request)
    encoded = cache.predictions()
    return unless_held(
        request, encoded.json(section, road), encoded.tag, _ages(cache.site, encoded)
    )


@router.get(
    "/sections/{section_id:path}/prediction",
    response_model=SectionPrediction,
    responses=NOT_MODIFIED,
)
async def section_prediction(request: Request, section_id: str) -> Response:
    """One section, with its types, reasons, expected capacity loss and suggested measures."""
    cache = cache_of(request)
    encoded, detail = await cache.detail(section_id)
    return unless_held(request, detail.body, detail.tag, _ages(cache.site, encoded))


def _ages(site: Site, encoded: EncodedPredictions) -> dict[str, str]:
    """What changes by the second goes in headers, which a 304 carries too."""
    now, data_time = site.now(), encoded.snapshot.data_time
    headers = {"X-Site-Time": iso(now, site.zone), "X-Valid-Until": encoded.heading["valid_until"]}
    if data_time is not None:
        headers["X-Data-Age"] = str(max(0, now - data_time))
    return headers
