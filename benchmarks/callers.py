"""Load on a server at loopback, from a client light enough to leave it most of the machine."""

import asyncio
import re
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

_LENGTH = re.compile(rb"content-length: (\d+)")


@dataclass
class Load:
    """One connection for each key, asking for whatever `path` gives."""

    port: int
    keys: Sequence[str]
    path: Callable[[], str]
    waits_s: list[float] = field(default_factory=list)

    async def run(self, seconds: float, per_s: float | None = None) -> None:
        """As fast as the answers come, or on a timetable of `per_s` requests a second."""
        began = time.perf_counter()
        turns = iter(np.arange(0, seconds, 1 / per_s) + began) if per_s else None

        async def call(key: str) -> None:
            reader, writer = await asyncio.open_connection("127.0.0.1", self.port)
            heading = f"HTTP/1.1\r\nHost: 127.0.0.1\r\nAuthorization: Bearer {key}\r\n\r\n"
            # A wait counts from when the request was due, so that a stall cannot hide itself.
            while (due := next(turns, np.inf) if turns else time.perf_counter()) < began + seconds:
                if turns:
                    await asyncio.sleep(due - time.perf_counter())
                writer.write(f"GET {self.path()} {heading}".encode())
                head = await reader.readuntil(b"\r\n\r\n")
                body = await reader.readexactly(int(_LENGTH.findall(head)[0]))
                assert head.startswith(b"HTTP/1.1 200"), body
                self.waits_s.append(time.perf_counter() - due)
            writer.close()

        await asyncio.gather(*map(call, self.keys))
