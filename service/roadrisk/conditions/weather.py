"""The weather on each section: of the fresh reports, the one from closest by."""

import numpy as np
import polars as pl
import sqlalchemy as sa

from roadrisk.kinds import Coded, Surface, Weather
from roadrisk.network.network import Network
from roadrisk.settings.conditions import ConditionsSettings
from roadrisk.store.bulk import read_frame
from roadrisk.store.tables.log import weather
from roadrisk_models.arrays import Floats, Ints

_QUANTITIES = (
    "weather",
    "surface",
    "precipitation_mm_h",
    "visibility_m",
    "temperature_c",
    "wind_kmh",
)
_KM_A_DEGREE = 111.2


def weather_at(
    connection: sa.Connection,
    times: Ints,
    network: Network,
    position: tuple[Floats, Floats],
    settings: ConditionsSettings,
) -> dict[str, Floats]:
    """Each quantity as [times, sections], from reports made before each time.

    A section's own report comes first, then the nearest station's, then one for everywhere.
    Quantities are taken one by one, since a road sensor and an airport each tell only some.
    """
    fresh_s = settings.weather_fresh_min * 60
    query = sa.select(weather).where(
        weather.c.time.between(int(times[0]) - fresh_s, int(times[-1]))
    )
    reports = read_frame(connection, query.order_by(weather.c.place, weather.c.time))
    if reports.is_empty():
        return {}
    reports = reports.with_columns(
        weather=_codes("condition", Weather), surface=_codes("surface", Surface)
    )
    report_times = reports["time"].to_numpy()
    told = {name: reports[name].to_numpy() for name in _QUANTITIES if reports[name].count()}
    shape = (len(times), len(network))
    columns = {name: np.full(shape, np.nan, dtype=np.float32) for name in told}
    closest = {name: np.full(shape, np.inf, dtype=np.float32) for name in told}

    places = reports.with_row_index().group_by("place", maintain_order=True)
    for _, section_id, lat, lon, rows in places.agg(
        pl.col("section_id", "lat", "lon").first(), "index"
    ).iter_rows():
        keys, distance = _reach(section_id, lat, lon, network, position, settings.weather_radius_km)
        for name, values in told.items():
            given = np.array(rows)[~np.isnan(values[rows])]
            if len(given) == 0 or len(keys) == 0:
                continue
            latest = given[np.maximum(np.searchsorted(report_times[given], times) - 1, 0)]
            age_s = times - report_times[latest]
            fresh = (age_s > 0) & (age_s <= fresh_s)
            wins = fresh[:, None] & (distance < closest[name][:, keys])
            columns[name][:, keys] = np.where(wins, values[latest, None], columns[name][:, keys])
            closest[name][:, keys] = np.where(wins, distance, closest[name][:, keys])
    return columns


def _codes(column: str, classes: type[Coded]) -> pl.Expr:
    codes = {str(member): member.code for member in classes}
    return pl.col(column).replace_strict(codes, default=None, return_dtype=pl.Float64)


def _reach(
    section_id: str | None,
    lat: float | None,
    lon: float | None,
    network: Network,
    position: tuple[Floats, Floats],
    radius_km: float,
) -> tuple[Ints, Floats]:
    """The sections that a place's reports speak for, and how far each counts as being."""
    if section_id is not None:
        keys = np.array([network.keys[section_id]] if section_id in network.keys else [], dtype=int)
        return keys, np.full(len(keys), -1.0)
    if lat is None or lon is None:
        return np.arange(len(network)), np.full(len(network), 2 * radius_km)
    east = (position[1] - lon) * np.cos(np.radians(lat))
    distance = np.hypot(position[0] - lat, east) * _KM_A_DEGREE
    # Where a section's position is unknown, a station that the site chose to import is near enough.
    distance = np.nan_to_num(distance, nan=radius_km)
    keys = np.flatnonzero(distance <= radius_km)
    return keys, distance[keys]
