"""How a route gets at the site and the latest snapshot.

The dependencies are async only so that FastAPI does not send each through a thread.
"""

from typing import Annotated, Any

from fastapi import Depends
from starlette.requests import HTTPConnection

from roadrisk.access.register import Register
from roadrisk.errors import Unavailable
from roadrisk.network.network import Network
from roadrisk.site import Site
from roadrisk.times import iso

Board = Any
Snapshot = Any


def current_snapshot(site: Site, board: Board) -> Snapshot:
    """The latest snapshot, unless it has run out: an old one is never served as current."""
    snapshot = board.latest()
    if snapshot is None:
        raise Unavailable("No prediction cycle has run yet. Try again shortly.")
    if site.now() > snapshot.valid_until:
        raise Unavailable(
            f"The latest predictions ran out at {iso(snapshot.valid_until, site.zone)}, and the "
            "cycle has made no newer ones. Do not act on earlier answers."
        )
    return snapshot


def section_key(network: Network, section_id: str) -> int:
    return network.key_of(section_id)


async def _site(connection: HTTPConnection) -> Site:
    return connection.app.state.site


async def _board(connection: HTTPConnection) -> Board:
    return connection.app.state.board


async def _register(connection: HTTPConnection) -> Register:
    return connection.app.state.register


async def _snapshot(connection: HTTPConnection) -> Snapshot:
    return current_snapshot(connection.app.state.site, connection.app.state.board)


SiteDep = Annotated[Site, Depends(_site)]
BoardDep = Annotated[Board, Depends(_board)]
RegisterDep = Annotated[Register, Depends(_register)]
SnapshotDep = Annotated[Snapshot, Depends(_snapshot)]
