"""Keeping long studies from taking every thread that readings and alarms' answers also need."""

import asyncio
from collections.abc import AsyncIterator

STUDIES_AT_ONCE = 4


class StudyLimit:
    """A dependency that lets a few requests run at once; the rest wait, and hold no thread."""

    def __init__(self) -> None:
        self._free = asyncio.Semaphore(STUDIES_AT_ONCE)

    async def __call__(self) -> AsyncIterator[None]:
        async with self._free:
            yield
