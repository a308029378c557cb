"""A feed file's bytes, whether or not it is gzipped and whatever it is called."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import orjson

from roadrisk.errors import BadInput
from roadrisk.tables.decoding import open_bytes

_MAX_JSON_BYTES = 64 << 20


def chunks(path: Path, size: int = 1 << 16) -> Iterator[bytes]:
    with open_bytes(path) as stream:
        while chunk := stream.read(size):
            yield chunk


def read_json(path: Path) -> Any:
    """The file's JSON; an empty list for an empty file, which is how "no reports" is served."""
    body = bytearray()
    for chunk in chunks(path):
        body += chunk
        if len(body) > _MAX_JSON_BYTES:
            raise BadInput(f"{path.name} is over {_MAX_JSON_BYTES >> 20} MB of JSON. Split it.")
    try:
        return orjson.loads(body.removeprefix(b"\xef\xbb\xbf").strip() or b"[]")
    except orjson.JSONDecodeError as error:
        raise BadInput(f"{path.name} is not JSON: {error}.") from error
