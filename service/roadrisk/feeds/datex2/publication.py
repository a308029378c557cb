"""What a DATEX II file holds, told from its first elements, whatever it is wrapped in."""

from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from zoneinfo import ZoneInfo

from roadrisk.errors import BadInput
from roadrisk.feeds import xml
from roadrisk.times import parse_time


class Content(StrEnum):
    SITE_TABLE = "MeasurementSiteTablePublication"
    MEASUREMENTS = "MeasuredDataPublication"
    SITUATIONS = "SituationPublication"


_BY_ELEMENT = {
    "measurementSiteTable": Content.SITE_TABLE,
    "siteMeasurements": Content.MEASUREMENTS,
    "situation": Content.SITUATIONS,
}


@dataclass(frozen=True)
class Publication:
    path: Path
    content: Content
    time: str | None
    table_id: str
    # False where it holds only what has changed.
    complete: bool

    def published(self, zone: ZoneInfo) -> int | None:
        return moment(self.time, zone)


def identify(path: Path) -> Publication:
    elements = xml.head(path)
    named = {xml.local_name(element): element for element in reversed(elements)}
    root = elements[0]
    types = [xml.schema_type(element) for element in elements]
    content = next((each for each in Content if each in types), None) or next(
        (each for name, each in _BY_ELEMENT.items() if name in named), None
    )
    if content is None:
        if xml.text(root, "deliveryBreak") == "true":
            raise BadInput(
                f"{path.name} reports a delivery break: its publisher has an outage and sent "
                "no data. Try again later."
            )
        other = next((name for name in types if name.endswith("Publication")), None)
        raise BadInput(
            f"{path.name} holds {f'a {other}' if other else 'no DATEX II publication'}. "
            f"Those that can be read are {', '.join(Content)}."
        )
    table = named.get("measurementSiteTableReference")
    return Publication(
        path=path,
        content=content,
        time=xml.text(root, "publicationTime"),
        table_id="" if table is None else table.get("id", ""),
        complete=xml.text(root, "updateMethod") in (None, "snapshot"),
    )


def moment(text: str | None, zone: ZoneInfo) -> int | None:
    """A time, or None where it is absent or unreadable."""
    try:
        return None if text is None else parse_time(text, zone)
    except BadInput:
        return None


def measured_at(site: xml.Element, zone: ZoneInfo) -> int | None:
    """The stamp of a site's measurements; version 3 wraps it in an element of its own."""
    stamp = next(site.iterchildren("{*}measurementTimeDefault"), None)
    if stamp is None:
        return None
    return moment(xml.text(stamp, "timeValue") if len(stamp) else stamp.text, zone)


def site_of(site: xml.Element) -> str | None:
    reference = next(site.iterchildren("{*}measurementSiteReference"), None)
    return None if reference is None else reference.get("id") or (reference.text or "").strip()
