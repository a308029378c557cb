"""Sections and detectors from a list of stations along each carriageway."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from roadrisk.batch import Batch
from roadrisk.errors import BadInput
from roadrisk.feeds.collecting import Collector, Row
from roadrisk.kinds import Kind

# A station says little about the road more than this far away, so wider gaps stay uncovered.
_REACH_KM = 4.0
_LONE_HALF_LENGTH_KM = 0.25
# Stations closer than this measure the same place, and share a section.
_SAME_PLACE_KM = 0.02


@dataclass(frozen=True)
class Station:
    station_id: str
    km: float
    name: str | None
    lanes: int | None
    detectors: tuple[tuple[str, int | None], ...]  # id and lane
    line: int
    speed_limit_kmh: float | None = None


@dataclass(frozen=True)
class Corridor:
    """One carriageway. `shape` has its known points as (km, lon, lat)."""

    road: str
    direction: str
    counts_down: bool
    stations: Sequence[Station]
    shape: Sequence[tuple[float, float, float]]


def network_batches(corridors: list[Corridor], sections: Collector, path: Path) -> Iterator[Batch]:
    """The sections, with what `sections` has refused so far, and then their detectors."""
    detectors = Collector(Kind.DETECTORS, path)
    for corridor in corridors:
        for section, its_detectors in _cut(corridor):
            sections.rows.append(section)
            detectors.rows += its_detectors
    if not sections.rows:
        raise BadInput(f"{path.name} lists no mainline station with a road and a position.")
    yield sections.batch()
    yield detectors.batch()


def _cut(corridor: Corridor) -> Iterator[tuple[Row, list[Row]]]:
    """Each section with its detectors, in the order of travel, cut halfway between stations."""
    places = _places(corridor.stations)
    spans = zip(places, _spans([place[0].km for place in places]), strict=True)
    shape = _Shape(corridor.shape)
    step = -1 if corridor.counts_down else 1
    for place, span in list(spans)[::step]:
        station = place[0]
        start_km, end_km = span[::step]
        section: Row = {
            "line": station.line,
            "section_id": station.station_id,
            "road": corridor.road,
            "direction": corridor.direction,
            "start_km": start_km,
            "end_km": end_km,
            "lanes": max(each.lanes or 0 for each in place) or None,
            "name": station.name,
            "geometry": shape.between(start_km, end_km),
        }
        if station.speed_limit_kmh is not None:
            section["speed_limit_kmh"] = station.speed_limit_kmh
        detectors: list[Row] = [
            {"line": each.line, "detector_id": name, "section_id": station.station_id, "lane": lane}
            for each in place
            for name, lane in each.detectors
        ]
        yield section, detectors


def _places(stations: Sequence[Station]) -> list[list[Station]]:
    places: list[list[Station]] = []
    for station in sorted(stations, key=lambda each: (each.km, each.station_id)):
        if places and station.km - places[-1][0].km < _SAME_PLACE_KM:
            places[-1].append(station)
        else:
            places.append([station])
    return places


def _spans(kms: list[float]) -> list[tuple[float, float]]:
    middles = [
        (low + high) / 2 if high - low <= 2 * _REACH_KM else None for low, high in pairwise(kms)
    ]
    spans = []
    for km, low, high in zip(kms, [None, *middles], [*middles, None], strict=False):
        # An open end reaches as far as the other side does.
        sides = [abs(edge - km) for edge in (low, high) if edge is not None]
        half = max([_LONE_HALF_LENGTH_KM, *sides])
        start = max(km - half, min(km, 0.0)) if low is None else low
        spans.append((round(start, 3), round(km + half if high is None else high, 3)))
    return spans


class _Shape:
    """A line through known points, carried straight on into gaps and beyond its ends."""

    def __init__(self, points: Sequence[tuple[float, float, float]]) -> None:
        by_km = {round(km, 3): (lon, lat) for km, lon, lat in points}
        self._km = np.array(sorted(by_km))
        self._points = np.array([by_km[km] for km in sorted(by_km)])

    def between(self, start_km: float, end_km: float) -> str | None:
        low, high = sorted((start_km, end_km))
        near = (self._km >= low - _REACH_KM) & (self._km <= high + _REACH_KM)
        if near.sum() < 2:
            return None
        known_km, known = self._km[near], self._points[near]
        kms = np.array([low, *known_km[(known_km > low) & (known_km < high)], high])
        after = np.clip(np.searchsorted(known_km, kms), 1, len(known_km) - 1)
        share = (kms - known_km[after - 1]) / (known_km[after] - known_km[after - 1])
        points = known[after - 1] + share[:, None] * (known[after] - known[after - 1])
        if np.allclose(points, points[0], rtol=0, atol=1e-6):
            return None
        ordered = points if start_km < end_km else points[::-1]
        return "LINESTRING (" + ", ".join(f"{lon:.6f} {lat:.6f}" for lon, lat in ordered) + ")"
