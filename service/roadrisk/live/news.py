"""A Redis stream that hands each snapshot to the other processes at once.

The database has the same snapshot, and they look there too. So Redis may be stopped, flushed or
absent: it only saves them a moment, and the database the traffic.
"""

import logging
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

_STREAM = "roadrisk:snapshots"
_TIMEOUT_S = 1

log = logging.getLogger(__name__)


class News:
    def __init__(self, url: str) -> None:
        self._redis: Any = redis.Redis.from_url(
            url,
            protocol=2,
            socket_timeout=_TIMEOUT_S,
            socket_connect_timeout=_TIMEOUT_S,
            retry=Retry(NoBackoff(), 0),
        )
        self._seen: bytes | str = "$"
        self._reachable = True

    def publish(self, time: int, snapshot: bytes) -> None:
        try:
            self._redis.xadd(_STREAM, {"time": time, "data": snapshot}, maxlen=1, approximate=False)
        except redis.RedisError as error:
            self._note(error)
        else:
            self._note(None)

    def await_snapshot(self, wait_s: float) -> tuple[int, bytes] | None:
        """The next snapshot's time and bytes. Gives None at once if Redis is out of reach."""
        try:
            streams = self._redis.xread({_STREAM: self._seen}, block=int(wait_s * 1000))
        except redis.RedisError as error:
            self._seen = "$"
            self._note(error)
            return None
        self._note(None)
        if not streams:
            return None
        self._seen, entry = streams[0][1][-1]
        return int(entry[b"time"]), entry[b"data"]

    def _note(self, error: Exception | None) -> None:
        if self._reachable and error is not None:
            log.warning("Redis is out of reach; going on through the database alone: %s", error)
        elif not self._reachable and error is None:
            log.info("Redis is back")
        self._reachable = error is None
