"""The routes for supervisors, at the root: liveness, readiness and Prometheus's metrics."""

import asyncio
from typing import Literal

import sqlalchemy as sa
from fastapi import APIRouter, Depends, Request
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest
from pydantic import BaseModel, Field

from roadrisk.api.current.cache import CacheDep
from roadrisk.api.guard import Role, anyone, require
from roadrisk.api.wiring import current_snapshot
from roadrisk.errors import Unavailable
from roadrisk.site import Site
from roadrisk.store.tables.live import snapshots

router = APIRouter(tags=["health"])

_DATABASE_PATIENCE_S = 3


class Alive(BaseModel):
    status: Literal["alive"]


class Ready(BaseModel):
    status: Literal["ready"]
    has_model: bool = Field(description="Without one the site takes data, but predicts nothing.")


# Some load balancers probe with HEAD.
@router.head("/healthz", dependencies=[Depends(anyone)], include_in_schema=False)
@router.get("/healthz", dependencies=[Depends(anyone)])
async def liveness() -> Alive:
    """The process answers. This looks at nothing else, so that an outage restarts nothing."""
    return Alive(status="alive")


@router.head("/readyz", dependencies=[Depends(anyone)], include_in_schema=False)
@router.get("/readyz", dependencies=[Depends(anyone)])
async def readiness(cache: CacheDep) -> Ready:
    """The database answers and the predictions are current; otherwise 503, with the cause."""
    try:
        await asyncio.wait_for(asyncio.to_thread(_try_database, cache.site), _DATABASE_PATIENCE_S)
    except (sa.exc.SQLAlchemyError, TimeoutError):
        raise Unavailable("The database does not answer.") from None
    snapshot = current_snapshot(cache.site, cache.board)
    return Ready(status="ready", has_model=snapshot.model is not None)


@router.get(
    "/metrics", response_class=PlainTextResponse, dependencies=[Depends(require(Role.VIEWER))]
)
def metrics(request: Request) -> PlainTextResponse:
    """Metrics in Prometheus's text format."""
    text = generate_latest(request.app.state.metrics)
    return PlainTextResponse(text, media_type=CONTENT_TYPE_PLAIN_0_0_4)


def _try_database(site: Site) -> None:
    with site.db.read() as connection:
        connection.execute(sa.select(snapshots.c.time))
