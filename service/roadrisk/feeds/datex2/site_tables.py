"""Measurement site tables: read once, and remembered for the measurements that cite them."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from roadrisk.feeds import xml
from roadrisk.feeds.datex2.layouts import Layout, Meaning, Vehicles
from roadrisk.feeds.datex2.locations import Location, locate
from roadrisk.feeds.datex2.publication import MEASURED_SITE, TABLE_SITES
from roadrisk.feeds.lookups import Lookups
from roadrisk.feeds.values import number, whole

_PREFIX = "datex2 sites "
_TRAFFIC = {"trafficFlow", "trafficSpeed", "trafficConcentration", "trafficHeadway"}
_LANE_FIELDS = ("laneNumber", "laneUsage", "specificLane", "lane")
_WHOLE_CARRIAGEWAY = "allLanesCompleteCarriageway"
# Mostly empty by design: counted as lanes, they would look dead and dilute the others.
_NOT_RUNNING = {"hardShoulder", "emergencyLane", "busLane", "busStop", "layBy", "verge"}
_MAIN = {"mainCarriageway", "unspecifiedCarriageway", "flyover", "underpass"}
_HEAVY_TYPES = {"lorry", "bus", "articulatedVehicle", "tanker", "heavyGoodsVehicle", "heavyVehicle"}
# Where the Dutch classes of goods vehicles start; England's start at 6.6 m.
_HEAVY_FROM_M = 5.6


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
    has_measurements = False
    for record in xml.records(path, *TABLE_SITES, MEASURED_SITE):
        has_measurements |= xml.local_name(record) == MEASURED_SITE
        table, site_id = record.getparent(), record.get("id")
        if table is None or not site_id:
            continue
        layout, carriageways = _layout(record), set(xml.texts(record, "carriageway"))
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


def _layout(record: xml.Element) -> Layout:
    entries = {
        index: fields
        for entry in record.iterchildren("{*}measurementSpecificCharacteristics")
        if (index := whole(entry.get("index"))) is not None
        and (fields := _fields(entry)).get("specificMeasurementValueType") in _TRAFFIC
    }
    names = _lane_names(record, list(entries.values()))
    lanes = _numbered(names)
    return {
        index: Meaning(lanes[name], _vehicles(fields), whole(fields.get("period")) or None)
        for (index, fields), name in zip(entries.items(), names, strict=True)
        if name in lanes
    }


def _lane_names(record: xml.Element, entries: list[dict[str, str]]) -> list[str]:
    """The lane of each entry: as it says, or else as the site's place or their order tells."""
    stated = [next(filter(None, map(fields.get, _LANE_FIELDS)), None) for fields in entries]
    if any(stated):
        return [(name or _WHOLE_CARRIAGEWAY).removeprefix("lane") for name in stated]
    # Switzerland makes each lane a site of its own.
    place = xml.first(record, "measurementSiteLocation")
    own = next(filter(None, (xml.texts(place, name) for name in _LANE_FIELDS)), [])
    if len(own) == 1:
        return [own[0].removeprefix("lane")] * len(entries)
    seen, turns = Counter[tuple[tuple[str, str], ...]](), []
    for fields in entries:
        seen[tuple(fields.items())] += 1
        turns.append(seen[tuple(fields.items())])
    # Entries that say just the same can only differ by their lane.
    by_lane = max(turns, default=1) > 1
    return [str(turn) if by_lane else _WHOLE_CARRIAGEWAY for turn in turns]


def _fields(entry: xml.Element) -> dict[str, str]:
    """The entry's leaves by name; of its length bounds, the lower one as `longerThan`."""
    fields: dict[str, str] = {}
    for leaf in entry.iterdescendants():
        if leaf.text and (words := leaf.text.strip()):
            name = xml.local_name(leaf)
            if name == "vehicleLength" and "greater" in fields.get("comparisonOperator", ""):
                fields["longerThan"] = words
            fields[name] = words
    return fields


def _vehicles(fields: dict[str, str]) -> Vehicles:
    if "vehicleLength" in fields:
        heavy = (number(fields.get("longerThan")) or 0) >= _HEAVY_FROM_M
    elif fields.get("vehicleType", "anyVehicle") != "anyVehicle":
        heavy = fields["vehicleType"] in _HEAVY_TYPES
    else:
        return Vehicles.ALL
    return Vehicles.HEAVY if heavy else Vehicles.LIGHT


def _numbered(names: list[str]) -> dict[str, int | None]:
    """The running lanes by number; the whole carriageway counts only where there are none."""
    lanes = [
        name for name in dict.fromkeys(names) if name not in {*_NOT_RUNNING, _WHOLE_CARRIAGEWAY}
    ]
    if not lanes:
        return {_WHOLE_CARRIAGEWAY: None}
    numbers = {name: lane for name in lanes if (lane := whole(name))}
    for name in lanes:
        numbers.setdefault(name, max(numbers.values(), default=0) + 1)
    return dict(numbers)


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
