"""Finding alarms."""

from collections.abc import Set
from dataclasses import dataclass
from itertools import islice

import sqlalchemy as sa

from roadrisk.alarms.record import Record
from roadrisk.alarms.rules.states import OPEN, AlarmKind, AlarmState
from roadrisk.alarms.shapes import Alarm, shown
from roadrisk.errors import NotFound
from roadrisk.site import Site
from roadrisk.store.tables.alarms import alarms

_URGENCY = sa.case(
    (alarms.c.state == AlarmState.ACTIVE, 0), (alarms.c.state == AlarmState.SHELVED, 2), else_=1
)
# A fault of the service comes first, since it puts every other alarm in doubt.
_WORST_FIRST = (_URGENCY, alarms.c.kind.desc(), alarms.c.probability.desc(), alarms.c.id)


@dataclass(frozen=True)
class Wanted:
    """`start` and `end` bound the time at which an alarm was raised."""

    states: Set[AlarmState] = OPEN
    kind: AlarmKind | None = None
    road: str | None = None
    section_id: str | None = None
    start: int | None = None
    end: int | None = None


def find_alarms(
    site: Site, wanted: Wanted, offset: int = 0, limit: int | None = None
) -> list[Alarm]:
    """Open alarms come worst first; a list that may hold ended ones comes newest first."""
    network = site.network()
    query = sa.select(alarms).where(alarms.c.state.in_(wanted.states))
    if wanted.states <= OPEN:
        query = query.where(alarms.c.watched).order_by(*_WORST_FIRST)
    else:
        query = query.order_by(alarms.c.id.desc())
    if wanted.kind is not None:
        query = query.where(alarms.c.kind == wanted.kind)
    if wanted.start is not None:
        query = query.where(alarms.c.raised_time >= wanted.start)
    if wanted.end is not None:
        query = query.where(alarms.c.raised_time < wanted.end)
    places = [] if wanted.road is None else [set(network.keys_on(wanted.road).tolist())]
    if wanted.section_id is not None:
        places.append({network.key_of(wanted.section_id)})
    if not places:
        query, offset = query.offset(offset).limit(limit), 0

    with site.db.read() as connection, connection.execute(query) as rows:
        records = map(Record.from_row, rows)
        there = (it for it in records if not any(keys.isdisjoint(it.sections) for keys in places))
        page = list(islice(there, offset, None if limit is None else offset + limit))
    return [shown(record, network, site.zone) for record in page]


def open_alarms(site: Site) -> list[Alarm]:
    """Every alarm that has not ended, shelved ones too, worst first."""
    return find_alarms(site, Wanted())


def get_alarm(site: Site, alarm_id: int) -> Alarm:
    with site.db.read() as connection:
        row = connection.execute(sa.select(alarms).where(alarms.c.id == alarm_id)).first()
    if row is None:
        raise NotFound(f"There is no alarm {alarm_id}.")
    return shown(Record.from_row(row), site.network(), site.zone)
