"""Linking the several reports of one incident to the first of them."""

import zlib
from collections import defaultdict, deque

import polars as pl
import sqlalchemy as sa

from roadrisk.network.naming import direction_key, road_key
from roadrisk.settings.log import LogSettings
from roadrisk.store.bulk import read_frame
from roadrisk.store.marks import read_mark, set_mark
from roadrisk.store.tables.log import incidents
from roadrisk.store.tables.site import sections
from roadrisk.times import DAY_S

LOG_LOCK = "log"

_RULE = "merge_rule"
_REPLACED_WITHIN_S = 7 * DAY_S


def first_reports(reports: pl.DataFrame, rule: LogSettings, since: int | None = None) -> pl.Series:
    """For reports in order of time, the id of their incident's first report; null on that one.

    A report joins the incident whose id it `replaces`; or else the nearest whose first report is
    on its `carriageway` and close in `km` and `time`. Those before `since` keep `merged_into`.
    """
    within_s, within_km = rule.merge_within_min * 60, rule.merge_within_km + 1e-9
    family_of = _families(reports.drop_nulls("replaces"))
    by_family: dict[tuple[str, bool], str] = {}
    recent: dict[tuple[str, bool], deque[tuple[int, float, str]]] = defaultdict(deque)
    links: list[str | None] = []
    columns = ("incident_id", "time", "carriageway", "km", "dismissed", "merged_into")
    for report, time, carriageway, km, dismissed, first in reports.select(columns).iter_rows():
        # A dismissed incident keeps its own reports, and must not swallow a real one.
        family, nearby = (family_of.get(report, report), dismissed), recent[carriageway, dismissed]
        while nearby and nearby[0][0] < time - within_s:
            nearby.popleft()
        comparable = carriageway is not None and km is not None and within_s > 0
        if since is None or time >= since:
            first = by_family.get(family)
            if first is None and comparable and nearby:
                apart_km, nearest = min((abs(km - at_km), head) for _, at_km, head in nearby)
                first = nearest if apart_km <= within_km else None
        if first is None and comparable:
            nearby.append((time, km, report))
        if report in family_of:
            by_family.setdefault(family, first or report)
        links.append(first)
    return pl.Series("merged_into", links, pl.String)


def _families(replacing: pl.DataFrame) -> dict[str, str]:
    """One name for all the ids that a chain of replacements ties together."""
    parent: dict[str, str] = {}

    def root(report: str) -> str:
        while (above := parent.setdefault(report, report)) != report:
            parent[report] = parent[above]
            report = above
        return report

    for report, earlier in replacing.select("incident_id", "replaces").iter_rows():
        parent[root(report)] = root(earlier)
    return {report: root(report) for report in list(parent)}


def merged_by(connection: sa.Connection, rule: LogSettings) -> bool:
    """Whether the stored links follow this rule."""
    return read_mark(connection, _RULE) in (None, _fingerprint(rule))


def merge_reports(connection: sa.Connection, rule: LogSettings, since: int | None = None) -> int:
    """Link the reports from `since` on afresh, and count those newly merged. Hold `LOG_LOCK`."""
    since = since if merged_by(connection, rule) else None
    set_mark(connection, _RULE, _fingerprint(rule))
    query = sa.select(
        *incidents.c["incident_id", "time", "replaces", "merged_into"],
        sa.func.coalesce(sections.c.road, incidents.c.road).label("road"),
        sa.func.coalesce(sections.c.direction, incidents.c.direction).label("direction"),
        sa.func.coalesce(incidents.c.placed_km, incidents.c.km).label("km"),
        incidents.c.dismissed_time,
    ).outerjoin_from(incidents, sections)
    if since is not None:
        query = query.where(incidents.c.time >= since - _REPLACED_WITHIN_S)
    reports = (
        read_frame(connection, query)
        .with_columns(
            carriageway=road_key(pl.col("road")) + " " + direction_key(pl.col("direction")),
            dismissed=pl.col("dismissed_time").is_not_null(),
        )
        .sort("time", pl.col("replaces").is_not_null(), "incident_id")
    )
    relinked = reports.with_columns(first=first_reports(reports, rule, since)).filter(
        pl.col("first").ne_missing(pl.col("merged_into"))
    )
    if relinked.height:
        connection.execute(
            incidents.update()
            .where(incidents.c.incident_id == sa.bindparam("report"))
            .values(merged_into=sa.bindparam("first")),
            relinked.select("first", report="incident_id").to_dicts(),
        )
    return relinked["merged_into"].null_count()


def _fingerprint(rule: LogSettings) -> int:
    return zlib.crc32(f"{rule.merge_within_km:g} {rule.merge_within_min:g}".encode())
