"""Alarm events for the streams of one process: read once, however many clients listen."""

import asyncio
import logging
from collections import deque
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from itertools import islice

from sqlalchemy.exc import SQLAlchemyError

from roadrisk.alarms.events import events_after, last_number
from roadrisk.alarms.shapes import Alarm, AlarmEvent
from roadrisk.live.board import Board
from roadrisk.site import Site

logger = logging.getLogger(__name__)

KEPT_EVENTS = 1000
_EVENTS_A_READ = 200
# Streams look about them this often even when nothing happens: at the clock, at their login.
_TICK_S = 0.5


@dataclass(frozen=True)
class EventMessage:
    """An alarm event, and the message that tells it."""

    number: int
    alarm: Alarm
    text: str

    @classmethod
    def of(cls, event: AlarmEvent) -> "EventMessage":
        return cls(event.number, event.alarm, '{"type":"alarm",' + event.model_dump_json()[1:])


class RecentEvents:
    """Clients hold a place in the numbered events and no queue, so a slow one costs no memory."""

    def __init__(self, site: Site, board: Board) -> None:
        self._site = site
        self._board = board
        self._recent: deque[EventMessage] = deque(maxlen=KEPT_EVENTS)
        self._last = 0
        self.listeners = 0
        # Set at the next snapshot, event or tick, and then replaced.
        self.next_turn = asyncio.Event()

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        loop, told = asyncio.get_running_loop(), asyncio.Event()

        def tell() -> None:
            with suppress(RuntimeError):  # The board may outlive the loop.
                loop.call_soon_threadsafe(told.set)

        self._last = await asyncio.to_thread(last_number, self._site)
        self._board.listen(tell)
        told.set()
        tasks = [asyncio.create_task(self._gather(told)), asyncio.create_task(self._tick())]
        try:
            yield
        finally:
            for task in tasks:
                task.cancel()

    async def after(self, number: int) -> list[EventMessage]:
        """The next events: from memory, or from the database for a client that is far behind."""
        behind = self._last - number
        if behind > len(self._recent):
            return await asyncio.to_thread(self._read, number)
        return list(islice(reversed(self._recent), max(behind, 0)))[::-1]

    async def _gather(self, told: asyncio.Event) -> None:
        while True:
            await told.wait()
            told.clear()
            try:
                fresh = await asyncio.to_thread(self._read, self._last)
            except SQLAlchemyError as error:
                logger.warning("Alarm events cannot be read for the stream: %s", error)
                await asyncio.sleep(1)
                told.set()
                continue
            if fresh:
                self._recent.extend(fresh)
                self._last = fresh[-1].number
            if len(fresh) == _EVENTS_A_READ:
                told.set()
            self._wake_listeners()

    async def _tick(self) -> None:
        while True:
            await asyncio.sleep(_TICK_S)
            self._wake_listeners()

    def _wake_listeners(self) -> None:
        turn, self.next_turn = self.next_turn, asyncio.Event()
        turn.set()

    def _read(self, number: int) -> list[EventMessage]:
        return [
            EventMessage.of(event) for event in events_after(self._site, number, _EVENTS_A_READ)
        ]
