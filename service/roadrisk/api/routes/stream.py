"""The WebSocket stream of predictions and alarm events."""

import asyncio
from typing import Annotated

from fastapi import APIRouter, Depends, Query, WebSocket

from roadrisk.api.current.cache import CacheDep
from roadrisk.api.current.stream import Interest, Stream
from roadrisk.api.guard import Actor, Role, require
from roadrisk.errors import Unavailable
from roadrisk.site import Site

router = APIRouter()


@router.websocket("/stream")
async def stream(
    socket: WebSocket,
    actor: Annotated[Actor, Depends(require(Role.VIEWER))],
    cache: CacheDep,
    after: Annotated[int | None, Query(ge=0)] = None,
    section: Annotated[tuple[str, ...], Query()] = (),
    road: Annotated[tuple[str, ...], Query()] = (),
) -> None:
    limit = cache.site.settings.access.max_streams
    if cache.events.listeners >= limit:
        raise Unavailable(f"This process already has its limit of {limit} streams open.")
    interest = Interest(list(section), list(dict.fromkeys(road)))
    cache.events.listeners += 1
    try:
        if section or road:
            await asyncio.to_thread(_check_exists, cache.site, interest)
        await socket.accept()
        await Stream(socket, cache, actor, interest).run(after)
    finally:
        cache.events.listeners -= 1


def _check_exists(site: Site, interest: Interest) -> None:
    """A misspelt filter would otherwise look like a road on which nothing ever happens."""
    network = site.network()
    for section_id in interest.sections:
        network.key_of(section_id)
    for road in interest.roads:
        network.keys_on(road)
