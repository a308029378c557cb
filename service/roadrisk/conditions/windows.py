"""Sum up trusted readings into each section's traffic over 5-minute windows.

These are the base quantities that are stored; `variables` derives the rest from them.
"""

import numpy as np

from roadrisk.conditions.readings import Readings
from roadrisk.network.network import WHOLE_CARRIAGEWAY, Network
from roadrisk.times import HOUR_S, PERIOD_S
from roadrisk_models.arrays import Bools, Floats, Ints

TRAFFIC = (
    "volume_vph",
    "speed_kmh",
    "speed_sd_kmh",
    "occupancy_pct",
    "truck_share",
    "headway_s",
    "slowest_lane_kmh",
    "fullest_lane_pct",
    "lane_speed_gap_kmh",
    "lane_volume_gap_vph",
    # What the figures rest on: seconds of readings over all detectors, their mean interval,
    # and how long before the window's end the newest one ended.
    "observed_s",
    "interval_s",
    "age_s",
)


def summarise(readings: Readings, network: Network, start: int, windows: int) -> dict[str, Floats]:
    """`TRAFFIC` as arrays [windows, sections], from counted readings that ended in the windows."""
    lanes = _Lanes(readings, network, start, windows)
    count, seconds = readings.count, readings.interval_s

    with np.errstate(invalid="ignore", divide="ignore"):
        # Two stations on one lane pool their vehicles and their seconds, and so average.
        lane_seconds = lanes.total(seconds)
        lane_volume = lanes.total(count) / lane_seconds * HOUR_S
        # The lanes that report stand in for the dead ones.
        by_lanes = lanes.mean(lanes.single(lane_volume)) * network.lanes
        by_stations = lanes.mean(np.where(lanes.is_single, np.nan, lane_volume))

        speed, timed = lanes.weighted(readings.speed_kmh, count)
        lane_speed = lanes.single(speed / timed)
        mean_speed = lanes.sum(speed) / lanes.sum(timed)
        occupied, watched = lanes.weighted(readings.occupancy_pct, seconds)
        trucks, classed = lanes.weighted(readings.trucks / count, count)
        headway, spaced = lanes.weighted(readings.headway_s, count)
        observed = lanes.sum(lane_seconds)
        traffic = {
            "volume_vph": np.where(
                np.isnan(by_lanes + by_stations),
                np.fmax(by_lanes, by_stations),
                (by_lanes + by_stations) / 2,
            ),
            "speed_kmh": mean_speed,
            "speed_sd_kmh": _speed_sd(readings, lanes, mean_speed, lanes.sum(timed)),
            "occupancy_pct": lanes.sum(occupied) / lanes.sum(watched),
            "truck_share": lanes.sum(trucks) / lanes.sum(classed),
            "headway_s": lanes.sum(headway) / lanes.sum(spaced),
            "slowest_lane_kmh": lanes.reduce(np.fmin, lane_speed),
            "fullest_lane_pct": lanes.reduce(np.fmax, lanes.single(occupied / watched)),
            "lane_speed_gap_kmh": lanes.gap(lane_speed),
            "lane_volume_gap_vph": lanes.gap(lanes.single(lane_volume)),
            "observed_s": np.where(observed > 0, observed, np.nan),
            "interval_s": observed / lanes.sum(lanes.total(None)),
            "age_s": lanes.reduce(np.fmin, lanes.age_s()),
        }
    return {name: values.astype(np.float32) for name, values in traffic.items()}


def _speed_sd(readings: Readings, lanes: "_Lanes", mean_speed: Floats, vehicles: Floats) -> Floats:
    """Over all vehicles: the spread within each reading, where given, and that between readings."""
    speed = readings.speed_kmh.astype(float)
    squares, _ = lanes.weighted(
        speed**2 + np.nan_to_num(readings.speed_sd_kmh) ** 2, readings.count
    )
    timed = ~np.isnan(speed) & (readings.count > 0)
    # A whole carriageway's 5-minute mean tells nothing of the spread, and must not read as 0.
    partial = (readings.interval_s < PERIOD_S) | lanes.is_single[lanes.of_reading]
    told = (lanes.sum(lanes.total(timed & partial)) >= 2) | (
        lanes.sum(lanes.total(timed & ~np.isnan(readings.speed_sd_kmh))) >= 1
    )
    variance = np.maximum(lanes.sum(squares) / vehicles - mean_speed**2, 0)
    return np.where(told, np.sqrt(variance), np.nan)


class _Lanes:
    """Totals of readings as [windows, lanes], and of those as [windows, sections].

    Here a lane is a section's lane that has a detector, or its whole carriageway.
    """

    def __init__(self, readings: Readings, network: Network, start: int, windows: int) -> None:
        slots = int(network.detector_lane.max(initial=0)) + 1
        codes, of_detector = np.unique(
            network.detector_section * slots + network.detector_lane, return_inverse=True
        )
        self.is_single: Bools = codes % slots != WHOLE_CARRIAGEWAY
        self.of_reading: Ints = of_detector[readings.detector]
        self._watched, self._firsts = np.unique(codes // slots, return_index=True)
        window, self._into_window = np.divmod(readings.end - start - 1, PERIOD_S)
        self._cell = window * len(codes) + self.of_reading
        self._shape = (windows, len(codes))
        self._sections = len(network)

    def total(self, values: Floats | Bools | None) -> Floats:
        totals = np.bincount(self._cell, values, minlength=self._shape[0] * self._shape[1])
        return totals.reshape(self._shape).astype(float, copy=False)

    def weighted(self, values: Floats, weights: Floats) -> tuple[Floats, Floats]:
        """The totals of value × weight and of weight, over the readings that have a value."""
        known = np.isfinite(values)
        if not known.any():
            return np.zeros(self._shape), np.zeros(self._shape)
        weights = np.where(known, weights, 0).astype(float)
        return self.total(np.where(known, values, 0) * weights), self.total(weights)

    def age_s(self) -> Floats:
        ages = np.full(self._shape[0] * self._shape[1], np.nan)
        np.fmin.at(ages, self._cell, (PERIOD_S - 1 - self._into_window).astype(float))
        return ages.reshape(self._shape)

    def single(self, by_lane: Floats) -> Floats:
        return np.where(self.is_single, by_lane, np.nan)

    def reduce(self, combine: np.ufunc, by_lane: Floats) -> Floats:
        by_section = np.full((self._shape[0], self._sections), np.nan)
        by_section[:, self._watched] = combine.reduceat(by_lane, self._firsts, axis=1)
        return by_section

    def sum(self, by_lane: Floats) -> Floats:
        return self.reduce(np.add, np.where(np.isnan(by_lane), 0, by_lane))

    def mean(self, by_lane: Floats) -> Floats:
        return self.sum(by_lane) / self.sum(np.isfinite(by_lane).astype(float))

    def gap(self, by_lane: Floats) -> Floats:
        """Highest less lowest, where two lanes or more have a value."""
        gap = self.reduce(np.fmax, by_lane) - self.reduce(np.fmin, by_lane)
        return np.where(self.sum(np.isfinite(by_lane).astype(float)) >= 2, gap, np.nan)
