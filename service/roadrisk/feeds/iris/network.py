"""The IRIS network file: corridors of nodes, in the order that traffic passes them."""

import math
from collections.abc import Iterator
from pathlib import Path

from roadrisk.batch import Batch
from roadrisk.feeds import xml
from roadrisk.feeds.collecting import Collector
from roadrisk.feeds.corridors import Corridor, Station, network_batches
from roadrisk.feeds.values import KM_PER_MILE, number, whole
from roadrisk.kinds import Kind

_KM_PER_DEGREE = 111.195
_DEFAULT_LIMIT_MPH = "55"


def read_network(path: Path) -> Iterator[Batch]:
    found = Collector(Kind.SECTIONS, path)
    corridors = [_corridor(element, found) for element in xml.records(path, "corridor")]
    return network_batches(corridors, found, path)


def _corridor(element: xml.Element, found: Collector) -> Corridor:
    """The file has no kilometres, so they are measured from the corridor's first node."""
    shape: list[tuple[float, float, float]] = []
    stations = []
    for node in element.iterchildren("{*}r_node"):
        lon, lat = number(node.get("lon")), number(node.get("lat"))
        if lon is None or lat is None or lon == lat == 0:
            if _is_station(node):
                found.refuse(xml.line_of(node), f"station {node.get('station_id')} has no place")
            continue
        km = shape[-1][0] + _distance_km(shape[-1][1:], (lon, lat)) if shape else 0.0
        shape.append((km, lon, lat))
        if _is_station(node):
            stations.append(_station(node, km))
    return Corridor(element.get("route", ""), element.get("dir", ""), False, stations, shape)


def _is_station(node: xml.Element) -> bool:
    return (
        bool(node.get("station_id"))
        and node.get("n_type", "Station") == "Station"
        and node.get("active") != "f"
        and node.get("abandoned") != "t"
    )


def _station(node: xml.Element, km: float) -> Station:
    detectors = tuple(
        (detector.get("name", ""), whole(detector.get("lane")) or None)
        for detector in node.iterchildren("{*}detector")
        if not detector.get("category") and detector.get("abandoned") != "t"
    )
    limit_kmh = number(node.get("s_limit", _DEFAULT_LIMIT_MPH), KM_PER_MILE)
    return Station(
        station_id=node.get("station_id", ""),
        km=km,
        name=node.get("label") or None,
        lanes=whole(node.get("lanes")),
        detectors=detectors,
        line=xml.line_of(node),
        speed_limit_kmh=round(limit_kmh) if limit_kmh else None,
    )


def _distance_km(start: tuple[float, float], end: tuple[float, float]) -> float:
    east = (end[0] - start[0]) * math.cos(math.radians(start[1]))
    return math.hypot(east, end[1] - start[1]) * _KM_PER_DEGREE
