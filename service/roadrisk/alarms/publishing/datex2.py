"""Alarms on the road as a DATEX II version 3 situation publication."""

import re
from functools import partial
from zoneinfo import ZoneInfo

from lxml import etree

from roadrisk.alarms.publishing.geojson import line_of
from roadrisk.alarms.shapes import Alarm
from roadrisk.network.network import Network
from roadrisk.site import Site
from roadrisk.times import CYCLE_S, iso, parse_time

_NAMESPACES = {
    "d2": "http://datex2.eu/schema/3/d2Payload",
    "com": "http://datex2.eu/schema/3/common",
    "sit": "http://datex2.eu/schema/3/situation",
    "loc": "http://datex2.eu/schema/3/locationReferencing",
    "xsi": "http://www.w3.org/2001/XMLSchema-instance",
}
_TYPE = f"{{{_NAMESPACES['xsi']}}}type"
_LONGEST_TEXT = 1024
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")

Element = etree._Element


def publication(site: Site, alarms: list[Alarm], cycle_time: int, valid_until: int) -> bytes:
    """A full snapshot: a situation that is no longer in it has ended."""
    root = etree.Element(
        f"{{{_NAMESPACES['d2']}}}payload",
        {_TYPE: "sit:SituationPublication", "lang": "en", "modelBaseVersion": "3"},
        nsmap=_NAMESPACES,
    )
    _add(root, "com:publicationTime", iso(site.now(), site.zone))
    creator = _add(root, "com:publicationCreator")
    _add(creator, "com:country", site.settings.alarms.datex_country.lower())
    _add(creator, "com:nationalIdentifier", site.settings.site.name)
    network = site.network()
    status = "test" if site.settings.site.simulated else "real"
    for alarm in alarms:
        situation = _add(root, "sit:situation", id=f"roadrisk-{alarm.id}")
        _add(situation, "sit:headerInformation/com:informationStatus", status)
        _locate(_record(situation, alarm, cycle_time, valid_until, site.zone), alarm, network)
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def _record(
    situation: Element, alarm: Alarm, cycle_time: int, valid_until: int, zone: ZoneInfo
) -> Element:
    # Not an Accident: a reader that overlooks "riskOf" would tell drivers of a crash.
    record = _add(
        situation,
        "sit:situationRecord",
        kind="sit:GenericSituationRecord",
        id=f"roadrisk-{alarm.id}-1",
        # Each cycle moves the end of its validity, which a reader takes only from a new version.
        version=str(alarm.version + cycle_time // CYCLE_S),
    )
    add = partial(_add, record)
    add("sit:situationRecordCreationTime", alarm.time)
    changed = max(parse_time(alarm.changed_time, zone), cycle_time)
    add("sit:situationRecordVersionTime", iso(changed, zone))
    add("sit:probabilityOfOccurrence", "riskOf")
    validity = add("sit:validity")
    _add(validity, "com:validityStatus", "definedByValidityTimeSpec")
    period = _add(validity, "com:validityTimeSpecification")
    _add(period, "com:overallStartTime", alarm.time)
    _add(period, "com:overallEndTime", iso(valid_until, zone))
    lost = ["Its sections have no fresh traffic data."] if alarm.data_lost else []
    for text in (alarm.message, *(reason.text for reason in alarm.reasons), *lost):
        add("sit:nonGeneralPublicComment/sit:comment/com:values/com:value", text, lang="en")
    return record


def _locate(record: Element, alarm: Alarm, network: Network) -> None:
    location = _add(record, "sit:locationReference", kind="loc:SingleRoadLinearLocation")
    if len(line := line_of(alarm, network)) > 1:
        lon, lat = line[len(line) // 2]
        display = _add(location, "loc:coordinatesForDisplay")
        _add(display, "loc:latitude", f"{lat:.6f}")
        _add(display, "loc:longitude", f"{lon:.6f}")
        positions = _add(location, "loc:gmlLineString/loc:posList")
        positions.text = " ".join(f"{lat:.6f} {lon:.6f}" for lon, lat in line)

    start_km, end_km = alarm.start_km or 0, alarm.end_km or 0
    stretch = _add(location, "loc:linearWithinLinearElement")
    heading = "aligned" if end_km >= start_km else "opposite"
    _add(stretch, "loc:directionRelativeOnLinearSection", heading)
    _add(stretch, "loc:linearElement/loc:roadNumber", alarm.road)
    for name, km in (("loc:fromPoint", start_km), ("loc:toPoint", end_km)):
        point = _add(stretch, name, kind="loc:DistanceFromLinearElementStart")
        _add(point, "loc:distanceAlong", f"{1000 * km:.0f}")
    _add(record, "sit:genericSituationRecordName", "incidentRisk")


def _add(
    parent: Element, path: str, text: str | None = None, kind: str | None = None, **attributes: str
) -> Element:
    """Append a chain of new elements; the text, the type and the attributes go on the last."""
    for name in path.split("/"):
        prefix, local = name.split(":")
        parent = etree.SubElement(parent, f"{{{_NAMESPACES[prefix]}}}{local}")
    for name, value in (attributes if kind is None else {_TYPE: kind, **attributes}).items():
        parent.set(name, value)
    if text is not None:
        parent.text = _NOT_XML.sub(" ", text)[:_LONGEST_TEXT]
    return parent
