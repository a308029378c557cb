"""The events that models are fitted on and scored against."""

import polars as pl

from roadrisk.log.incidents import SIZES, as_incidents, follow_merge_rule, read_reports
from roadrisk.site import Site
from roadrisk.store.tables.log import incidents

_PLACE = ("section_key", "road", "direction", "km", "lat", "lon")
_COLUMNS = ("incident_id", "time", "type", *_PLACE, "duration_min", *SIZES, "reports")


def delay_s(site: Site) -> int:
    return round(site.settings.log.delay_min * 60)


def read_events(site: Site, start: int | None = None, end: int | None = None) -> pl.DataFrame:
    """One row for each verified, merged incident in the range, in order of time.

    `time` is epoch seconds, less the log's known delay. Later reports than `end` are not
    looked at, so nothing after it can change the result. A null size is unknown, not zero.
    """
    follow_merge_rule(site)
    delay = delay_s(site)
    where = [incidents.c.dismissed_time.is_(None)]
    bounds = [incidents.c.time >= start + delay] if start is not None else []
    bounds += [incidents.c.time < end + delay] if end is not None else []
    with site.db.read() as connection:
        reports = read_reports(connection, *where, *bounds)
    events = as_incidents(reports).filter("verified")
    return events.with_columns(pl.col("time") - delay).select(_COLUMNS)
