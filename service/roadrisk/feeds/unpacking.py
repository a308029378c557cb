"""A feed file's bytes, whether or not it is gzipped and whatever it is called."""

from collections.abc import Iterator
from contextlib import AbstractContextManager
from pathlib import Path
from typing import IO, Any

import orjson

from roadrisk.errors import BadInput
from roadrisk.tables.decoding import TOLERANT_UTF8, marked_encoding, open_bytes, open_text

_MAX_JSON_CHARS = 64 << 20


def chunks(path: Path) -> Iterator[bytes]:
    with open_bytes(path) as stream:
        while chunk := stream.read(1 << 16):
            yield chunk


def open_feed_text(path: Path) -> AbstractContextManager[IO[str]]:
    """UTF-8, as feeds are served, unless whoever saved the file has marked it otherwise."""
    return open_text(path, marked_encoding(path) or TOLERANT_UTF8)


def read_json(path: Path) -> Any:
    """The file's JSON; an empty list for an empty file, which is how "no reports" is served."""
    with open_feed_text(path) as stream:
        text = stream.read(_MAX_JSON_CHARS + 1)
    if len(text) > _MAX_JSON_CHARS:
        raise BadInput(f"{path.name} is over {_MAX_JSON_CHARS >> 20} MB of JSON. Split it.")
    try:
        return orjson.loads(text.strip() or "[]")
    except orjson.JSONDecodeError as error:
        raise BadInput(f"{path.name} is not JSON: {error}.") from error
