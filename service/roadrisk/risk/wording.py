"""A variable's value in an operator's words."""

import math
from collections.abc import Sequence

from roadrisk.conditions.variables import NO_YES
from roadrisk.risk.vocabulary import Meaning
from roadrisk.settings.site import Units

# Unit: the one shown in the United States, its factor and its zero.
_US_UNITS = {
    "km/h": ("mph", 0.621371, 0.0),
    "m": ("ft", 3.28084, 0.0),
    "mm/h": ("in/h", 0.0393701, 0.0),
    "°C": ("°F", 1.8, 32.0),
}
# Differences read better with a direction than with a sign: the words above zero and below it.
_DIRECTED = {
    "speed_drop_ahead_kmh": ("traffic ahead is {} slower", "traffic ahead is {} faster"),
    "speed_drop_behind_kmh": ("traffic arrives {} faster", "traffic arrives {} slower"),
    "speed_change_kmh": ("speed rose by {} in 5 minutes", "speed fell by {} in 5 minutes"),
    "volume_change_vph": ("volume rose by {} in 5 minutes", "volume fell by {} in 5 minutes"),
    "speed_vs_usual_kmh": ("traffic is {} faster than usual", "traffic is {} slower than usual"),
    "volume_vs_usual_pct": ("volume is {} above usual", "volume is {} below usual"),
}
_SHARES = {"truck_share", "volume_over_capacity"}


def describe(name: str, meaning: Meaning, value: float, units: Units) -> str:
    if math.isnan(value):
        return f"{meaning.words} is not known"
    if meaning.classes == NO_YES:
        bare = meaning.words.removeprefix("an ").removeprefix("a ")
        return meaning.words if value else f"no {bare}"
    if meaning.classes is not None:
        label = meaning.classes[int(value)].replace("_", " ")
        if name == "light":
            return "daylight" if label == "light" else label
        return f"{meaning.words}: {label}"
    if name in _DIRECTED:
        return _DIRECTED[name][value < 0].format(_amount(abs(value), meaning.unit, units))
    if name in _SHARES:
        return f"{meaning.words} is {_amount(100 * value, '%', units)}"
    return f"{meaning.words} is {_amount(value, meaning.unit, units)}"


def class_range(bounds: Sequence[float], code: int) -> str:
    if code == 0:
        return f"below {bounds[0]:g}"
    upper = f" to {bounds[code]:g}" if code < len(bounds) else " up"
    return f"from {bounds[code - 1]:g}{upper}"


def with_factor(words: str, factor: float) -> str:
    decimals = 0 if factor >= 10 else 1 if factor >= 1.15 else 2
    return f"{words}: × {factor:.{decimals}f}"


def _amount(value: float, unit: str, units: Units) -> str:
    if units is Units.US and unit in _US_UNITS:
        unit, factor, zero = _US_UNITS[unit]
        value = value * factor + zero
    return f"{value:,.0f} {unit}".strip() if abs(value) >= 10 else f"{value:.2g} {unit}".strip()
