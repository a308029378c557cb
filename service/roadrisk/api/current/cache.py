"""What the polling routes and the streams of one process share."""

import asyncio
import time
from collections.abc import AsyncIterator
from typing import Annotated

from fastapi import Depends
from starlette.requests import HTTPConnection, Request

from roadrisk.access.register import Register
from roadrisk.api.current.details import Detail, Details
from roadrisk.api.current.events import RecentEvents
from roadrisk.api.current.predictions import EncodedPredictions
from roadrisk.api.wiring import current_snapshot
from roadrisk.live.board import Board
from roadrisk.site import Site

# Suggestions depend on the measures in force, which another process may change at any time.
_DETAIL_LASTS_S = 2.0


class LiveCache:
    """Not thread-safe: it belongs to the event loop."""

    def __init__(self, site: Site, board: Board, register: Register) -> None:
        self.site = site
        self.board = board
        self.register = register
        self.events = RecentEvents(site, board)
        self._latest: tuple[EncodedPredictions, Details] | None = None
        self._written: dict[int, tuple[float, asyncio.Future[Detail]]] = {}

    def is_current(self) -> bool:
        snapshot = self.board.latest()
        return snapshot is not None and snapshot.is_current(self.site.now())

    def predictions(self) -> EncodedPredictions:
        """The current predictions. Raises Unavailable if there are none."""
        return self._current()[0]

    async def detail(self, section_id: str) -> tuple[EncodedPredictions, Detail]:
        """One section in full, worked out once for all who ask at about the same time."""
        encoded, details = self._current()
        key = encoded.network.key_of(section_id)
        began_s, work = self._written.get(key, (0.0, None))
        if work is None or time.monotonic() - began_s > _DETAIL_LASTS_S:
            work = asyncio.create_task(asyncio.to_thread(details.of, key))
            self._written[key] = (time.monotonic(), work)
        return encoded, await asyncio.shield(work)

    def forget_details(self) -> None:
        self._written.clear()

    def _current(self) -> tuple[EncodedPredictions, Details]:
        snapshot = current_snapshot(self.site, self.board)
        if self._latest is None or self._latest[0].snapshot is not snapshot:
            encoded = EncodedPredictions(snapshot)
            self._latest = encoded, Details(self.site, encoded)
            self.forget_details()
        return self._latest


def cache_of(connection: HTTPConnection) -> LiveCache:
    return connection.app.state.cache


async def _cache(connection: HTTPConnection) -> LiveCache:
    return cache_of(connection)


async def changes_suggestions(request: Request) -> AsyncIterator[None]:
    """A dependency for routes after which a suggestion may no longer stand."""
    yield
    if request.method != "GET":
        cache_of(request).forget_details()


CacheDep = Annotated[LiveCache, Depends(_cache)]
