"""Numbers and units as feeds write them."""

import math
from collections.abc import Mapping

from roadrisk.kinds import Weather

KM_PER_MILE = 1.609344
KMH_PER_KNOT = 1.852
KMH_PER_M_S = 3.6
FOG_BELOW_M = 1000
_SNOW_BELOW_C = 0.5
_LAST_SECOND = 5e9
_NUMERIC = (str, int, float)


def number(written: object, scale: float = 1.0) -> float | None:
    """A finite number in our unit, or None: feeds spell "missing" in many ways."""
    if not isinstance(written, _NUMERIC) or isinstance(written, bool):
        return None
    try:
        value = float(written)
    except (ValueError, OverflowError):
        return None
    if not math.isfinite(value):
        return None
    return value if scale == 1.0 else round(value * scale, 3)


def whole(written: object) -> int | None:
    """A small count, such as of lanes, or None."""
    value = number(written)
    return int(value) if value is not None and value.is_integer() and 0 <= value < 1e6 else None


def epoch(written: object) -> int | None:
    """Unix seconds, or None where the number cannot be a time of our era."""
    value = number(written)
    return int(value) if value is not None and abs(value) < _LAST_SECOND else None


def weather_from(measured: Mapping[str, float | None]) -> Weather | None:
    """The condition that a report's native columns imply, where it names none itself."""
    falling, air_c, visibility_m = (
        measured.get(name) for name in ("precipitation_mm_h", "temperature_c", "visibility_m")
    )
    if falling is not None and falling > 0:
        return Weather.SNOW if air_c is not None and air_c < _SNOW_BELOW_C else Weather.RAIN
    if visibility_m is not None and 0 <= visibility_m < FOG_BELOW_M:
        return Weather.FOG
    return Weather.GOOD if falling == 0 else None
