"""Taking in a request's body within the limits on size, unpacked size and nesting."""

import zlib

import numpy as np
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import Headers
from starlette.types import Receive

from roadrisk.api.problems import Refusal

# Below this, handing the work to a thread costs more than the work.
_SMALL_BYTES = 16_384
_PIECE_BYTES = 1 << 20
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))
_STEP = np.zeros(256, np.int8)
_STEP[list(b"[{")] = 1
_STEP[list(b"]}")] = -1


async def read_body(
    headers: Headers, receive: Receive, max_bytes: int, max_unpacked_bytes: int, max_nesting: int
) -> bytes:
    """The whole body, unpacked. Raises Refusal as soon as a limit is known to be passed."""
    encoding = headers.get("content-encoding", "identity").strip().lower()
    if encoding not in ("identity", "gzip"):
        raise Refusal(415, "Send the body plain or with Content-Encoding: gzip.")
    declared = headers.get("content-length", "")
    if declared.isdecimal() and float(declared) > max_bytes:
        raise _too_large("The body is", max_bytes)

    body = await _gather(receive, max_bytes)
    if encoding == "gzip":
        body = await run_in_threadpool(_unpack, body, max_unpacked_bytes)
    if len(body) < _SMALL_BYTES:
        _check_json(body, max_nesting)
    else:
        await run_in_threadpool(_check_json, body, max_nesting)
    return body


async def _gather(receive: Receive, max_bytes: int) -> bytes:
    pieces: list[bytes] = []
    size = 0
    while True:
        message = await receive()
        if message["type"] != "http.request":
            raise Refusal(400, "The connection ended before the body did.")
        pieces.append(message.get("body", b""))
        size += len(pieces[-1])
        if size > max_bytes:
            raise _too_large("The body is", max_bytes)
        if not message.get("more_body"):
            return b"".join(pieces)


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
    if _nests_deeper(unescaped, max_nesting):
        raise Refusal(422, f"The body is nested more than {max_nesting} levels deep.")
    # An array holds rows, which are judged one by one so that the good ones still load.
    if body[:100].lstrip().startswith(b"{") and b"\\u0000" in unescaped:
        raise Refusal(422, "The body holds a NUL character, which cannot be stored.")


def _nests_deeper(unescaped: bytes, limit: int) -> bool:
    """Count brackets outside strings, before a parser has to recurse into them."""
    structure = np.frombuffer(unescaped.translate(None, _NOT_STRUCTURE), np.uint8)
    depth, quoted = 0, False
    for start in range(0, len(structure), _PIECE_BYTES):
        piece = structure[start : start + _PIECE_BYTES]
        in_string = np.logical_xor.accumulate(piece == ord('"')) ^ quoted
        depths = depth + np.cumsum(_STEP[piece[~in_string]], dtype=np.int32)
        if depths.size:
            if depths.max() > limit:
                return True
            depth = int(depths[-1])
        quoted = bool(in_string[-1])
    return False


def _too_large(subject: str, max_bytes: int) -> Refusal:
    return Refusal(
        413, f"{subject} larger than the limit of {max_bytes:,} bytes. Send it in smaller parts."
    )
