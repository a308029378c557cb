"""Put scenes together from the store: for a stretch of history, or for the cycle's moment."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import sqlalchemy as sa

from roadrisk.calendar import by_local_date, holiday_region, is_day_off, is_holiday_break
from roadrisk.conditions.events import events_at
from roadrisk.conditions.light import light_at
from roadrisk.conditions.scene import Scene
from roadrisk.conditions.weather import weather_at
from roadrisk.conditions.windows import TRAFFIC
from roadrisk.network.network import Network
from roadrisk.site import Site
from roadrisk.store.packed import read_packed, stored_span
from roadrisk.store.tables.traffic import conditions
from roadrisk.times import PERIOD_S, ceil_to, floor_to
from roadrisk_models.arrays import Floats, Ints

Columns = dict[str, Floats]

_CELLS_A_PIECE = 250_000
# A feed of 15 minutes leaves periods empty, so look this many back for its last reading.
_STEPS_BACK = 3
# Quantities that are also kept from one and two periods before the latest window.
_EARLIER = {
    "before_speed_kmh": ("speed_kmh", 1),
    "before_volume_vph": ("volume_vph", 1),
    "before_occupancy_pct": ("occupancy_pct", 1),
    "earlier_speed_kmh": ("speed_kmh", 2),
}
_PERIODS_BACK = _STEPS_BACK + 2


def scenes(site: Site, start: int, end: int, lag_s: int = 0) -> Iterator[Scene]:
    """What was known at each 5-minute boundary from `start` up to `end`, in pieces.

    With `lag_s`, a multiple of 5 minutes, traffic, weather and events are that much older.
    """
    network = site.network()
    piece_s = max(1, _CELLS_A_PIECE // max(1, len(network))) * PERIOD_S
    for first in range(ceil_to(start, PERIOD_S), end, piece_s):
        times = np.arange(first, min(end, first + piece_s), PERIOD_S)
        with site.db.read() as connection:
            periods = _periods_before(connection, network, times - lag_s)
            traffic = _freshest(periods[0], periods, past_boundary_s=0, wait_s=0)
            around = _surroundings(site, connection, network, times, lag_s)
        yield Scene(network, site.zone, times, traffic | around)


def scene_at(site: Site, time: int) -> Scene:
    """What was known at the last 5-minute boundary at or before `time`."""
    boundary = floor_to(time, PERIOD_S)
    return next(scenes(site, boundary, boundary + 1))


def live_scene(site: Site, network: Network, time: int, window: Columns) -> Scene:
    """The cycle's scene: `window` ends at `time`, and stored periods are those before it."""
    boundary, times = floor_to(time, PERIOD_S), np.array([time])
    with site.db.read() as connection:
        periods = _periods_before(connection, network, np.array([boundary]))
        around = _surroundings(site, connection, network, times, lag_s=0)
    traffic = _freshest(window, periods, time - boundary, site.settings.conditions.late_s)
    return Scene(network, site.zone, times, traffic | around)


def traffic_span(site: Site) -> tuple[int, int] | None:
    """From the start of the first period that has conditions to the end of the last."""
    with site.db.read() as connection:
        span = stored_span(connection, conditions)
    return None if span is None else (span[0], span[1] + PERIOD_S)


def _periods_before(connection: sa.Connection, network: Network, times: Ints) -> list[Columns]:
    """The periods that end at `times`, then those one period earlier, and so on."""
    starts = np.arange(times[0] - (_PERIODS_BACK + 1) * PERIOD_S, times[-1], PERIOD_S)
    stored = read_packed(connection, conditions, starts, len(network), TRAFFIC)
    return [
        {name: values[_PERIODS_BACK - back :][: len(times)] for name, values in stored.items()}
        for back in range(_PERIODS_BACK + 1)
    ]


def _freshest(
    window: Columns, periods: list[Columns], past_boundary_s: int, wait_s: int
) -> Columns:
    """The window's traffic; where it is empty, a slow feed's last reading until the next is due."""

    def with_earlier(latest: Columns, back: int) -> Columns:
        return latest | {name: periods[back + by][of] for name, (of, by) in _EARLIER.items()}

    traffic = with_earlier(window, 0)
    for back, period in enumerate(periods[: _STEPS_BACK + 1]):
        age_s = period["age_s"] + back * PERIOD_S + past_boundary_s
        holds = np.isnan(traffic["age_s"]) & (age_s < period["interval_s"] + wait_s)
        if holds.any():
            held = with_earlier(period | {"age_s": age_s}, back)
            traffic = {name: np.where(holds, held[name], traffic[name]) for name in traffic}
    return traffic


def _surroundings(
    site: Site, connection: sa.Connection, network: Network, times: Ints, lag_s: int
) -> Columns:
    where, settings = site.settings.site, site.settings.conditions
    lat, lon = network.middle
    if where.lat is not None and where.lon is not None:
        lat, lon = np.nan_to_num(lat, nan=where.lat), np.nan_to_num(lon, nan=where.lon)
    columns = {
        "light": light_at(times, lat, lon),
        **weather_at(connection, times - lag_s, network, (lat, lon), settings),
        **events_at(connection, times - lag_s, network, settings),
    }
    if region := holiday_region(where.timezone, where.holidays):
        for name, holds in (("holiday", is_holiday_break), ("rest_day", is_day_off)):
            days = by_local_date(partial(holds, region), times, site.zone).astype(np.float32)
            columns[name] = np.broadcast_to(days[:, None], (len(times), len(network)))
    return columns
