"""How a route gets at the site and the latest snapshot.

The dependencies are async only so that FastAPI does not send each through a thread.
"""

from typing import Annotated

from fastapi import Depends
from starlette.requests import HTTPConnection

from roadrisk.access.register import Register
from roadrisk.errors import Unavailable
from roadrisk.live.board import Board
from roadrisk.live.snapshot import Snapshot
from roadrisk.site import Site
from roadrisk.times import iso

API = "/api/v1"


def current_snapshot(site: Site, board: Board) -> Snapshot:
    """The latest snapshot, unless it has run out: an old one is never served as current."""
    snapshot = board.latest()
    if snapshot is None:
        raise Unavailable("No prediction cycle has run yet. Try again shortly.")
    if not snapshot.is_current(site.now()):
        raise Unavailable(
            f"The latest predictions are for {iso(snapshot.time, site.zone)}, and it is now "
            f"{iso(site.now(), site.zone)}: the cycle has stalled. Do not act on earlier answers."
        )
    return snapshot


async def _site(connection: HTTPConnection) -> Site:
    return connection.app.state.site


async def _register(connection: HTTPConnection) -> Register:
    return connection.app.state.register


async def _snapshot(connection: HTTPConnection) -> Snapshot:
    return current_snapshot(connection.app.state.site, connection.app.state.board)


SiteDep = Annotated[Site, Depends(_site)]
RegisterDep = Annotated[Register, Depends(_register)]
SnapshotDep = Annotated[Snapshot, Depends(_snapshot)]
