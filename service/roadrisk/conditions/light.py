"""Light, dark or low sun, from the sun's height over each section."""

import numpy as np

from roadrisk.kinds import Light
from roadrisk.times import DAY_S
from roadrisk_models.arrays import Floats, Ints

# Civil twilight ends at −6°. Below about 12° the sun stands under a driver's visor.
_DARK_BELOW_DEG = -6
_LOW_BELOW_DEG = 12
# The sun crosses a tenth of a degree in 24 s, so sections within one share the answer.
_CELL_DEG = 0.1
_NOON_OF_2000 = 946_728_000


def light_at(times: Ints, lat: Floats, lon: Floats) -> Floats:
    """Codes of `Light` as [times, sections]; NaN where a section has no position."""
    light = np.full((len(times), len(lat)), np.nan, dtype=np.float32)
    placed = np.flatnonzero(~np.isnan(lat + lon))
    rounded = np.round((lat[placed] + 1j * lon[placed]) / _CELL_DEG) * _CELL_DEG
    cells, cell = np.unique(rounded, return_inverse=True)
    height = sun_height_deg(times[:, None], cells.real, cells.imag)
    light[:, placed] = np.select(
        [height < _DARK_BELOW_DEG, (height >= 0) & (height < _LOW_BELOW_DEG)],
        [Light.DARK.code, Light.LOW_SUN.code],
        Light.LIGHT.code,
    )[:, cell]
    return light


def sun_height_deg(times: Ints, lat: Floats, lon: Floats) -> Floats:
    """By the low-precision solar formulas. The tests hold it to astral, which takes no arrays."""
    days = (times - _NOON_OF_2000) / DAY_S
    anomaly = np.radians(357.529 + 0.98560028 * days)
    longitude = np.radians(
        280.459 + 0.98564736 * days + 1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly)
    )
    tilt = np.radians(23.439 - 3.6e-7 * days)
    ascension = np.arctan2(np.cos(tilt) * np.sin(longitude), np.cos(longitude))
    declination = np.arcsin(np.sin(tilt) * np.sin(longitude))
    hour_angle = np.radians(280.46061837 + 360.98564736629 * days + lon) - ascension
    north = np.radians(lat)
    sine = np.sin(north) * np.sin(declination)
    sine = sine + np.cos(north) * np.cos(declination) * np.cos(hour_angle)
    return np.degrees(np.arcsin(np.clip(sine, -1, 1)))
