"""Conditional requests: a caller that already has the answer gets 304 and no body."""

import hashlib
from collections.abc import Mapping
from typing import Any

from starlette.requests import Request
from starlette.responses import Response

NOT_MODIFIED: dict[int | str, dict[str, Any]] = {
    304: {"description": "The answer still is the one whose ETag was sent in `If-None-Match`."}
}


def entity_tag(body: bytes) -> str:
    """The same on every replica. Weak, because the body may be sent gzipped or not."""
    return f'W/"{hashlib.sha256(body).hexdigest()[:20]}"'


def unless_held(
    request: Request,
    body: bytes,
    tag: str,
    headers: Mapping[str, str] | None = None,
    media_type: str = "application/json",
) -> Response:
    # no-cache lets a copy be kept, but never be used without asking.
    headers = {"ETag": tag, "Cache-Control": "private, no-cache", **(headers or {})}
    held = request.headers.get("if-none-match", "")
    if held == "*" or tag.removeprefix("W/") in held:
        return Response(status_code=304, headers=headers)
    return Response(body, headers=headers, media_type=media_type)
