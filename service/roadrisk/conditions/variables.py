"""Every variable that a model may use, each derived from the stored base quantities.

A variable added here applies to all history at once.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache, partial
from typing import Any

import numpy as np

from roadrisk.conditions.known import Known
from roadrisk.kinds import Light, Measure, Surface, Weather
from roadrisk.network.network import Network
from roadrisk.times import HOUR_S
from roadrisk_models.arrays import Floats

CONGESTED_BELOW_KMH = 60
NO_YES = ("no", "yes")
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


class Source(StrEnum):
    """What a variable comes from, and so when it is missing."""

    TRAFFIC = "traffic"
    WEATHER = "weather"
    TIME = "time"
    PLACE = "place"
    EVENT = "event"


@dataclass(frozen=True)
class Variable:
    """A number with a `unit`, or a factor with `classes`; `words` name it to an operator."""

    name: str
    source: Source
    unit: str
    words: str
    classes: tuple[str, ...] | None
    derive: Callable[[Known], Floats]


@lru_cache(maxsize=2)
def catalogue(network: Network) -> dict[str, Variable]:
    """The variables of this network. A roadway column never hides a built-in one."""
    variables = [*_traffic(), *_surroundings(), *_events(), *_place(network)]
    named = {variable.name: variable for variable in variables}
    for name, cells in network.roadway.items():
        own_name = f"roadway_{name}" if name in named else name
        named[own_name] = _roadway(own_name, cells)
    return named


def _variable(
    source: Source,
    name: str,
    kind: str | tuple[str, ...],
    words: str,
    derive: Callable[[Known], Floats] | None = None,
) -> Variable:
    """`kind` is a unit or the classes. With no formula, it is the base quantity of that name."""
    unit, classes = (kind, None) if isinstance(kind, str) else ("", kind)
    return Variable(name, source, unit, words, classes, derive or (lambda known: known[name]))


def _traffic() -> Iterator[Variable]:
    traffic = partial(_variable, Source.TRAFFIC)

    def per_lane(k: Known) -> Floats:
        return k["volume_vph"] / k.network.lanes

    def headway(k: Known) -> Floats:
        from_volume = np.where(per_lane(k) > 0, HOUR_S / per_lane(k), np.nan)
        return np.where(np.isnan(k["headway_s"]), from_volume, k["headway_s"])

    def congested(k: Known) -> Floats:
        return np.where(np.isnan(k["speed_kmh"]), np.nan, k["speed_kmh"] < CONGESTED_BELOW_KMH)

    def swing(k: Known) -> Floats:
        now, before, earlier = k["speed_kmh"], k["before_speed_kmh"], k["earlier_speed_kmh"]
        return np.fmax(
            np.abs(now - before), np.fmax(np.abs(now - earlier), np.abs(before - earlier))
        )

    def change(name: str) -> Callable[[Known], Floats]:
        return lambda k: k[name] - k[f"before_{name}"]

    yield traffic("volume_vph", "veh/h", "volume")
    yield traffic("volume_per_lane_vph", "veh/h", "volume per lane", per_lane)
    yield traffic(
        "volume_over_capacity",
        "",
        "volume over capacity",
        lambda k: k["volume_vph"] / k.network.capacity_vph,
    )
    yield traffic("speed_kmh", "km/h", "speed")
    yield traffic("speed_sd_kmh", "km/h", "variation of speed")
    yield traffic(
        "speed_cv",
        "",
        "variation of speed over its mean",
        lambda k: k["speed_sd_kmh"] / k["speed_kmh"],
    )
    yield traffic("occupancy_pct", "%", "occupancy")
    yield traffic("truck_share", "", "share of trucks")
    yield traffic("headway_s", "s", "headway", headway)
    yield traffic("slowest_lane_kmh", "km/h", "speed in the slowest lane")
    yield traffic("fullest_lane_pct", "%", "occupancy of the fullest lane")
    yield traffic("lane_speed_gap_kmh", "km/h", "speed difference between lanes")
    yield traffic("lane_volume_gap_vph", "veh/h", "volume difference between lanes")
    yield traffic(
        "congestion_ahead", NO_YES, "congestion ahead", lambda k: k.just_ahead(congested(k))
    )
    yield traffic(
        "speed_drop_ahead_kmh",
        "km/h",
        "fall in speed to the section ahead",
        lambda k: k["speed_kmh"] - k.ahead(k["speed_kmh"]),
    )
    yield traffic(
        "speed_drop_behind_kmh",
        "km/h",
        "fall in speed from the section behind",
        lambda k: k.behind(k["speed_kmh"]) - k["speed_kmh"],
    )
    yield traffic(
        "occupancy_ahead_pct", "%", "occupancy ahead", lambda k: k.ahead(k["occupancy_pct"])
    )
    yield traffic(
        "occupancy_behind_pct", "%", "occupancy behind", lambda k: k.behind(k["occupancy_pct"])
    )
    yield traffic("speed_change_kmh", "km/h", "change of speed in 5 minutes", change("speed_kmh"))
    yield traffic(
        "volume_change_vph", "veh/h", "change of volume in 5 minutes", change("volume_vph")
    )
    yield traffic(
        "occupancy_change_pct", "%", "change of occupancy in 5 minutes", change("occupancy_pct")
    )
    yield traffic("speed_swing_kmh", "km/h", "range of speed over 15 minutes", swing)


def _surroundings() -> Iterator[Variable]:
    weather, time = partial(_variable, Source.WEATHER), partial(_variable, Source.TIME)
    yield weather("weather", tuple(map(str, Weather)), "weather")
    yield weather("surface", tuple(map(str, Surface)), "road surface")
    yield weather("precipitation_mm_h", "mm/h", "precipitation")
    yield weather("visibility_m", "m", "visibility")
    yield weather("temperature_c", "°C", "temperature")
    yield weather("wind_kmh", "km/h", "wind")
    yield time("light", tuple(map(str, Light)), "light")
    yield time("hour", "h", "time of day", lambda k: k.hour_of_week % 24)
    yield time("hour_of_week", "h", "time of the week", lambda k: k.hour_of_week)
    yield time("weekday", WEEKDAYS, "day of the week", lambda k: k.hour_of_week // 24)
    yield time("weekend", NO_YES, "weekend", lambda k: (k.hour_of_week >= 5 * 24) * 1.0)
    yield time("holiday", NO_YES, "a holiday break")
    yield time(
        "rest_day",
        NO_YES,
        "a day off",
        lambda k: k.columns.get("rest_day", (k.hour_of_week >= 5 * 24) * 1.0),
    )


def _events() -> Iterator[Variable]:
    event = partial(_variable, Source.EVENT)

    def here(name: str) -> Callable[[Known], Floats]:
        return lambda k: np.sign(k.or_zero(name))

    def ahead(name: str) -> Callable[[Known], Floats]:
        return lambda k: np.nan_to_num(k.just_ahead(np.sign(k.or_zero(name))))

    yield event("closure", NO_YES, "a closure here", here("closure"))
    yield event("closure_ahead", NO_YES, "a closure ahead", ahead("closure"))
    yield event("lanes_closed", "", "lanes closed", lambda k: k.or_zero("lanes_closed"))
    yield event("incident_here", NO_YES, "an open incident here", here("incident_here"))
    yield event("incident_ahead", NO_YES, "an open incident ahead", ahead("incident_here"))
    for measure in Measure:
        name = f"measure_{measure}"
        yield event(name, NO_YES, f"{measure.replace('_', ' ')} in force", here(name))


def _place(network: Network) -> Iterator[Variable]:
    place = partial(_variable, Source.PLACE)
    keys = np.arange(len(network), dtype=float)
    carriageways = tuple(sorted(set(network.carriageway_names)))
    yield place("section", tuple(network.section_ids), "section", lambda _: keys)
    yield place("carriageway", carriageways, "carriageway", lambda _: network.carriageway * 1.0)
    yield _roadway("road", network.sections["road"].to_list())
    yield place("length_km", "km", "length", lambda _: network.length_km)
    yield place("lanes", "", "lanes", lambda _: network.lanes)
    yield place("capacity_vph", "veh/h", "capacity", lambda _: network.capacity_vph)


def _roadway(name: str, cells: list[Any]) -> Variable:
    """A column of numbers is a number; anything else is a factor."""
    kind: str | tuple[str, ...] = ""
    if all(type(cell) in (int, float) for cell in cells if cell is not None):
        values = np.array(cells, dtype=float)
    else:
        kind = tuple(sorted({str(cell) for cell in cells if cell is not None}))
        codes = {label: code for code, label in enumerate(kind)}
        values = np.array([np.nan if cell is None else codes[str(cell)] for cell in cells], float)
    return _variable(Source.PLACE, name, kind, name.replace("_", " "), lambda _: values)
