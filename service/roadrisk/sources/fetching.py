"""One HTTP request for a source, bounded in time and size. No message holds a credential."""

import hashlib
import logging
import os
import time
from dataclasses import dataclass
from pathlib import Path

import httpx

from roadrisk.errors import Unavailable
from roadrisk.settings.sources import SourceSettings
from roadrisk.sources.status import SourceStatus
from roadrisk.times import HOUR_S

# It logs every address in full, with any key in its query.
logging.getLogger("httpx").setLevel(logging.WARNING)


class FetchFailed(Unavailable):
    def __init__(self, message: str, wait_s: int = 0) -> None:
        super().__init__(message)
        self.wait_s = wait_s


@dataclass(frozen=True)
class Fetched:
    digest: str
    etag: str | None
    last_modified: str | None


def fetch(source: SourceSettings, status: SourceStatus, target: Path) -> Fetched | None:
    """Write the body to `target`; None if the server says that it has not changed."""
    deadline = time.monotonic() + source.timeout_s
    validators = {"If-None-Match": status.etag, "If-Modified-Since": status.last_modified}
    headers = {name: value for name, value in validators.items() if value} | _headers(source)
    secrets = {name: _secret(variable) for name, variable in source.query_env.items()}
    login = None
    if source.user_env and source.password_env:
        login = _secret(source.user_env), _secret(source.password_env)
    try:
        url = httpx.URL(source.url or "")
        with httpx.stream(
            "GET",
            url.copy_merge_params(secrets) if secrets else url,
            headers=headers,
            auth=login,
            timeout=source.timeout_s,
            # A login is dropped on the way to another host, but a key in a header would not be.
            follow_redirects=not source.headers_env,
        ) as reply:
            if reply.status_code == httpx.codes.NOT_MODIFIED:
                return None
            _insist_on_success(reply)
            digest = _save(reply, target, source, deadline)
            return Fetched(digest, _validator(reply, "ETag"), _validator(reply, "Last-Modified"))
    except httpx.TimeoutException as error:
        raise FetchFailed(f"No answer within {source.timeout_s:g} s.") from error
    except httpx.ConnectError as error:
        raise FetchFailed(f"Cannot connect: {error}.") from error
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        raise FetchFailed(f"The request failed with a {type(error).__name__}.") from error


def _headers(source: SourceSettings) -> dict[str, str]:
    headers = {"Accept-Encoding": "gzip", "User-Agent": "roadrisk"}
    if source.token_env:
        headers["Authorization"] = f"Bearer {_secret(source.token_env)}"
    return headers | {name: _secret(variable) for name, variable in source.headers_env.items()}


def _secret(variable: str) -> str:
    if not (value := os.environ.get(variable, "").strip()):
        raise FetchFailed(f"The environment variable {variable} is not set.")
    return value


def _validator(reply: httpx.Response, name: str) -> str | None:
    value = reply.headers.get(name, "")
    return value if value and value.isascii() else None


def _insist_on_success(reply: httpx.Response) -> None:
    if reply.is_success:
        return
    advice = ""
    if reply.status_code in (httpx.codes.UNAUTHORIZED, httpx.codes.FORBIDDEN):
        advice = " Check the source's credentials."
    elif reply.is_redirect:
        advice = " A source with headers_env follows no redirect: give its final url."
    wait = reply.headers.get("Retry-After", "")[:9]
    raise FetchFailed(
        f"The server answered {reply.status_code} "
        f"{httpx.codes.get_reason_phrase(reply.status_code)}.{advice}",
        min(int(wait), HOUR_S) if wait.isdecimal() else 0,
    )


def _save(reply: httpx.Response, target: Path, source: SourceSettings, deadline: float) -> str:
    digest = hashlib.sha256()
    with target.open("wb") as file:
        for chunk in reply.iter_bytes():
            # The client's own time-out starts anew with every byte that trickles in.
            if time.monotonic() > deadline:
                raise FetchFailed(f"The answer was not complete within {source.timeout_s:g} s.")
            if file.tell() + len(chunk) > source.max_mb << 20:
                raise FetchFailed(f"The answer is larger than max_mb, {source.max_mb} MB.")
            file.write(chunk)
            digest.update(chunk)
    return digest.hexdigest()
