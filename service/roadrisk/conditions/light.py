"""Light, dark or low sun, from the sun's height over each section."""

from datetime import UTC, datetime

import numpy as np
from astral import Observer
from astral.sun import elevation

from roadrisk.kinds import Light
from roadrisk_models.arrays import Floats, Ints

# Civil twilight ends at −6°. Below about 12° the sun stands under a driver's visor.
_DARK_BELOW_DEG = -6
_LOW_BELOW_DEG = 12
# The sun crosses half a degree of longitude in two minutes, so sections share such cells.
_CELL_DEG = 0.5


def light_at(times: Ints, lat: Floats, lon: Floats) -> Floats:
    """Codes of `Light` as [times, sections]; NaN where a section has no position."""
    light = np.full((len(times), len(lat)), np.nan, dtype=np.float32)
    placed = np.flatnonzero(~np.isnan(lat + lon))
    if len(placed) == 0:
        return light
    rounded = np.round((lat[placed] + 1j * lon[placed]) / _CELL_DEG) * _CELL_DEG
    cells, cell = np.unique(rounded, return_inverse=True)
    observers = [Observer(point.real, point.imag) for point in cells.tolist()]
    moments = (datetime.fromtimestamp(time, UTC) for time in times.tolist())
    height = np.array([[elevation(at, moment) for at in observers] for moment in moments])
    light[:, placed] = np.select(
        [height < _DARK_BELOW_DEG, (height >= 0) & (height < _LOW_BELOW_DEG)],
        [Light.DARK.code, Light.LOW_SUN.code],
        Light.LIGHT.code,
    )[:, cell]
    return light
