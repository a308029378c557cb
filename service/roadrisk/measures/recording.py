"""The record of measures that operators and controllers have started and ended."""

from collections.abc import Collection
from typing import Any

import sqlalchemy as sa
from pydantic import BaseModel, ConfigDict, Field

from roadrisk.alarms.listing import get_alarm
from roadrisk.alarms.shapes import Remark, Time
from roadrisk.errors import Conflict, NotFound
from roadrisk.kinds import Measure
from roadrisk.network.network import Network
from roadrisk.site import Site
from roadrisk.store.tables.measures import measures
from roadrisk.times import iso


class NewMeasure(BaseModel):
    """A suggestion can be sent as it is; its further fields are ignored."""

    model_config = ConfigDict(allow_inf_nan=False)

    kind: Measure
    section_id: str
    speed_limit_kmh: float | None = Field(None, gt=0, le=200)
    sign_text: Remark | None = None
    alarm_id: int | None = Field(None, ge=1, le=2**31 - 1)
    note: Remark | None = None
    minutes: int | None = Field(None, ge=1, le=525_600, description="It ends by itself after this.")


class RecordedMeasure(BaseModel):
    id: int
    kind: Measure
    section_id: str
    active: bool
    start_time: Time
    end_time: Time | None
    speed_limit_kmh: float | None
    sign_text: str | None
    alarm_id: int | None
    note: str | None
    started_by: str | None
    ended_by: str | None


def start_measure(site: Site, new: NewMeasure, actor: str) -> RecordedMeasure:
    """A section has one measure of a kind at a time.

    The same one again only renews its `minutes`, so a controller may repeat a request; one with
    another limit or text replaces it.
    """
    network, now = site.network(), site.now()
    key = network.key_of(new.section_id)
    if new.alarm_id is not None:
        get_alarm(site, new.alarm_id)
    end_time = None if new.minutes is None else now + 60 * new.minutes
    running = _in_force(now) & (measures.c.section_key == key) & (measures.c.kind == new.kind)
    same = (measures.c.speed_limit_kmh == new.speed_limit_kmh) & (
        measures.c.sign_text == new.sign_text
    )
    with site.db.write("measures") as connection:
        renew = measures.update().where(running & same).values(end_time=end_time)
        row = connection.execute(renew.returning(measures)).first()
        if row is None:
            connection.execute(measures.update().where(running).values(_ended(now, actor)))
            values = new.model_dump(exclude={"section_id", "minutes"})
            insert = measures.insert().values(
                **values, section_key=key, start_time=now, end_time=end_time, started_by=actor
            )
            row = connection.execute(insert.returning(measures)).one()
    return _shown(row, site, network)


def end_measure(site: Site, measure_id: int, actor: str) -> RecordedMeasure:
    network, now = site.network(), site.now()
    this = measures.c.id == measure_id
    with site.db.write("measures") as connection:
        end = measures.update().where(this & _in_force(now)).values(_ended(now, actor))
        if (row := connection.execute(end.returning(measures)).first()) is not None:
            return _shown(row, site, network)
        row = connection.execute(sa.select(measures).where(this)).first()
    if row is None:
        raise NotFound(f"There is no measure {measure_id}.")
    by = f" by {row.ended_by}" if row.ended_by else ""
    raise Conflict(f"Measure {measure_id} was ended{by} at {iso(row.end_time, site.zone)}.")


def find_measures(
    site: Site,
    sections: Collection[int] | None = None,
    active_only: bool = True,
    offset: int = 0,
    limit: int | None = None,
) -> list[RecordedMeasure]:
    """Newest first, on the sections with these keys or on all."""
    query = sa.select(measures).order_by(measures.c.id.desc()).offset(offset).limit(limit)
    if sections is not None:
        query = query.where(measures.c.section_key.in_(sections))
    if active_only:
        query = query.where(_in_force(site.now()))
    with site.db.read() as connection:
        rows = connection.execute(query).all()
    if not rows:
        return []
    network = site.network()
    return [_shown(row, site, network) for row in rows]


def _in_force(now: int) -> sa.ColumnElement[bool]:
    return measures.c.end_time.is_(None) | (measures.c.end_time > now)


def _ended(now: int, actor: str) -> dict[str, Any]:
    return {"end_time": now, "ended_by": actor}


def _shown(row: sa.Row[Any], site: Site, network: Network) -> RecordedMeasure:
    worded = {
        "section_id": network.section_ids[row.section_key],
        "active": row.end_time is None or row.end_time > site.now(),
        "start_time": iso(row.start_time, site.zone),
        "end_time": None if row.end_time is None else iso(row.end_time, site.zone),
    }
    return RecordedMeasure.model_validate(row._asdict() | worded)
