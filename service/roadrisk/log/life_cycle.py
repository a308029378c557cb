"""What operators do to incidents: report, verify, correct, close, dismiss and restore."""

import secrets
from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import polars as pl
import sqlalchemy as sa

from roadrisk.batch import TIME, Batch
from roadrisk.errors import BadInput, Conflict
from roadrisk.feeds.check import CLOCKS_DIFFER_S, checked
from roadrisk.kinds import Kind
from roadrisk.log.incidents import as_incidents
from roadrisk.log.listing import reports_of
from roadrisk.log.merging import LOG_LOCK, merge_reports
from roadrisk.log.storing import REPORTED, store_reports
from roadrisk.network.network import Network
from roadrisk.site import Site
from roadrisk.store.bulk import read_frame
from roadrisk.store.tables.log import incident_actions, incidents
from roadrisk.times import iso, local

_FORMAT_VERSION = 1
_TIMES = ("time", "reported_time", "end_time")
_PLACE = ("section_id", "road", "direction", "km", "lat", "lon", "bearing")


class Action(StrEnum):
    REPORT = "report"
    VERIFY = "verify"
    CORRECT = "correct"
    CLOSE = "close"
    DISMISS = "dismiss"
    RESTORE = "restore"


@dataclass(frozen=True)
class Signature:
    """Who acts, and why."""

    actor: str
    note: str | None = None


def report(site: Site, values: Mapping[str, Any], by: Signature) -> str:
    """Log a new report, by default as of now and not yet verified, and give its id."""
    now, network = site.now(), site.network()
    report_id = f"{local(now, site.zone):%Y%m%d-%H%M%S}-{secrets.token_hex(3)}"
    row = dict.fromkeys(REPORTED) | {"time": now, "reported_time": now, "verified": False}
    row |= {name: value for name, value in values.items() if value is not None}
    with site.db.write(LOG_LOCK) as connection:
        _store(site, connection, network, [row | {"incident_id": report_id}], values)
        _record(connection, report_id, Action.REPORT, by, now, {})
    return report_id


def verify(site: Site, report_id: str, by: Signature) -> None:
    _act(site, report_id, Action.VERIFY, by, {"verified": True})


def correct(site: Site, report_id: str, values: Mapping[str, Any], by: Signature) -> None:
    """Change what is said of the incident. A value of None empties its field."""
    if not values:
        raise BadInput("Give at least one field to correct.")
    _act(site, report_id, Action.CORRECT, by, dict(values))


def close(site: Site, report_id: str, end_time: int | None, by: Signature) -> None:
    end_time = site.now() if end_time is None else end_time
    _act(site, report_id, Action.CLOSE, by, {"end_time": end_time, "duration_min": None})


def dismiss(site: Site, report_id: str, by: Signature) -> None:
    """Mark it as never having happened. It is kept, but counts for nothing."""
    _act(site, report_id, Action.DISMISS, by, {"verified": False})


def restore(site: Site, report_id: str, by: Signature) -> None:
    """Undo a dismissal; the incident is then waiting to be verified."""
    _act(site, report_id, Action.RESTORE, by, {})


def _act(
    site: Site, report_id: str, action: Action, by: Signature, changes: dict[str, Any]
) -> None:
    now, network = site.now(), site.network()
    with site.db.write(LOG_LOCK) as connection:
        reports = reports_of(connection, report_id)
        incident = as_incidents(reports).row(0, named=True)
        _check_allowed(site, action, incident)
        ids = reports["incident_id"].to_list()
        if action in (Action.DISMISS, Action.RESTORE):
            dismissed_time = now if action is Action.DISMISS else None
            connection.execute(
                incidents.update()
                .where(incidents.c.incident_id.in_(ids))
                .values(dismissed_time=dismissed_time)
            )
        if action is Action.CORRECT:
            shown = reports.row(by_predicate=pl.col("incident_id") == report_id, named=True)
            changes = _implied_by(changes, shown) | changes
            # A later report's own id corrects that report alone, which is how one is split off.
            ids = ids if report_id == incident["incident_id"] else [report_id]
        given = sa.select(*incidents.c[REPORTED]).where(incidents.c.incident_id.in_(ids))
        rows = []
        for row in read_frame(connection, given).iter_rows(named=True):
            own = changes if row["incident_id"] == ids[0] else _for_later_report(row, changes)
            _record(connection, row["incident_id"], action, by, now, own)
            rows.append(row | own)
        _store(site, connection, network, rows, changes, since=incident["time"])


def _implied_by(correction: dict[str, Any], shown: dict[str, Any]) -> dict[str, Any]:
    """What else must change, lest the old place or end overrule the new or leave it in part."""
    implied: dict[str, Any] = {}
    if correction.get("lat") is not None:
        implied = dict.fromkeys(("section_id", "km"))
    elif correction.get("section_id") is not None:
        implied = dict.fromkeys(_PLACE)
    elif correction.keys() & {"road", "direction", "km"}:
        implied = {"section_id": None, "road": shown["road"], "direction": shown["direction"]}
        if correction.get("km") is not None:
            implied |= dict.fromkeys(("lat", "lon", "bearing"))
        elif shown["lat"] is None:
            implied["km"] = shown["km"]
    if correction.keys() & {"end_time", "duration_min"}:
        implied |= dict.fromkeys(("end_time", "duration_min"))
    return implied


def _for_later_report(row: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """The later reports follow the first, or their old values would show through."""
    later = {name: value for name, value in changes.items() if name != "description"}
    if "duration_min" in later:
        later["duration_min"] = None
    if later.get("time") is not None:
        # A second after the first report, which so stays the first and keeps its id.
        later["time"] += 1
    merged = row | later
    if None not in (merged["end_time"], merged["time"]) and merged["end_time"] < merged["time"]:
        later["end_time"] = None
    return later


def _check_allowed(site: Site, action: Action, incident: dict[str, Any]) -> None:
    name, dismissed = f"Incident {incident['incident_id']}", incident["dismissed_time"] is not None
    if action is Action.RESTORE and not dismissed:
        raise Conflict(f"{name} is not dismissed.")
    if action is not Action.RESTORE and dismissed:
        when = iso(incident["dismissed_time"], site.zone)
        raise Conflict(f"{name} was dismissed at {when}. Restore it first.")
    if action is Action.VERIFY and incident["verified"]:
        raise Conflict(f"{name} is already verified.")
    end_time = incident["end_time"]
    if action is Action.CLOSE and end_time is not None and end_time <= site.now():
        raise Conflict(f"{name} ended at {iso(end_time, site.zone)}. Correct it to change that.")


def _store(
    site: Site,
    connection: sa.Connection,
    network: Network,
    rows: list[dict[str, Any]],
    given: Mapping[str, Any],
    since: int | None = None,
) -> None:
    """Store the rows, unless a value that the operator has just `given` is unsound."""
    if given.get("section_id") is not None and given["section_id"] not in network.keys:
        raise BadInput(f"There is no section {given['section_id']!r}.")
    if (given.get("time") or 0) > site.now() + CLOCKS_DIFFER_S:
        raise BadInput("time is in the future; check the clock and the offset.")
    frame = pl.DataFrame(rows, infer_schema_length=None)
    frame = frame.with_columns((pl.col(_TIMES).cast(pl.Int64) * 1_000_000).cast(TIME))
    batch = checked(Batch(Kind.INCIDENTS, frame, "the request"))
    doubts = [problem for problem in batch.warnings if problem.cause.endswith("; left empty")]
    for problem in batch.refused + doubts:
        raise BadInput(f"{problem.cause.removesuffix('; left empty')}.")
    rule = site.settings.log
    earliest = store_reports(connection, network, batch.rows, rule, site.now()).earliest
    merge_reports(connection, rule, min(time for time in (earliest, since) if time is not None))


def _record(
    connection: sa.Connection,
    report_id: str,
    action: Action,
    by: Signature,
    now: int,
    changes: dict[str, Any],
) -> None:
    connection.execute(
        incident_actions.insert().values(
            incident_id=report_id,
            time=now,
            actor=by.actor,
            action=action.value,
            note=by.note,
            changes={"format": _FORMAT_VERSION, "set": changes},
        )
    )
