"""Measurement site tables: read once, and remembered for the measurements that cite them."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from roadrisk.feeds import xml
from roadrisk.feeds.datex2.characteristics import Entry, layout_of
from roadrisk.feeds.datex2.layouts import Layout, Meaning, Vehicles
from roadrisk.feeds.datex2.locations import Location, locate
from roadrisk.feeds.datex2.publication import MEASURED_SITE, TABLE_SITES
from roadrisk.feeds.lookups import Lookups

_PREFIX = "datex2 sites "
_MAIN = {"mainCarriageway", "unspecifiedCarriageway", "flyover", "underpass"}


@dataclass(frozen=True, slots=True)
class ListedSite:
    site_id: str
    line: int
    place: Location
    layout: Layout
    on_main_carriageway: bool = True


@dataclass(frozen=True)
class SiteTable:
    sites: list[ListedSite]
    has_measurements: bool
    """Version 3's container can carry a table and its measurements together."""


def read_table(path: Path, lookups: Lookups) -> SiteTable:
    """The sites of a table publication. Each table replaces the remembered one of its id."""
    tables: dict[str, list[ListedSite]] = {}
    layouts: dict[tuple[tuple[int, Meaning], ...], Layout] = {}
    entries_seen: dict[bytes, Entry] = {}
    has_measurements = False
    for record in xml.records(path, *TABLE_SITES, MEASURED_SITE):
        has_measurements |= xml.local_name(record) == MEASURED_SITE
        table, site_id = record.getparent(), record.get("id")
        if table is None or not site_id:
            continue
        layout, carriageways = (
            layout_of(record, entries_seen),
            set(xml.texts(record, "carriageway")),
        )
        site = ListedSite(
            site_id=site_id,
            line=xml.line_of(record),
            place=locate(record),
            on_main_carriageway=not carriageways or bool(carriageways & _MAIN),
            # A hundred thousand sites share a few dozen layouts.
            layout=layouts.setdefault(tuple(layout.items()), layout),
        )
        tables.setdefault(table.get("id", ""), []).append(site)
    for table_id, sites in tables.items():
        lookups.put(_PREFIX + table_id, _packed(sites))
    return SiteTable([site for sites in tables.values() for site in sites], has_measurements)


def remembered(lookups: Lookups, table_id: str) -> dict[str, ListedSite]:
    """The sites of the cited table, in whichever version we have; failing that, of every table."""
    names = lookups.names(_PREFIX)
    cited = [_PREFIX + table_id] if _PREFIX + table_id in names else names
    return {site.site_id: site for name in cited for site in _unpacked(lookups.get(name))}


def _packed(sites: list[ListedSite]) -> dict[str, Any]:
    layouts = {id(site.layout): site.layout for site in sites}
    numbers = {key: at for at, key in enumerate(layouts)}
    return {
        "layouts": [
            [[index, *meaning] for index, meaning in each.items()] for each in layouts.values()
        ],
        "sites": [
            [site.site_id, site.place.lat, site.place.lon, numbers[id(site.layout)]]
            for site in sites
        ],
    }


def _unpacked(table: dict[str, Any]) -> list[ListedSite]:
    layouts = [
        {
            index: Meaning(lane, Vehicles(vehicles), period_s)
            for index, lane, vehicles, period_s in each
        }
        for each in table["layouts"]
    ]
    return [
        ListedSite(site_id, 0, Location(lat, lon), layouts[layout])
        for site_id, lat, lon, layout in table["sites"]
    ]
