"""Alarms as GeoJSON (RFC 7946)."""

from itertools import zip_longest
from math import dist
from typing import Any

import shapely

from roadrisk.alarms.shapes import Alarm
from roadrisk.network.network import Network


def line_of(alarm: Alarm, network: Network) -> list[tuple[float, float]]:
    """Longitudes and latitudes along the alarm's sections; empty where they have no geometry."""
    lines = network.lines[[network.keys[section_id] for section_id in alarm.section_ids]]
    pieces = [shapely.get_coordinates(line).tolist() for line in lines if line is not None]
    points: list[tuple[float, float]] = []
    # A file may draw a section against its traffic; joined as it is, the line would zigzag.
    for piece, following in zip_longest(pieces, pieces[1:]):
        if points:
            backwards = dist(piece[-1], points[-1]) < dist(piece[0], points[-1])
        else:
            backwards = bool(following) and _gap(piece[0], following) < _gap(piece[-1], following)
        points += [(lon, lat) for lon, lat in (piece[::-1] if backwards else piece)]
    return list(dict.fromkeys(points))


def _gap(point: list[float], piece: list[list[float]]) -> float:
    return min(dist(point, piece[0]), dist(point, piece[-1]))


def feature_collection(alarms: list[Alarm], network: Network, simulated: bool) -> dict[str, Any]:
    """An alarm with no place on the map is still there, with a null geometry."""
    features = []
    for alarm in alarms:
        line = line_of(alarm, network)
        features.append(
            {
                "type": "Feature",
                "id": alarm.id,
                "geometry": {"type": "LineString", "coordinates": line} if len(line) > 1 else None,
                "properties": alarm.model_dump(mode="json") | {"simulated": simulated},
            }
        )
    return {"type": "FeatureCollection", "features": features}
