"""What a DATEX II file holds, told from its first elements, whatever it is wrapped in."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from zoneinfo import ZoneInfo

from roadrisk.errors import BadInput
from roadrisk.feeds import xml
from roadrisk.times import parse_time

TABLE_SITES = ("measurementSiteRecord", "measurementSite")
MEASURED_SITE = "siteMeasurements"


class Content(StrEnum):
    SITE_TABLE = "MeasurementSiteTablePublication"
    MEASUREMENTS = "MeasuredDataPublication"
    SITUATIONS = "SituationPublication"


_BY_ELEMENT = {
    **dict.fromkeys(("measurementSiteTable", *TABLE_SITES), Content.SITE_TABLE),
    MEASURED_SITE: Content.MEASUREMENTS,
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


def measured_sites(path: Path) -> Iterator[xml.Element]:
    """Each site's measurements. A table in the same file is streamed past."""
    records = xml.records(path, MEASURED_SITE, *TABLE_SITES)
    return (record for record in records if xml.local_name(record) == MEASURED_SITE)


def measured_at(site: xml.Element, zone: ZoneInfo) -> int | None:
    """The latest time that a site's values state for themselves, or else the site's own."""
    for name in ("measurementOrCalculationTime", "measurementTimeDefault"):
        # Version 3 wraps a time in an element of its own, which may hold a period instead.
        texts = {
            xml.text(stamp, "timeValue", "endOfPeriod") if len(stamp) else stamp.text
            for stamp in site.iter(f"{{*}}{name}")
        }
        if times := [time for text in texts if (time := moment(text, zone)) is not None]:
            return max(times)
    return None


def site_of(site: xml.Element) -> str | None:
    reference = next(site.iterchildren("{*}measurementSiteReference"), None)
    return None if reference is None else reference.get("id") or (reference.text or "").strip()
