"""Refusing requests that a foreign web page has made a browser send."""

from collections.abc import Collection
from urllib.parse import SplitResult, urlsplit

from roadrisk.access.exposure import is_loopback
from roadrisk.api.problems import Refusal

_REMEDY = "Create a key with `roadrisk keys add` or a user with `roadrisk users add`."


def check_local(host: str, peer: str) -> None:
    """Admit only this machine, called by its own name: DNS rebinding comes under another."""
    if peer and not is_loopback(peer):
        raise Refusal(403, f"A site with no keys or users answers its own machine only. {_REMEDY}")
    if not is_loopback(_split(f"//{host}").hostname or ""):
        raise Refusal(403, f"A site with no keys or users answers to no foreign Host. {_REMEDY}")


def check_origin(origin: str, host: str, trusted: Collection[str]) -> None:
    """Admit only the service's own pages, since a browser adds the login cookie unasked."""
    if origin in trusted:
        return
    page, own = _split(origin), _split(f"//{host}")
    if page.scheme in ("http", "https") and page.hostname and page.port == own.port:
        if page.hostname == own.hostname:
            return
        if is_loopback(page.hostname) and is_loopback(own.hostname or ""):
            return
    raise Refusal(
        403,
        "The request comes from a foreign Origin. If that is the console behind a proxy, "
        "add its address to `access.origins`.",
    )


def _split(url: str) -> SplitResult:
    """The parts of an address; none if it is malformed."""
    try:
        parts = urlsplit(url)
        _ = parts.port
    except ValueError:
        return urlsplit("")
    return parts if parts.username is None else urlsplit("")
