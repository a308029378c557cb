"""Alarm load against ISA-18.2, from the alarms that were raised or from a rehearsal."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import orjson
import sqlalchemy as sa
from pydantic import BaseModel, Field

from roadrisk.alarms.rules import isa
from roadrisk.alarms.rules.playback import Playback
from roadrisk.alarms.rules.states import ASKING, Transition
from roadrisk.alarms.shapes import Time
from roadrisk.errors import BadInput
from roadrisk.site import Site
from roadrisk.store.tables.alarms import alarm_events, alarms
from roadrisk.store.tables.live import live_spans
from roadrisk.times import CYCLE_S, DAY_S, HOUR_S, iso, local
from roadrisk_models.arrays import Bools, Ints

MOST_DAYS = 400
_WORST_SHOWN = 10


class Flood(BaseModel):
    start: Time
    end: Time
    alarms: int


class Place(BaseModel):
    """A section, or what a service alarm was about."""

    place: str
    alarms: int
    share: float
    chattering: int
    minutes_in_alarm: float


class Day(BaseModel):
    date: str
    alarms: int


class Load(BaseModel):
    start: Time
    end: Time
    hours: float = Field(description="In which the service ran; in a rehearsal, with traffic.")
    alarms: int = Field(description="Times that an operator was asked, whether first or again.")
    asked_again: int
    per_hour: float
    allowed_per_hour: float
    within_budget: bool | None = Field(description="Null if nothing was watched.")
    busiest_hour: int
    busiest_10_minutes: int
    floods: list[Flood]
    flood_share: float
    chattering: int = Field(description="Alarms that were the third at a place in 30 minutes.")
    repeats: int = Field(description="Alarms that were the second at a place in an hour.")
    standing: int = Field(description="Alarms that stood for more than 24 hours.")
    median_minutes: float | None
    worst: list[Place]
    days: list[Day]


@dataclass(frozen=True)
class _Stay:
    """`place` and `covered` are those that the alarm was raised with."""

    place: str
    covered: Sequence[str]
    start: int
    end: int | None


def recorded_load(site: Site, start: int, end: int) -> Load:
    """What operators were asked between `start` and `end`, or up to now if that is sooner."""
    end = min(end, site.now() + 1)
    if end <= start:
        raise BadInput(f"{iso(start, site.zone)} is in the future, so it has no alarms yet.")
    stood = (alarms.c.raised_time < end) & (sa.func.coalesce(alarms.c.closed_time, end) >= start)
    first_event = alarm_events.c.transition == Transition.RAISED
    again = alarm_events.c.transition.in_(ASKING - {Transition.RAISED})
    with site.db.read() as connection:
        raised = sa.select(alarm_events.c.snapshot, alarms.c.raised_time, alarms.c.closed_time)
        raised = raised.join_from(alarms, alarm_events).where(stood, first_event)
        stays = [_recorded_stay(*row) for row in connection.execute(raised)]
        within = alarm_events.c.time.between(start, end - 1)
        asked = connection.scalars(sa.select(alarm_events.c.time).where(again & within)).all()
        ran = (live_spans.c.start_time < end) & (live_spans.c.end_time >= start)
        spans = connection.execute(sa.select(live_spans).where(ran)).all()
    # Time in which the service did not run would make the rate look lower than it was.
    watched_s = sum(min(it.end_time + CYCLE_S, end) - max(it.start_time, start) for it in spans)
    if stays and not watched_s:
        watched_s = end - start
    return _load(site, stays, np.array(asked, dtype=np.int64), start, end, watched_s)


def rehearsed_load(site: Site, playback: Playback, start: int, end: int) -> Load:
    ids = site.network().section_ids
    stays = [
        _Stay(ids[it.section], [ids[key] for key in it.places[0][1]], it.start, it.end)
        for it in playback.episodes
    ]
    return _load(site, stays, np.zeros(0, dtype=np.int64), start, end, playback.watched_s)


def _recorded_stay(snapshot: str, start: int, end: int | None) -> _Stay:
    alarm = orjson.loads(snapshot)["alarm"]
    place = alarm["section_id"] or f"{alarm['cause']}: {alarm['subject']}"
    return _Stay(place, alarm["section_ids"] or [place], start, end)


def _load(site: Site, stays: list[_Stay], again: Ints, start: int, end: int, span_s: int) -> Load:
    settings = site.settings.alarms
    raised = [stay for stay in stays if stay.start >= start]
    starts = np.array([stay.start for stay in raised], dtype=np.int64)
    lengths_s = np.array([min(stay.end or end, end) - stay.start for stay in raised])
    names, places = np.unique([stay.place for stay in raised], return_inverse=True)
    chatters = _is_nth_within(raised, isa.CHATTER_ALARMS, isa.CHATTER_WINDOW_S)
    counts = np.bincount(places)
    asked = np.concatenate([starts, again])
    per_hour = HOUR_S * len(asked) / max(span_s, HOUR_S)
    allowed = settings.allowed_per_hour(site.network().length_km.sum())
    return Load(
        start=iso(start, site.zone),
        end=iso(end, site.zone),
        hours=span_s / HOUR_S,
        alarms=len(asked),
        asked_again=len(again),
        per_hour=per_hour,
        allowed_per_hour=allowed,
        within_budget=per_hour <= allowed if span_s else None,
        busiest_hour=isa.busiest(asked, HOUR_S),
        busiest_10_minutes=isa.busiest(asked, isa.FLOOD_WINDOW_S),
        floods=[
            Flood(start=iso(first, site.zone), end=iso(last, site.zone), alarms=count)
            for first, last, count in isa.floods(asked, settings.operators)
        ],
        flood_share=isa.flood_share(asked, span_s, settings.operators),
        chattering=int(chatters.sum()),
        repeats=int(_is_nth_within(raised, 2, HOUR_S).sum()),
        standing=sum(min(it.end or end, end) - it.start > isa.STANDING_S for it in stays),
        median_minutes=float(np.median(lengths_s)) / 60 if raised else None,
        worst=[
            Place(
                place=str(names[place]),
                alarms=int(counts[place]),
                share=counts[place] / len(raised),
                chattering=int(chatters[places == place].sum()),
                minutes_in_alarm=lengths_s[places == place].sum() / 60,
            )
            for place in np.argsort(-counts, kind="stable")[:_WORST_SHOWN]
        ],
        days=_days(site, asked, start, end),
    )


def _is_nth_within(stays: list[_Stay], nth: int, window_s: int) -> Bools:
    """On any section that an alarm covers, since its worst one may differ from time to time."""
    owners = np.array([n for n, stay in enumerate(stays) for _ in stay.covered], dtype=np.int64)
    _, places = np.unique([place for stay in stays for place in stay.covered], return_inverse=True)
    starts = np.array([stay.start for stay in stays], dtype=np.int64)[owners]
    found = owners[isa.is_nth_within(places, starts, nth, window_s)]
    return np.isin(np.arange(len(stays)), found)


def _days(site: Site, asked: Ints, start: int, end: int) -> list[Day]:
    counts: dict[str, int] = defaultdict(int)
    # Half-day steps meet every date, the short one of a clock change too.
    for time in (*range(start, end, DAY_S // 2), end - 1):
        counts[local(time, site.zone).date().isoformat()] = 0
    for time in asked.tolist():
        counts[local(time, site.zone).date().isoformat()] += 1
    return [Day(date=date, alarms=count) for date, count in sorted(counts.items())]
