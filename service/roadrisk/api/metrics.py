"""What Prometheus is told: the requests of this process, and the state of the site."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from time import perf_counter

import numpy as np
import sqlalchemy as sa
from prometheus_client import CollectorRegistry, Histogram, ProcessCollector
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from roadrisk.alarms.rules.states import OPEN, AlarmKind
from roadrisk.alarms.webhooks.outbox import DeliveryStatus
from roadrisk.api.current.cache import LiveCache
from roadrisk.kinds import Level, Status
from roadrisk.store.notices import Cause, open_notices
from roadrisk.store.tables.alarms import alarms, webhook_messages

_BUCKETS_S = (0.005, 0.02, 0.05, 0.25, 1, 5, 30)


def site_registry(cache: LiveCache) -> CollectorRegistry:
    registry = CollectorRegistry()
    ProcessCollector(registry=registry)
    registry.register(_SiteCollector(cache))
    return registry


class Timing:
    """ASGI middleware that times requests by route, never by address: those are without number."""

    def __init__(self, app: ASGIApp, registry: CollectorRegistry) -> None:
        self._app = app
        self._seconds = Histogram(
            "roadrisk_request_seconds",
            "Time until the reply begins. The route is empty if none was reached.",
            ("route", "status"),
            buckets=_BUCKETS_S,
            registry=registry,
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        began = perf_counter()

        def note(status: int) -> None:
            route = getattr(scope.get("route"), "name", "")
            self._seconds.labels(route, status).observe(perf_counter() - began)

        async def send_timed(message: Message) -> None:
            if message["type"] == "http.response.start":
                note(message["status"])
            await send(message)

        try:
            await self._app(scope, receive, send_timed)
        except Exception:
            note(500)
            raise


class _SiteCollector(Collector):
    """Reads at each scrape, so every replica tells the same whichever process did the work."""

    def __init__(self, cache: LiveCache) -> None:
        self._cache = cache

    def collect(self) -> Iterable[Metric]:
        cache = self._cache
        yield _gauge("streams", "Open WebSocket streams.", cache.events.listeners)
        yield _gauge("predictions_current", "1 while predictions are served.", cache.is_current())
        yield from self._of_snapshot()
        try:
            with cache.site.db.read() as connection:
                stored = list(_of_database(connection))
        except sa.exc.SQLAlchemyError:
            stored = []
        yield _gauge("database_up", "1 if the database answered this scrape.", bool(stored))
        yield from stored

    def _of_snapshot(self) -> Iterator[Metric]:
        snapshot, now = self._cache.board.latest(), self._cache.site.now()
        if snapshot is None:
            return
        yield _gauge("cycle_age_seconds", "Since the latest cycle's time.", now - snapshot.time)
        yield _gauge("cycle_duration_seconds", "How long the latest cycle took.", snapshot.took_s)
        yield _gauge("model_version", "The model in use; 0 if none.", snapshot.model_version or 0)
        if snapshot.data_time is not None:
            yield _gauge("data_age_seconds", "Since the newest reading.", now - snapshot.data_time)
        for label, members, codes in (
            ("status", list(Status), snapshot.risk.status),
            ("level", list(Level), snapshot.levels),
        ):
            counts = {it.value: int(np.count_nonzero(codes == it.code)) for it in members}
            yield _by(label, f"sections_by_{label}", "Sections in the latest cycle.", counts)


def _of_database(connection: sa.Connection) -> Iterator[Metric]:
    query = sa.select(alarms.c.kind).where(alarms.c.watched, alarms.c.state.in_(OPEN))
    kinds = Counter(connection.scalars(query))
    yield _by("kind", "open_alarms", "Alarms not ended.", {it: kinds[it] for it in AlarmKind})
    causes = Counter(notice.cause for notice in open_notices(connection))
    faults = {cause.value: causes[cause] for cause in Cause}
    yield _by("cause", "service_faults", "What the service has found wrong with itself.", faults)
    waiting = sa.select(sa.func.count()).where(webhook_messages.c.status == DeliveryStatus.PENDING)
    yield _gauge("webhooks_pending", "Messages not yet delivered.", connection.scalar(waiting) or 0)


def _gauge(name: str, words: str, value: float) -> Metric:
    return GaugeMetricFamily(f"roadrisk_{name}", words, value=float(value))


def _by(label: str, name: str, words: str, counts: Mapping[str, int]) -> Metric:
    family = GaugeMetricFamily(f"roadrisk_{name}", words, labels=[label])
    for value, count in counts.items():
        family.add_metric([value], count)
    return family
