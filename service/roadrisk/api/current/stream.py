"""One client's stream: a snapshot, then predictions, numbered alarm events and heartbeats."""

import asyncio
import time
from contextlib import suppress
from dataclasses import dataclass, field

import orjson
from sqlalchemy.exc import SQLAlchemyError
from starlette import status
from starlette.websockets import WebSocket, WebSocketDisconnect

from roadrisk.access.roles import Actor
from roadrisk.alarms.events import last_number
from roadrisk.alarms.listing import open_alarms
from roadrisk.alarms.rules.states import OPEN, AlarmKind
from roadrisk.alarms.shapes import Alarm
from roadrisk.api.current.cache import LiveCache
from roadrisk.api.current.predictions import EncodedPredictions
from roadrisk.errors import NotFound, Unavailable
from roadrisk.times import iso

HEARTBEAT_S = 5.0
# A client that takes in nothing for this long is closed, and resumes by number.
STALLED_S = 10.0


@dataclass
class Interest:
    """The sections and roads that a client asked for; with none named, everything."""

    sections: list[str]
    roads: list[str]
    _followed: set[int] = field(default_factory=set)

    def takes(self, alarm: Alarm) -> bool:
        """An alarm that was sent is followed to its end, even if it moves to other sections."""
        if alarm.kind is AlarmKind.SERVICE or not (self.sections or self.roads):
            return True
        wanted = (
            alarm.id in self._followed
            or alarm.road in self.roads
            or not set(alarm.section_ids).isdisjoint(self.sections)
        )
        if wanted and alarm.state in OPEN:
            self._followed.add(alarm.id)
        else:
            self._followed.discard(alarm.id)
        return wanted


class Stream:
    def __init__(
        self, socket: WebSocket, cache: LiveCache, actor: Actor, interest: Interest
    ) -> None:
        self._socket = socket
        self._cache = cache
        self._actor = actor
        self._interest = interest
        self._number = 0
        self._encoded: EncodedPredictions | None = None
        self._beat_s = time.monotonic()

    async def run(self, after: int | None) -> None:
        """Send until the client leaves, stalls or loses its right to listen."""
        leaving = asyncio.create_task(self._until_client_leaves())
        try:
            await self._send_snapshot(after)
            while not leaving.done():
                turn = self._cache.events.next_turn
                if not await self._still_admitted():
                    await self._close(status.WS_1008_POLICY_VIOLATION, "Access has ended.")
                    break
                if not await self._send_news():
                    await turn.wait()
        except TimeoutError:
            await self._close(status.WS_1013_TRY_AGAIN_LATER, "Too slow. Resume with ?after=N.")
        except SQLAlchemyError:
            await self._close(status.WS_1013_TRY_AGAIN_LATER, "The database cannot be read.")
        except WebSocketDisconnect:
            pass
        finally:
            leaving.cancel()

    async def _send_snapshot(self, after: int | None) -> None:
        site = self._cache.site
        # The number first: an event in between is then told twice over, and never not at all.
        latest = await asyncio.to_thread(last_number, site)
        alarms = await asyncio.to_thread(open_alarms, site)
        self._number = latest if after is None else min(after, latest)
        predictions = self._new_predictions()
        await self._send_json(
            type="snapshot",
            now=iso(site.now(), site.zone),
            last_event=self._number,
            alarms=[it.model_dump(mode="json") for it in alarms if self._interest.takes(it)],
            predictions=orjson.Fragment(predictions) if predictions else None,
        )

    async def _send_news(self) -> bool:
        """Send what is due, alarms first. True if more events may be waiting."""
        events = await self._cache.events.after(self._number)
        for event in events:
            if self._interest.takes(event.alarm):
                await self._send(event.text)
            self._number = event.number
        if events:
            # Every other client gets the alarm before this one gets its far larger predictions.
            await asyncio.sleep(0)
        if predictions := self._new_predictions():
            await self._send('{"type":"predictions",' + predictions[1:].decode())
        if time.monotonic() - self._beat_s >= HEARTBEAT_S:
            self._beat_s = time.monotonic()
            site = self._cache.site
            await self._send_json(
                type="heartbeat",
                now=iso(site.now(), site.zone),
                last_event=self._number,
                stale=not self._cache.is_current(),
            )
        return bool(events)

    def _new_predictions(self) -> bytes | None:
        """Only ever the latest: those that a slow client missed are of no more use."""
        try:
            encoded = self._cache.predictions()
            if encoded is self._encoded:
                return None
            self._encoded = encoded
            return encoded.json(self._interest.sections, self._interest.roads)
        except (Unavailable, NotFound):
            # None is current, or a section was imported since that cycle. The next one will do.
            return None

    async def _still_admitted(self) -> bool:
        await self._cache.register.keep_fresh()
        return self._cache.register.actor(self._socket.scope["token"]) == self._actor

    async def _until_client_leaves(self) -> None:
        while (await self._socket.receive())["type"] != "websocket.disconnect":
            pass

    async def _send_json(self, **message: object) -> None:
        await self._send(orjson.dumps(message).decode())

    async def _send(self, text: str) -> None:
        async with asyncio.timeout(STALLED_S):
            await self._socket.send_text(text)

    async def _close(self, code: int, reason: str) -> None:
        with suppress(TimeoutError, WebSocketDisconnect):
            async with asyncio.timeout(1):
                await self._socket.close(code, reason)
