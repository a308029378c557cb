"""The checks that every request passes before it reaches a route."""

import math
import time

from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import cookie_parser
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from roadrisk.access.rates import RateLimit
from roadrisk.access.register import Register
from roadrisk.access.roles import LOCAL, Actor
from roadrisk.api.gate.bodies import Upload
from roadrisk.api.gate.origins import check_local, check_origin
from roadrisk.api.guard import SESSION_COOKIE, not_logged_in
from roadrisk.api.problems import Refusal, problem
from roadrisk.api.wiring import API
from roadrisk.settings.access import DEFAULT_REQUESTS_PER_S, AccessSettings

MAX_URL_BYTES = 32_768
_MAX_LOGIN_BYTES = 8192
_MB = 1 << 20
_BURST_S = 2
_STRANGERS_PER_S, _STRANGERS_BURST = 50, 200
_PROBES = ("/healthz", "/readyz")
_SAFETY_HEADERS = (
    (b"x-content-type-options", b"nosniff"),
    (b"x-frame-options", b"DENY"),
    # Map tile servers want to see which site asks, though not which page.
    (b"referrer-policy", b"strict-origin"),
)


class Gate:
    """ASGI middleware: identifies the caller, then applies the limits on origin, rate and size.

    It leaves the caller in `scope["actor"]` and the secret that they showed in `scope["token"]`.
    """

    def __init__(self, app: ASGIApp, register: Register, settings: AccessSettings) -> None:
        self._app = app
        self._register = register
        self._settings = settings
        per_s = settings.requests_per_s or DEFAULT_REQUESTS_PER_S
        self._known = RateLimit(per_s, per_s * _BURST_S)
        self._strangers = RateLimit(_STRANGERS_PER_S, _STRANGERS_BURST)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self._app(scope, receive, send)
            return

        async def send_safely(message: Message) -> None:
            if message["type"] == "http.response.start":
                own = message.get("headers", [])
                named = {name for name, _ in own}
                message["headers"] = [*own, *(h for h in _SAFETY_HEADERS if h[0] not in named)]
            await send(message)

        headers = Headers(scope=scope)
        upload = Upload(scope, receive)
        try:
            _check_url(scope)
            await self._admit(scope, headers)
            if upload.arriving:
                receive = _again(await self._body(scope, upload), receive)
                # Every route takes JSON, whatever a controller or `curl -d` has called it.
                MutableHeaders(scope=scope)["content-type"] = "application/json"
        except Refusal as refusal:
            response = problem(refusal.status_code, refusal.detail, refusal.headers)
            await response(scope, receive, upload.lingering(send_safely))
        else:
            await self._app(scope, receive, send_safely)

    async def _admit(self, scope: Scope, headers: Headers) -> None:
        peer = scope["client"][0] if scope.get("client") else ""
        token = _token(headers)
        await self._register.keep_fresh()
        actor = self._register.actor(token)
        if actor is None and scope["path"] not in _PROBES:
            _take_turn(self._strangers, peer)
            if token:
                # It may have been issued a moment ago, by another process.
                await self._register.refresh()
                actor = self._register.actor(token)

        host = headers.get("host", "")
        if actor is LOCAL:
            check_local(host, peer)
        if "origin" in headers:
            check_origin(headers["origin"], host, self._settings.origins)
        limited = actor is not LOCAL or self._settings.requests_per_s is not None
        if actor is not None and limited and scope["path"] not in _PROBES:
            _take_turn(self._known, actor.name)
        scope["actor"], scope["token"] = actor, token

    async def _body(self, scope: Scope, upload: Upload) -> bytes:
        limits = self._settings
        actor: Actor | None = scope["actor"]
        if scope["path"] == f"{API}/login":
            max_bytes = max_unpacked_bytes = _MAX_LOGIN_BYTES
        elif actor is None:
            # Routes parse their body before they ask who calls; a stranger's is not even read.
            raise not_logged_in()
        else:
            max_bytes = int(limits.max_body_mb * _MB)
            max_unpacked_bytes = int((limits.max_unpacked_mb or limits.max_body_mb) * _MB)
        return await upload.read(max_bytes, max_unpacked_bytes, limits.max_nesting)


def _check_url(scope: Scope) -> None:
    query: bytes = scope["query_string"]
    if len(scope["path"]) + len(query) > MAX_URL_BYTES:
        raise Refusal(414, f"The address is longer than the limit of {MAX_URL_BYTES:,} bytes.")
    if "\0" in scope["path"] or b"%00" in query:
        raise Refusal(422, "The address holds a NUL character, which no name or id can have.")


def _token(headers: Headers) -> str | None:
    scheme, _, key = headers.get("authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        return key.strip()
    if "x-api-key" in headers:
        return headers["x-api-key"]
    return cookie_parser(headers["cookie"]).get(SESSION_COOKIE) if "cookie" in headers else None


def _take_turn(limit: RateLimit, caller: str) -> None:
    if wait_s := limit.wait_s(caller, time.monotonic()):
        raise Refusal(
            429,
            f"The limit is {limit.per_s:g} requests a second. Slow down.",
            {"Retry-After": str(math.ceil(wait_s))},
        )


def _again(body: bytes, receive: Receive) -> Receive:
    """Hand a body that has been read to the route, as if it were only now arriving."""
    waiting: list[Message] = [{"type": "http.request", "body": body}]

    async def receive_again() -> Message:
        return waiting.pop() if waiting else await receive()

    return receive_again
