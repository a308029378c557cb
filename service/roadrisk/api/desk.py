"""What the polling routes and the streams of one process share."""

import asyncio
import time
from collections.abc import AsyncIterator
from typing import Annotated

from fastapi import Depends
from starlette.requests import HTTPConnection, Request

from roadrisk.access.register import Register
from roadrisk.api.bulletins import Bulletins
from roadrisk.api.details import Detail, section_detail
from roadrisk.api.predictions import Sheet
from roadrisk.api.wiring import current_snapshot
from roadrisk.live.board import Board
from roadrisk.site import Site

# Suggestions depend on the measures in force, which another process may change at any time.
_DETAIL_LASTS_S = 2.0


class Desk:
    """Not thread-safe: it belongs to the event loop."""

    def __init__(self, site: Site, board: Board, register: Register) -> None:
        self.site = site
        self.board = board
        self.register = register
        self.bulletins = Bulletins(site, board)
        self._sheet: Sheet | None = None
        self._details: dict[int, tuple[float, asyncio.Task[Detail]]] = {}

    def is_current(self) -> bool:
        snapshot = self.board.latest()
        return snapshot is not None and snapshot.is_current(self.site.now())

    def sheet(self) -> Sheet:
        """The current predictions. Raises Unavailable if there are none."""
        snapshot = current_snapshot(self.site, self.board)
        if self._sheet is None or self._sheet.snapshot is not snapshot:
            self._sheet = Sheet(snapshot)
            self.forget_details()
        return self._sheet

    async def detail(self, sheet: Sheet, key: int) -> Detail:
        """One section in full, worked out once for all who ask at about the same time."""
        began_s, work = self._details.get(key, (0.0, None))
        if work is None or time.monotonic() - began_s > _DETAIL_LASTS_S:
            earlier = work.result() if work and work.done() and not work.exception() else None
            work = asyncio.create_task(
                asyncio.to_thread(section_detail, self.site, sheet, key, earlier)
            )
            self._details[key] = (time.monotonic(), work)
        return await asyncio.shield(work)

    def forget_details(self) -> None:
        self._details.clear()


def desk_of(connection: HTTPConnection) -> Desk:
    return connection.app.state.desk


async def _desk(connection: HTTPConnection) -> Desk:
    return desk_of(connection)


async def changes_suggestions(request: Request) -> AsyncIterator[None]:
    """A dependency for routes after which a suggestion may no longer stand."""
    yield
    if request.method != "GET":
        desk_of(request).forget_details()


DeskDep = Annotated[Desk, Depends(_desk)]
