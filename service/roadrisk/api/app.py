"""The HTTP application: every area's routes, behind one gate."""

import threading
from typing import Any

from fastapi import Depends, FastAPI
from starlette.middleware.gzip import GZipMiddleware

from roadrisk.access.register import Register
from roadrisk.api import console, openapi
from roadrisk.api.current.cache import LiveCache, changes_suggestions
from roadrisk.api.gate.middleware import Gate
from roadrisk.api.gate.studies import StudyLimit
from roadrisk.api.metrics import Timing, site_registry
from roadrisk.api.problems import answer_with_problems
from roadrisk.api.routes import (
    alarms,
    detectors,
    evaluation,
    forecasts,
    health,
    history,
    incidents,
    intake,
    logins,
    measures,
    models,
    predictions,
    safety,
    sections,
    site_facts,
    sources,
    stream,
    watching,
)
from roadrisk.api.wiring import API
from roadrisk.live.board import Board
from roadrisk.site import Site

_AREAS = (
    stream,
    site_facts,
    sections,
    history,
    alarms,
    intake,
    incidents,
    sources,
    detectors,
    models,
    logins,
)
_STUDIES = (evaluation, forecasts, safety, watching)


class _Api(FastAPI):
    _describing = threading.Lock()

    def openapi(self) -> dict[str, Any]:
        # Working it out takes a second, and a second caller must not see it half done.
        with self._describing:
            return self.openapi_schema or openapi.complete(super().openapi(), self)


def create_app(site: Site, board: Board) -> FastAPI:
    app = _routes()
    app.state.site = site
    app.state.board = board
    app.state.register = Register(site.db)
    app.state.cache = LiveCache(site, board, app.state.register)
    app.state.metrics = site_registry(app.state.cache)
    answer_with_problems(app)
    app.add_middleware(GZipMiddleware, minimum_size=8192, compresslevel=1)
    app.add_middleware(Gate, app.state.register, site.settings.access)
    app.add_middleware(Timing, app.state.metrics)
    return app


def openapi_document() -> dict[str, Any]:
    """The API's description, which is the same for every site."""
    return _routes().openapi()


def _routes() -> FastAPI:
    app = _Api(
        title="roadrisk",
        summary="Real-time incident prediction for traffic control centres",
        version="1",
        # This also leaves out FastAPI's own docs pages, which load scripts from the internet.
        openapi_url=None,
        redirect_slashes=False,
        lifespan=lambda app: app.state.cache.events.running(),
    )
    # Routes are tried in order, and an included router's twice: those that are polled go first.
    app.routes.extend(predictions.router.routes)
    for area in _AREAS:
        app.include_router(area.router, prefix=API)
    limited = Depends(StudyLimit(), scope="function")
    for study in _STUDIES:
        app.include_router(study.router, prefix=API, dependencies=[limited])
    forgetting = Depends(changes_suggestions, scope="function")
    app.include_router(measures.router, prefix=API, dependencies=[forgetting])
    app.include_router(health.router)
    app.include_router(console.router)
    app.include_router(openapi.router)
    return app
