"""Adds a site's values up to one reading a lane, without counting a class and its total twice."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from roadrisk.feeds.collecting import Row
from roadrisk.feeds.datex2.layouts import Meaning, Quantity, Value, Vehicles, detector_id
from roadrisk.times import HOUR_S

_Classed = list[tuple[Vehicles, Value]]
_CLASSES = (Vehicles.LIGHT, Vehicles.HEAVY, Vehicles.SOME)


def lane_readings(
    site_id: str,
    lane_count: int,
    values: Sequence[Value],
    meanings: Sequence[Meaning | None],
    period_s: int,
) -> Iterator[Row]:
    lanes: dict[int | None, dict[Quantity, _Classed]] = defaultdict(lambda: defaultdict(list))
    for value, meaning in zip(values, meanings, strict=True):
        if meaning is not None:
            lanes[meaning.lane][value.quantity].append((meaning.vehicles, value))
    for lane, measured in lanes.items():
        flows, speeds = measured[Quantity.FLOW], measured[Quantity.SPEED]
        flow = _flow(flows)
        speed = _total(speeds)
        speed_kmh = speed.amount if speed else _mean_speed(flows, speeds)
        occupancy, headway = (
            _total(measured[Quantity.OCCUPANCY]),
            _total(measured[Quantity.HEADWAY]),
        )
        yield {
            "detector_id": detector_id(site_id, lane, lane_count),
            "interval_s": period_s,
            "count": _vehicles(flow, period_s),
            "speed_kmh": (speed_kmh or None) if flow != 0 else None,
            "speed_sd_kmh": speed.deviation if speed and flow != 0 else None,
            "occupancy_pct": occupancy.amount if occupancy else None,
            "headway_s": (headway.amount or None) if headway else None,
            "trucks": _vehicles(_heavy_flow(flows), period_s) if flow is not None else None,
        }


def _vehicles(flow_vph: float | None, period_s: int) -> float | None:
    return None if flow_vph is None else round(flow_vph * period_s / HOUR_S, 3)


def _total(classed: _Classed) -> Value | None:
    for vehicles, value in classed:
        if vehicles is Vehicles.ALL and value.amount is not None:
            return value
    return None


def _sum(amounts: list[float | None]) -> float | None:
    """None if a part is missing: the rest would read as a drop in traffic."""
    return None if not amounts or None in amounts else sum(filter(None, amounts))


def _amounts(classed: _Classed, *wanted: Vehicles) -> list[float | None]:
    return [value.amount for vehicles, value in classed if vehicles in wanted]


def _flow(flows: _Classed) -> float | None:
    total = _total(flows)
    return total.amount if total else _sum(_amounts(flows, *_CLASSES))


def _heavy_flow(flows: _Classed) -> float | None:
    total = _total(flows)
    if total and total.amount is not None and total.heavy_pct is not None:
        return total.amount * total.heavy_pct / 100
    return _sum(_amounts(flows, Vehicles.HEAVY))


def _mean_speed(flows: _Classed, speeds: _Classed) -> float | None:
    # Class by class, since some publishers leave out the speed of one that had no vehicle.
    pairs = (
        pair
        for wanted in _CLASSES
        for pair in zip(_amounts(flows, wanted), _amounts(speeds, wanted), strict=False)
    )
    moving = [(flow, speed) for flow, speed in pairs if flow and speed]
    if not moving:
        return None
    return round(sum(flow * speed for flow, speed in moving) / sum(flow for flow, _ in moving), 3)
