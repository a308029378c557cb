"""IRIS's list of active incidents, in which roadworks are closures."""

from pathlib import Path

from roadrisk.batch import Batch
from roadrisk.errors import BadInput
from roadrisk.feeds import xml
from roadrisk.feeds.collecting import Collector, Row
from roadrisk.feeds.following import Sighting, follow
from roadrisk.feeds.format import ReadOptions
from roadrisk.feeds.iris.stamps import parse_stamp
from roadrisk.feeds.values import number
from roadrisk.kinds import Kind

_TYPES = {"INCIDENT_CRASH": "crash", "INCIDENT_STALL": "breakdown", "INCIDENT_HAZARD": "hazard"}
_ROADWORK = "INCIDENT_ROADWORK"


def read_incidents(path: Path, kind: Kind, published: int, options: ReadOptions) -> Batch:
    found = Collector(kind, path, published)
    sightings = []
    for event in xml.records(path, "incident"):
        if (event.get("event_type") == _ROADWORK) != (kind is Kind.CLOSURES):
            continue
        try:
            sightings.append(Sighting(_row(event, kind, published, options), published))
        except BadInput as error:
            found.refuse(xml.line_of(event), f"event_date {error}")
    found.rows = follow("iris", kind, sightings, options, published, complete=True)
    return found.batch()


def _row(event: xml.Element, kind: Kind, published: int, options: ReadOptions) -> Row:
    time = parse_stamp(event.get("event_date", ""), options.zone)
    lane_type = event.get("lane_type", "Mainline").capitalize()
    # The first and last marks are the shoulders. A ramp's lanes are not the carriageway's.
    impact = event.get("impact", "")
    blocked = impact[1:-1].count("!") if lane_type == "Mainline" else 0
    words = (event.get("detail"), lane_type.replace("Mainline", ""), event.get("location"))
    row: Row = {
        "line": xml.line_of(event),
        "time": time,
        "end_time": max(time, published) if event.get("cleared") == "true" else None,
        "road": event.get("road"),
        "direction": event.get("dir"),
        "lat": number(event.get("lat")),
        "lon": number(event.get("lon")),
        "description": ", ".join(filter(None, words)) or None,
    }
    if kind is Kind.CLOSURES:
        return row | {"closure_id": event.get("name", ""), "lanes_closed": blocked}
    return row | {
        "incident_id": event.get("name", ""),
        "type": _TYPES.get(event.get("event_type", ""), "other"),
        "verified": event.get("confirmed") != "false",
        "lanes_blocked": blocked if impact else None,
        "replaces": event.get("replaces"),
    }
