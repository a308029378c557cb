"""Alarms and their events as tables."""

from collections.abc import Iterator, Sequence
from typing import Any

import polars as pl
import sqlalchemy as sa

from roadrisk.alarms.record import Record
from roadrisk.alarms.shapes import shown
from roadrisk.site import Site
from roadrisk.store.tables.alarms import alarm_events, alarms

_ROWS_AT_ONCE = 5000
_TIME = pl.Datetime("us", "UTC")
_ALARM_COLUMNS = pl.Schema(
    {
        "alarm_id": pl.Int64(),
        "time": _TIME,
        "closed_time": _TIME,
        **dict.fromkeys(("kind", "state", "section_id", "section_ids"), pl.String()),
        **dict.fromkeys(("probability", "threshold", "relative_risk"), pl.Float64()),
        "model_version": pl.Int64(),
        **dict.fromkeys(("answered_by", "cause", "message", "reasons"), pl.String()),
    }
)
_EVENT_COLUMNS = pl.Schema(
    {
        **dict.fromkeys(("number", "alarm_id", "time"), pl.Int64()),
        **dict.fromkeys(("transition", "actor", "note"), pl.String()),
    }
)


def frames(site: Site, start: int | None, end: int | None) -> Iterator[pl.DataFrame]:
    """One row for each alarm raised in the range, as it stands now."""
    network = site.network()
    query = sa.select(alarms).where(*_within(alarms.c.raised_time, start, end))
    for rows in _pieces(site, query, alarms.c.id):
        values = []
        for record in map(Record.from_row, rows):
            alarm = shown(record, network, site.zone)
            flat = {
                "alarm_id": alarm.id,
                "time": record.raised_time * 10**6,
                "closed_time": record.closed_time and record.closed_time * 10**6,
                "section_ids": "; ".join(alarm.section_ids) or None,
                "reasons": "; ".join(reason.text for reason in alarm.reasons) or None,
            }
            values.append(alarm.model_dump(mode="json") | flat)
        yield pl.DataFrame(
            {name: [row[name] for row in values] for name in _ALARM_COLUMNS}, _ALARM_COLUMNS
        )


def event_frames(site: Site, start: int | None, end: int | None) -> Iterator[pl.DataFrame]:
    """One row for each event in the range: who did what, when and why."""
    query = sa.select(*(alarm_events.c[name] for name in _EVENT_COLUMNS))
    query = query.where(*_within(alarm_events.c.time, start, end))
    for rows in _pieces(site, query, alarm_events.c.number):
        frame = pl.DataFrame([tuple(row) for row in rows], _EVENT_COLUMNS, orient="row")
        yield frame.with_columns((pl.col("time") * 10**6).cast(_TIME))


def _within(
    time: sa.ColumnElement[int], start: int | None, end: int | None
) -> Iterator[sa.ColumnElement[bool]]:
    if start is not None:
        yield time >= start
    if end is not None:
        yield time < end


def _pieces(
    site: Site, query: sa.Select[*tuple[Any, ...]], key: sa.Column[int]
) -> Iterator[Sequence[sa.Row[*tuple[Any, ...]]]]:
    """Short reads in the order of `key`, the first column. The first piece may be empty."""
    last = 0
    while True:
        with site.db.read() as connection:
            piece = query.where(key > last).order_by(key).limit(_ROWS_AT_ONCE)
            rows = connection.execute(piece).all()
        yield rows
        if len(rows) < _ROWS_AT_ONCE:
            return
        last = rows[-1][0]
