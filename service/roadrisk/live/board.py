"""A serving process's copy of the latest snapshot, so that no request waits for the database."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import sqlalchemy as sa

from roadrisk.alarms.events import last_number
from roadrisk.live.news import News
from roadrisk.live.snapshot import Snapshot
from roadrisk.site import Site
from roadrisk.store.tables.live import snapshots

_LOOK_EVERY_S = 0.25

log = logging.getLogger(__name__)


class Board:
    def __init__(self, site: Site) -> None:
        self._site = site
        self._snapshot: Snapshot | None = None
        self._event_number = -1
        self._listeners: list[Callable[[], None]] = []
        self._turn = threading.Lock()

    def latest(self) -> Snapshot | None:
        return self._snapshot

    def listen(self, callback: Callable[[], None]) -> None:
        """Have `callback` called, from another thread, after each new snapshot or alarm event."""
        self._listeners.append(callback)

    def post(self, snapshot: Snapshot) -> None:
        """Take a snapshot from a cycle in this same process."""
        with self._turn:
            self._snapshot = snapshot
        self._tell()

    def refresh(self, offered: tuple[int, bytes] | None = None) -> None:
        """Catch up with the database. An `offered` snapshot is used if it is the one stored."""
        with self._turn:
            before = (self._snapshot and self._snapshot.time, self._event_number)
            with self._site.db.read() as connection:
                stored = connection.scalar(sa.select(sa.func.max(snapshots.c.time)))
                data = None
                if offered is not None and offered[0] == stored != before[0]:
                    data = offered[1]
                elif stored != before[0]:
                    data = connection.scalar(sa.select(snapshots.c.data))
            if data is not None:
                self._snapshot = Snapshot.from_bytes(self._site, data)
            self._event_number = last_number(self._site)
        if (stored, self._event_number) != before:
            self._tell()

    @contextmanager
    def following(self) -> Iterator[None]:
        """Keep up with the database in a thread."""
        stop = threading.Event()
        thread = threading.Thread(target=self._follow, args=(stop,), name="board", daemon=True)
        thread.start()
        try:
            yield
        finally:
            stop.set()
            thread.join()

    def _follow(self, stop: threading.Event) -> None:
        url = self._site.settings.store.redis_url
        news, offered, failing = News(url) if url else None, None, False
        while not stop.is_set():
            try:
                self.refresh(offered)
                failing = False
            except Exception:
                if not failing:
                    log.exception("Cannot read the latest snapshot; will keep trying")
                failing = True
            began = time.monotonic()
            offered = news.await_snapshot(_LOOK_EVERY_S) if news else None
            if offered is None:
                stop.wait(_LOOK_EVERY_S - (time.monotonic() - began))

    def _tell(self) -> None:
        for callback in self._listeners:
            callback()
