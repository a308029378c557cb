"""Alarms as GeoJSON (RFC 7946)."""

from typing import Any

import shapely

from roadrisk.alarms.shapes import Alarm
from roadrisk.network.network import Network


def line_of(alarm: Alarm, network: Network) -> list[tuple[float, float]]:
    """Longitudes and latitudes along the alarm's sections; empty where they have no geometry."""
    lines = network.lines[[network.keys[section_id] for section_id in alarm.section_ids]]
    points = [(lon, lat) for lon, lat in shapely.get_coordinates(lines).tolist()]
    return list(dict.fromkeys(points))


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
