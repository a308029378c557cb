"""When and where the log was kept: only there does no report mean no incident."""

from dataclasses import dataclass
from datetime import timedelta
from zoneinfo import ZoneInfo

import numpy as np
import sqlalchemy as sa

from roadrisk.errors import BadInput, NotFound
from roadrisk.log.events import delay_s
from roadrisk.network.network import Network
from roadrisk.settings.log import Gap
from roadrisk.site import Site
from roadrisk.store.tables.live import live_spans
from roadrisk.store.tables.log import incidents
from roadrisk.times import DAY_S, PERIOD_S, local, to_epoch
from roadrisk_models.arrays import Bools, Ints

Span = tuple[int, int]

_ENOUGH_WAITS = 20
# At a steady rate, one wait in 10¹⁰ is ten times as long as the ninth decile.
_SUSPECT_WAITS = 10


@dataclass(frozen=True)
class Coverage:
    """False, with `start` and `end` both 0, where the log covers nothing."""

    whole: list[Span]
    """In order, apart from one another, and less the gaps that concern every place."""
    local_gaps: list[tuple[Span, Bools]]
    """Gaps of some sections only, with a mask of those sections."""
    sections: int

    def __bool__(self) -> bool:
        return bool(self.whole)

    @property
    def start(self) -> int:
        return self.whole[0][0] if self.whole else 0

    @property
    def end(self) -> int:
        return self.whole[-1][1] if self.whole else 0

    def spans(self, section_key: int | None = None) -> list[Span]:
        """What is covered on one section; or, with None, by the log as a whole."""
        spans = self.whole
        for gap, sections in self.local_gaps:
            if section_key is not None and sections[section_key]:
                spans = _without(spans, gap)
        return list(spans)

    def covered(self, times: Ints, length_s: int = PERIOD_S) -> Bools:
        """[times, sections]: whether all of the period that starts at each time is covered."""
        times = np.asarray(times)
        starts, ends = np.array([(-(2**62), -(2**62)), *self.whole]).T
        inside = times + length_s <= ends[np.searchsorted(starts, times, side="right") - 1]
        covered = np.repeat(inside[:, None], self.sections, axis=1)
        for (start, end), sections in self.local_gaps:
            covered[(times < end) & (times + length_s > start)] &= ~sections
        return covered


def coverage(site: Site, until: int | None = None) -> Coverage:
    """The days from the log's first entry to its last, and whenever the service ran since.

    Only entries before `until` are looked at, and nothing after it is covered.
    """
    rule, zone, network = site.settings.log, site.zone, site.network()
    latest = site.now() - round(rule.verify_within_min * 60)
    latest = (latest if until is None else min(latest, until)) - delay_s(site)
    with site.db.read() as connection:
        history = _history(connection, until, zone)
        live = [(start, end) for start, end in connection.execute(sa.select(live_spans))]
    first = to_epoch(rule.covers_from, zone) if rule.covers_from else history and history[0]
    last = to_epoch(rule.covers_to, zone) if rule.covers_to else history and history[1]
    spans = _joined([*live, *([] if first is None or last is None else [(first, last)])])
    spans = _without(spans, (latest, 2**62))
    if rule.covers_from and first is not None:
        spans = _without(spans, (-(2**62), first))
    local_gaps = []
    for number, gap in enumerate(rule.gaps, 1):
        span = (to_epoch(gap.start, zone), to_epoch(gap.end, zone))
        if gap.everywhere:
            spans = _without(spans, span)
            continue
        try:
            local_gaps.append((span, _sections_of(gap, network)))
        except NotFound as error:
            raise BadInput(f"log.gaps[{number}] in the config: {error}") from None
    return Coverage(spans, local_gaps, len(network))


def long_silences(site: Site, covered: Coverage) -> list[Span]:
    """Covered spans with no entry that are far too long to be chance."""
    with site.db.read() as connection:
        times = np.unique(connection.scalars(sa.select(incidents.c.time)).all())
    waits = np.diff(times)
    if len(waits) < _ENOUGH_WAITS:
        return []
    longest_s = max(2 * DAY_S, _SUSPECT_WAITS * float(np.quantile(waits, 0.9)))
    suspects = [(int(times[at]), int(times[at + 1])) for at in np.flatnonzero(waits > longest_s)]
    parts = [(max(a, start), min(b, end)) for a, b in suspects for start, end in covered.whole]
    return [(start, end) for start, end in parts if end - start > longest_s]


def _history(connection: sa.Connection, until: int | None, zone: ZoneInfo) -> Span | None:
    """The whole days from the first to the last entry that did not come in live.

    A live entry says nothing of the time between an imported history and the service's start.
    """
    came_live = (incidents.c.received_time - incidents.c.time < DAY_S) & sa.exists().where(
        live_spans.c.start_time < incidents.c.received_time,
        incidents.c.received_time <= live_spans.c.end_time + PERIOD_S,
    )
    entries = sa.select(incidents.c.time).where(incidents.c.dismissed_time.is_(None), ~came_live)
    if until is not None:
        entries = entries.where(incidents.c.time < until)
    first, last = (
        connection.scalar(entries.order_by(order).limit(1))
        for order in (incidents.c.time.asc(), incidents.c.time.desc())
    )
    if first is None or last is None:
        return None
    opening, closing = (local(t, zone).replace(hour=0, minute=0, second=0) for t in (first, last))
    return int(opening.timestamp()), int((closing + timedelta(days=1)).timestamp())


def _sections_of(gap: Gap, network: Network) -> Bools:
    named = np.zeros(len(network), dtype=bool)
    named[[network.key_of(section_id) for section_id in gap.section]] = True
    if gap.road is None:
        return named
    named[network.keys_on(gap.road, gap.direction)] = True
    low, high = sorted(
        (
            -np.inf if gap.from_km is None else gap.from_km,
            np.inf if gap.to_km is None else gap.to_km,
        )
    )
    ends = (network.start_km, network.end_km)
    return named & (np.maximum(*ends) > low) & (np.minimum(*ends) < high)


def _joined(spans: list[Span]) -> list[Span]:
    joined: list[Span] = []
    for start, end in sorted(span for span in spans if span[0] < span[1]):
        if joined and start <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(end, joined[-1][1]))
        else:
            joined.append((start, end))
    return joined


def _without(spans: list[Span], gap: Span) -> list[Span]:
    parts = [((start, min(end, gap[0])), (max(start, gap[1]), end)) for start, end in spans]
    return [part for pair in parts for part in pair if part[0] < part[1]]
