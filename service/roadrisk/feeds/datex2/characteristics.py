"""A site's entries in a table, which give the lane, class and period of each of its indexes."""

from collections import Counter
from typing import NamedTuple

from roadrisk.feeds import xml
from roadrisk.feeds.datex2.layouts import Layout, Meaning, Vehicles
from roadrisk.feeds.values import number, whole

_TRAFFIC = {"trafficFlow", "trafficSpeed", "trafficConcentration", "trafficHeadway"}
_LANE_FIELDS = ("laneNumber", "laneUsage", "specificLane", "lane")
_WHOLE_CARRIAGEWAY = "allLanesCompleteCarriageway"
# Mostly empty by design: counted as lanes, they would look dead and dilute the others.
_NOT_RUNNING = {"hardShoulder", "emergencyLane", "busLane", "busStop", "layBy", "verge"}
_HEAVY_TYPES = {"lorry", "bus", "articulatedVehicle", "tanker", "heavyGoodsVehicle", "heavyVehicle"}
# Where the Dutch classes of goods vehicles start; England's start at 6.6 m.
_HEAVY_FROM_M = 5.6
_MOST_ENTRIES_SEEN = 5000


class Entry(NamedTuple):
    position: int
    is_traffic: bool
    lane: str | None
    vehicles: Vehicles
    period_s: int | None
    says: tuple[tuple[str, str], ...]


def layout_of(record: xml.Element, seen: dict[bytes, Entry]) -> Layout:
    """`seen` spares reading again the few hundred entries that a whole country's sites share."""
    if len(seen) > _MOST_ENTRIES_SEEN:
        seen.clear()
    entries = []
    for element in record.iterchildren("{*}measurementSpecificCharacteristics"):
        if (written := xml.as_bytes(element)) not in seen:
            seen[written] = _entry(element)
        if seen[written].is_traffic:
            entries.append(seen[written])
    names = _lane_names(record, entries)
    lanes = _numbered(names)
    return {
        entry.position: Meaning(lanes[name], entry.vehicles, entry.period_s)
        for entry, name in zip(entries, names, strict=True)
        if name in lanes
    }


def _entry(element: xml.Element) -> Entry:
    fields, index = _fields(element), whole(element.get("index"))
    return Entry(
        position=index or 0,
        is_traffic=index is not None and fields.get("specificMeasurementValueType") in _TRAFFIC,
        lane=next(filter(None, map(fields.get, _LANE_FIELDS)), None),
        vehicles=_vehicles(fields),
        period_s=whole(fields.get("period")) or None,
        says=tuple(fields.items()),
    )


def _lane_names(record: xml.Element, entries: list[Entry]) -> list[str]:
    """The lane of each entry: as it says, or else as the site's place or their order tells."""
    if any(entry.lane for entry in entries):
        return [(entry.lane or _WHOLE_CARRIAGEWAY).removeprefix("lane") for entry in entries]
    # Switzerland makes each lane a site of its own.
    place = xml.first(record, "measurementSiteLocation")
    own = next(filter(None, (xml.texts(place, name) for name in _LANE_FIELDS)), [])
    if len(own) == 1:
        return [own[0].removeprefix("lane")] * len(entries)
    seen, turns = Counter[object](), []
    for entry in entries:
        seen[entry.says] += 1
        turns.append(seen[entry.says])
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
