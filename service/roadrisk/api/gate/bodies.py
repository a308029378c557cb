"""Taking in a request's body within the limits on size, unpacked size and nesting."""

import asyncio
import zlib
from contextlib import suppress

import numpy as np
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import Headers
from starlette.types import Message, Receive, Scope, Send

from roadrisk.api.problems import Refusal

# Parsed, a body of nothing but brackets would take twenty times its size in memory.
MAX_CONTAINERS = 1_000_000
_LINGER_S = 5
# Below this, handing the work to a thread costs more than the work.
_SMALL_BYTES = 16_384
_PIECE_BYTES = 1 << 20
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))
_STEP = np.zeros(256, np.int8)
_STEP[list(b"[{")] = 1
_STEP[list(b"]}")] = -1


class Upload:
    """The body of one request, which may still be on its way."""

    def __init__(self, scope: Scope, receive: Receive) -> None:
        self._headers = headers = Headers(scope=scope)
        self._receive = receive
        self._closes = "close" in headers.get("connection", "").lower()
        self._closes |= scope.get("http_version") == "1.0"
        announced = "transfer-encoding" in headers or headers.get("content-length", "0") != "0"
        self.arriving = announced and scope["type"] == "http"

    async def read(self, max_bytes: int, max_unpacked_bytes: int, max_nesting: int) -> bytes:
        """The whole body, unpacked. Raises Refusal as soon as a limit is known to be passed."""
        encoding = self._headers.get("content-encoding", "identity").strip().lower()
        if encoding not in ("identity", "gzip"):
            raise Refusal(415, "Send the body plain or with Content-Encoding: gzip.")
        declared = self._headers.get("content-length", "")
        if declared.isdecimal() and float(declared) > max_bytes:
            raise _too_large("The body is", max_bytes)

        body = await self._gather(max_bytes)
        if encoding == "gzip":
            body = await run_in_threadpool(_unpack, body, max_unpacked_bytes)
        if len(body) < _SMALL_BYTES:
            _check_json(body, max_nesting)
        else:
            await run_in_threadpool(_check_json, body, max_nesting)
        return body

    def lingering(self, send: Send) -> Send:
        """Sends a refusal at once, but lets the rest of the body arrive before hanging up.

        Closing on unread data resets the connection, and the caller never sees why.
        """

        async def send_and_linger(message: Message) -> None:
            if message["type"] == "http.response.body" and self.arriving and self._closes:
                await send({**message, "more_body": True})
                with suppress(TimeoutError, Refusal):
                    async with asyncio.timeout(_LINGER_S):
                        while self.arriving:
                            await self._next_piece()
                message = {"type": "http.response.body"}
            await send(message)

        return send_and_linger

    async def _gather(self, max_bytes: int) -> bytes:
        pieces: list[bytes] = []
        size = 0
        while self.arriving:
            pieces.append(await self._next_piece())
            size += len(pieces[-1])
            if size > max_bytes:
                raise _too_large("The body is", max_bytes)
        return b"".join(pieces)

    async def _next_piece(self) -> bytes:
        message = await self._receive()
        self.arriving = message.get("more_body", False)
        if message["type"] != "http.request":
            raise Refusal(400, "The connection ended before the body did.")
        return message.get("body", b"")


def _unpack(packed: bytes, max_bytes: int) -> bytes:
    stream = zlib.decompressobj(wbits=16 + zlib.MAX_WBITS)
    try:
        body = stream.decompress(packed, max_bytes + 1)
    except zlib.error as error:
        raise Refusal(400, f"The body is not valid gzip: {error}.") from None
    if len(body) > max_bytes:
        raise _too_large("Unpacked, the body is", max_bytes)
    if not stream.eof or stream.unused_data:
        raise Refusal(400, "The body is not one whole gzip stream.")
    return body


def _check_json(body: bytes, max_nesting: int) -> None:
    unescaped = body.replace(b"\\\\", b"").replace(b'\\"', b"") if b"\\" in body else body
    _check_brackets(unescaped, max_nesting)
    # An array holds rows, which are judged one by one so that the good ones still load.
    if body[:100].lstrip().startswith(b"{") and b"\\u0000" in unescaped:
        raise Refusal(422, "The body holds a NUL character, which cannot be stored.")


def _check_brackets(unescaped: bytes, max_nesting: int) -> None:
    """Count brackets outside strings, before a parser has to recurse into them."""
    structure = np.frombuffer(unescaped.translate(None, _NOT_STRUCTURE), np.uint8)
    depth, opened, quoted = 0, 0, False
    for start in range(0, len(structure), _PIECE_BYTES):
        piece = structure[start : start + _PIECE_BYTES]
        in_string = np.logical_xor.accumulate(piece == ord('"')) ^ quoted
        steps = _STEP[piece[~in_string]]
        if depth + np.cumsum(steps, dtype=np.int32).max(initial=0) > max_nesting:
            raise Refusal(422, f"The body is nested more than {max_nesting} levels deep.")
        opened += int(np.count_nonzero(steps > 0))
        if opened > MAX_CONTAINERS:
            words = f"The body holds more than {MAX_CONTAINERS:,} objects and arrays."
            raise Refusal(413, f"{words} Send it in smaller parts.")
        depth, quoted = depth + int(steps.sum()), bool(in_string[-1])


def _too_large(subject: str, max_bytes: int) -> Refusal:
    return Refusal(
        413, f"{subject} larger than the limit of {max_bytes:,} bytes. Send it in smaller parts."
    )
