"""Snapshots for a client to read, and a real server to read them from."""

import socket
import threading
from contextlib import contextmanager
from dataclasses import replace

import uvicorn

from roadrisk.live.snapshot import Snapshot
from roadrisk.risk.registry import active_model
from tests.fixtures.servers import wait_until
from tests.fixtures.watched_road import queue_scene


def publish(app, **scene):
    """Put a snapshot of this moment before the app, as a cycle would."""
    site = app.state.site
    snapshot = Snapshot.of(site, active_model(site), queue_scene(site, **scene))
    app.state.board.post(replace(snapshot, data_time=site.now() - 20))
    return snapshot


@contextmanager
def on_a_port(app):
    """Serve the app from a thread, and give its address as host:port."""
    config = uvicorn.Config(app, log_config=None, ws_per_message_deflate=False)
    server = uvicorn.Server(config)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        wait_until(lambda: server.started, what="the server")
        try:
            yield f"127.0.0.1:{listener.getsockname()[1]}"
        finally:
            config.timeout_graceful_shutdown = 1
            server.should_exit = True
            thread.join()
