"""The HTTP application: every area's routes, behind one gate."""

from typing import Any

from fastapi import FastAPI
from starlette.middleware.gzip import GZipMiddleware

from roadrisk.access.register import Register
from roadrisk.api.description import complete
from roadrisk.api.gate import API, Gate
from roadrisk.api.problems import answer_with_problems
from roadrisk.api.routes import (
    alarms,
    detectors,
    evaluation,
    forecasts,
    incidents,
    intake,
    logins,
    measures,
    models,
    safety,
    sources,
    watching,
)
from roadrisk.api.wiring import Board
from roadrisk.site import Site

_AREAS = (
    alarms,
    measures,
    intake,
    incidents,
    sources,
    detectors,
    models,
    evaluation,
    forecasts,
    safety,
    watching,
    logins,
)


class _Api(FastAPI):
    def openapi(self) -> dict[str, Any]:
        return self.openapi_schema or complete(super().openapi(), self)


def create_app(site: Site, board: Board) -> FastAPI:
    app = _routes()
    app.state.site = site
    app.state.board = board
    app.state.register = Register(site.db)
    answer_with_problems(app)
    app.add_middleware(GZipMiddleware, minimum_size=8192, compresslevel=1)
    app.add_middleware(Gate, app.state.register, site.settings.access)
    return app


def openapi_document() -> dict[str, Any]:
    """The API's description, which is the same for every site."""
    return _routes().openapi()


def _routes() -> FastAPI:
    app = _Api(
        title="roadrisk",
        summary="Real-time incident prediction for traffic control centres",
        version="1",
        # These pages load their scripts from the internet; the console brings its own.
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
    )
    for area in _AREAS:
        app.include_router(area.router, prefix=API)
    return app
