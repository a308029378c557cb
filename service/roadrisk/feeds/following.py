"""Follows incidents and closures through a feed that repeats them in every file.

A feed tells how things stand, not what happened: an end shows only as a flag that stays set
or as an absence, a closing message may forget the type, and files may come out of order.
"""

from dataclasses import dataclass
from typing import Any

from roadrisk.feeds.collecting import Row
from roadrisk.feeds.format import ReadOptions
from roadrisk.kinds import Kind
from roadrisk.times import DAY_S, HOUR_S

_ID = {Kind.INCIDENTS: "incident_id", Kind.CLOSURES: "closure_id"}
_REMEMBER_S = 7 * DAY_S
# After a longer silence, nobody knows when an incident that has left the feed ended.
_WATCHED_S = HOUR_S


@dataclass(frozen=True)
class Sighting:
    """One state of an event. `version` is the time of that state.

    A `faint` one no longer says what the event is, and counts only if it is already known.
    """

    row: Row
    version: int
    faint: bool = False


def follow(
    feed: str,
    kind: Kind,
    sightings: list[Sighting],
    options: ReadOptions,
    published: int,
    complete: bool,
) -> list[Row]:
    """The rows to load. In a `complete` file, an event that is no longer listed has ended.

    A polled feed gives only what changed, so that repeats never undo an operator's edits.
    """
    name = f"{feed} {kind} {options.lookups.reader}"
    before: dict[str, dict[str, Any]] = options.lookups.get(name) or {}
    known = {key: held for key, held in before.items() if held["seen"] > published - _REMEMBER_S}
    lines: dict[str, int] = {}
    for sighting in sorted(sightings, key=lambda each: each.version):
        key = sighting.row[_ID[kind]]
        held = known.get(key) or before.get(key)
        if held is None and sighting.faint:
            continue
        lines[key] = sighting.row["line"]
        known[key] = _updated(held, sighting, published)
    for key, held in known.items() if complete else ():
        if key not in lines and held["listed"] and held["seen"] < published:
            known[key] = held | {"row": _ended(kind, held, published), "listed": False}
            lines[key] = 0
    options.lookups.put(name, known)
    return [
        known[key]["row"] | {"line": line}
        for key, line in sorted(lines.items(), key=lambda item: item[1])
        if not (options.polled and key in before and before[key]["row"] == known[key]["row"])
    ]


def _updated(held: dict[str, Any] | None, sighting: Sighting, published: int) -> dict[str, Any]:
    row = {name: value for name, value in sighting.row.items() if name != "line"}
    if held is not None:
        new, old = (sighting.version, published), (held["version"], held["seen"])
        if new < old or (new == old and not held["listed"]):
            return held
        row = _merged(held["row"], row, sighting.faint)
    return {"row": row, "version": sighting.version, "seen": published, "listed": True}


def _merged(old: Row, new: Row, faint: bool) -> Row:
    told = {name: value for name, value in new.items() if value is not None}
    row = new | old | ({} if faint else told) | {"end_time": new.get("end_time")}
    if "incident_id" not in row:
        return row
    if row["type"] == "other":
        row["type"] = old["type"]
    for name in ("reported_time", "end_time"):
        if old.get(name) is not None and new.get(name) is not None:
            row[name] = min(old[name], new[name])
    # Lanes open again as an incident is cleared; what it cost is the most that it blocked.
    blocked = [
        each["lanes_blocked"] for each in (old, new) if each.get("lanes_blocked") is not None
    ]
    return row | {"lanes_blocked": max(blocked, default=None)}


def _ended(kind: Kind, held: dict[str, Any], published: int) -> Row:
    row: Row = held["row"]
    watched = published - held["seen"] <= _WATCHED_S
    if not watched and kind is Kind.INCIDENTS:
        return row
    end = published if watched else held["seen"]
    return row | {"end_time": max(row["time"], min(end, row.get("end_time") or end))}
