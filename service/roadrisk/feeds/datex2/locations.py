"""Where a DATEX II record is, from whichever of the many ways of saying so it uses."""

import math
from dataclasses import dataclass

from roadrisk.feeds import xml
from roadrisk.feeds.values import number

_COMPASS = {
    "northBound": "N",
    "northEastBound": "NE",
    "eastBound": "E",
    "southEastBound": "SE",
    "southBound": "S",
    "southWestBound": "SW",
    "westBound": "W",
    "northWestBound": "NW",
}
_BEARINGS = {word: 45.0 * turn for turn, word in enumerate(_COMPASS)}
_COMPASS_FIELDS = (
    "tpegDirection",
    "directionBoundAtPoint",
    "directionBoundOnLinearSection",
    "directionAtPoint",
    "directionOnLinearSection",
    "measurementSide",
)
_ALONG_THE_KM = {"aligned": "positive", "opposite": "negative"}
_HOLDERS = ("groupOfLocations", "locationReference", "measurementSiteLocation", "pertinentLocation")


@dataclass(frozen=True, slots=True)
class Location:
    lat: float | None = None
    lon: float | None = None
    bearing: float | None = None
    road: str | None = None
    direction: str | None = None
    km: float | None = None
    end_km: float | None = None


def locate(record: xml.Element) -> Location:
    """The place of a situation record, a site or its values; of a stretch, its start."""
    place = xml.first(record, *_HOLDERS)
    if place is None:
        return Location()
    path = _path(place)
    lat, lon = _point(xml.first(place, "locationForDisplay", "coordinatesForDisplay")) or (
        path[0] if path else _point(place) or (None, None)
    )
    compass = next(
        (word for name in _COMPASS_FIELDS for word in xml.texts(record, name) if word in _COMPASS),
        "",
    )
    bearings = (
        number(xml.text(place, "bearing")),
        _BEARINGS.get(compass),
        _bearing(path),
        number(xml.text(place, "openlrBearing")),
    )
    relative = xml.text(place, "directionRelativeAtPoint", "directionRelativeOnLinearSection")
    start, end = xml.first(place, "from", "fromPoint"), xml.first(place, "to", "toPoint")
    return Location(
        lat=lat,
        lon=lon,
        bearing=next((bearing for bearing in bearings if bearing is not None), None),
        road=xml.text(place, "roadNumber", "roadName") or _worded(place, "roadName"),
        direction=xml.text(place, "tpegDirectionRoad")
        or _COMPASS.get(compass)
        or _ALONG_THE_KM.get(relative or ""),
        km=_km(place if start is None else start),
        end_km=None if end is None else _km(end),
    )


def _worded(place: xml.Element, name: str) -> str | None:
    return xml.text(xml.first(place, name), "value")


def _point(element: xml.Element | None) -> tuple[float, float] | None:
    lat, lon = number(xml.text(element, "latitude")), number(xml.text(element, "longitude"))
    return None if lat is None or lon is None or lat == lon == 0 else (lat, lon)


def _path(place: xml.Element) -> list[tuple[float, float]]:
    """The first points of a stretch, in the order of travel."""
    listed = xml.first(place, "gmlLineString")
    if listed is not None:
        step = 3 if listed.get("srsDimension") == "3" else 2
        values = [number(word) for word in (xml.text(listed, "posList") or "").split()[: 4 * step]]
        pairs = zip(values[::step], values[1::step], strict=False)
        return [(lat, lon) for lat, lon in pairs if lat is not None and lon is not None]
    ends = (
        _point(xml.first(place, "from", "start", "linearCoordinatesStartPoint")),
        _point(xml.first(place, "to", "end", "linearCoordinatesEndPoint")),
    )
    return [point for point in ends if point is not None]


def _bearing(path: list[tuple[float, float]]) -> float | None:
    if len(path) < 2 or path[0] == path[-1]:
        return None
    (lat, lon), (next_lat, next_lon) = path[0], path[-1]
    east = (next_lon - lon) * math.cos(math.radians(lat))
    return round(math.degrees(math.atan2(east, next_lat - lat))) % 360


def _km(place: xml.Element) -> float | None:
    if (stated := number(xml.text(place, "kilometerPoint"))) is not None:
        return stated
    for distance in place.iter("{*}distanceAlongLinearElement", "{*}fromPoint", "{*}toPoint"):
        # The other kind of distance counts from a marker post whose own place we do not know.
        if xml.schema_type(distance) == "DistanceFromLinearElementStart":
            return number(xml.text(distance, "distanceAlong"), 0.001)
    return None
