"""Run the service until it is told to stop, and then let it finish what it is doing."""

import errno
import logging
import signal
import socket
import threading
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager

import uvicorn

from roadrisk.access.exposure import check_address
from roadrisk.api.app import create_app
from roadrisk.errors import BadInput, Conflict
from roadrisk.kinds import Part
from roadrisk.live.board import Board
from roadrisk.live.jobs import Job
from roadrisk.live.pacing import Feed
from roadrisk.live.snapshot import Snapshot
from roadrisk.live.working import working
from roadrisk.logs import start_logging
from roadrisk.site import Site

_DRAIN_S = 10
_STALLED_MS = 60_000

log = logging.getLogger(__name__)


def serve(
    site: Site,
    host: str,
    port: int,
    feed: Feed | None = None,
    *,
    after: Feed | None = None,
    parts: Collection[Part] = tuple(Part),
    heavy: Sequence[Job] | None = None,
) -> None:
    """`feed` and `after` are called with each cycle's time, before it and once it is published.

    `heavy` stands in for the usual heavy jobs.
    """
    start_logging()
    if Part.API not in parts:
        with _until_told() as told, working(site, parts, heavy=heavy):
            log.info("Working: %s", ", ".join(parts))
            while not told.wait(1):
                pass
        return

    check_address(site, host)
    board = Board(site)

    def post(snapshot: Snapshot) -> None:
        board.post(snapshot)
        if after:
            after(snapshot.time)

    config = uvicorn.Config(
        create_app(site, board),
        log_config=None,
        access_log=False,
        server_header=False,
        timeout_graceful_shutdown=_DRAIN_S,
        # Clients of the stream only listen.
        ws_max_size=4096,
        # Compressing a snapshot once for each client would make the last of them late.
        ws_per_message_deflate=False,
    )
    with (
        listening(host, port) as listener,
        _until_told() as told,
        board.following(),
        working(site, parts, feed, post, heavy),
    ):
        shown_host = f"[{host}]" if ":" in host else host
        log.info("Serving on http://%s:%d", shown_host, listener.getsockname()[1])
        if not told.is_set():
            uvicorn.Server(config).run([listener])


def listening(host: str, port: int) -> socket.socket:
    """Take the port before anything else starts, so that a clash is one plain message."""
    try:
        family, _, _, _, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        listener = socket.create_server((str(address[0]), port), family=family, backlog=2048)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise Conflict(f"Port {port} is in use. Choose another with --port.") from None
        raise BadInput(f"Cannot listen on {host}, port {port}: {error.strerror}.") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    if hasattr(socket, "TCP_USER_TIMEOUT"):
        # Closing a stalled stream waits for its buffer to drain, which would otherwise be for ever.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, _STALLED_MS)
    return listener


@contextmanager
def _until_told() -> Iterator[threading.Event]:
    """Ctrl-C and SIGTERM set the event. uvicorn passes them on to here once it has drained."""
    told = threading.Event()
    before = {
        number: signal.signal(number, lambda *_: told.set())
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield told
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
