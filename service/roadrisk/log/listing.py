"""Looking incidents up, for people."""

from dataclasses import dataclass
from enum import StrEnum

import polars as pl
import sqlalchemy as sa

from roadrisk.errors import NotFound
from roadrisk.log.incidents import as_incidents, follow_merge_rule, read_reports
from roadrisk.site import Site
from roadrisk.store.tables.log import incident_actions, incidents
from roadrisk.times import DAY_S, HOUR_S

_LONGEST_OPEN_S = 30 * DAY_S


class State(StrEnum):
    OPEN = "open"
    CLOSED = "closed"
    DISMISSED = "dismissed"


@dataclass(frozen=True)
class Search:
    """None does not narrow it, except that dismissed incidents come only when asked for."""

    start: int | None = None
    end: int | None = None
    state: State | None = None
    verified: bool | None = None
    type: str | None = None
    section_id: str | None = None
    road: str | None = None


def find_incidents(site: Site, search: Search, offset: int, limit: int) -> pl.DataFrame:
    """The newest first, each with its `state`."""
    follow_merge_rule(site)
    wanted = sa.select(incidents.c.incident_id).where(*_conditions(site, search))
    page = wanted.order_by(incidents.c.time.desc(), incidents.c.incident_id)
    with site.db.read() as connection:
        ids = connection.scalars(page.offset(offset).limit(limit)).all()
        reports = read_reports(
            connection, incidents.c.incident_id.in_(ids) | incidents.c.merged_into.in_(ids)
        )
    found = with_state(site, as_incidents(reports))
    return found.sort("time", "incident_id", descending=[True, False])


def reports_of(connection: sa.Connection, report_id: str) -> pl.DataFrame:
    """Every report of the incident to which this one belongs, the first first."""
    first = sa.func.coalesce(incidents.c.merged_into, incidents.c.incident_id)
    head = connection.scalar(sa.select(first).where(incidents.c.incident_id == report_id))
    if head is None:
        raise NotFound(f"There is no incident {report_id[:100]!r}.")
    return read_reports(
        connection, (incidents.c.incident_id == head) | (incidents.c.merged_into == head)
    )


def actions_on(connection: sa.Connection, report_ids: list[str]) -> list[sa.RowMapping]:
    """Who did what, oldest first; an action on several reports at once is given once."""
    taken = sa.select(incident_actions).where(incident_actions.c.incident_id.in_(report_ids))
    once: dict[tuple[object, ...], sa.RowMapping] = {}
    for row in connection.execute(taken.order_by(incident_actions.c.number)).mappings():
        once.setdefault((row.time, row.actor, row.action, row.note, *row.changes["set"]), row)
    return list(once.values())


def with_state(site: Site, found: pl.DataFrame) -> pl.DataFrame:
    until = pl.col("end_time").fill_null(pl.col("time") + _open_for_s(site))
    state = (
        pl.when(pl.col("dismissed_time").is_not_null())
        .then(pl.lit(State.DISMISSED.value))
        .when(until > site.now())
        .then(pl.lit(State.OPEN.value))
        .otherwise(pl.lit(State.CLOSED.value))
    )
    return found.with_columns(state=state)


def _open_for_s(site: Site) -> int:
    return round(site.settings.log.open_for_h * HOUR_S)


def _conditions(site: Site, search: Search) -> list[sa.ColumnElement[bool]]:
    """The search as SQL over first reports, by the rules of `as_incidents` and `with_state`."""
    first, report = incidents.c, incidents.alias("report").c
    its_own = (report.incident_id == first.incident_id) | (report.merged_into == first.incident_id)

    def any_report(condition: sa.ColumnElement[bool]) -> sa.ColumnElement[bool]:
        return sa.exists().where(its_own, condition)

    where: list[sa.ColumnElement[bool]] = [
        first.merged_into.is_(None),
        first.dismissed_time.is_not(None)
        if search.state is State.DISMISSED
        else first.dismissed_time.is_(None),
    ]
    if search.start is not None:
        where.append(first.time >= search.start)
    if search.end is not None:
        where.append(first.time < search.end)
    if search.state in (State.OPEN, State.CLOSED):
        ends = sa.func.coalesce(report.end_time, report.time + report.duration_min * 60)
        last_end = sa.select(sa.func.max(ends)).where(its_own).scalar_subquery()
        is_open = sa.func.coalesce(last_end, first.time + _open_for_s(site)) > site.now()
        where.append(is_open if search.state is State.OPEN else ~is_open)
    if search.state is State.OPEN:
        # Spares the console's frequent question a walk through years of log.
        where.append(first.time > site.now() - max(_LONGEST_OPEN_S, _open_for_s(site)))
    if search.verified is not None:
        verified = any_report(report.verified == sa.true())
        where.append(verified if search.verified else ~verified)
    if search.type is not None:
        typed = sa.select(report.type).where(its_own, report.type.is_not(None))
        ranked = typed.order_by(report.type != "crash", report.time, report.incident_id).limit(1)
        where.append(sa.func.coalesce(ranked.scalar_subquery(), "other") == search.type.lower())
    if search.section_id is not None:
        where.append(first.section_key == site.network().key_of(search.section_id))
    if search.road is not None:
        sections = site.network().sections.filter(pl.col("road") == search.road)
        where.append(first.section_key.in_(sections["key"].to_list()) | (first.road == search.road))
    return where
