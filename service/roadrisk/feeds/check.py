"""What no road can have: impossible rows are refused, and bad optional values are blanked.

These checks need nothing but the batch, and apply alike to every format. Those that need the
site's network or its clock are made as the batch is loaded.
"""

from collections.abc import Callable
from dataclasses import replace

import polars as pl

from roadrisk.batch import COLUMNS, Batch, native_rows
from roadrisk.feeds.check_geometry import with_sound_geometry
from roadrisk.feeds.columns import DEFAULT_INTERVAL_S, DEFINING, REQUIRED
from roadrisk.feeds.sifting import Fault, blanking, refusing, warning
from roadrisk.kinds import Kind, Surface, Weather

CLOCKS_DIFFER_S = 600
"""How far ahead of our clock a sender's may be."""

MOST_LANES = 16
LANE_LIMIT_VPH = 6000
"""Fifty vehicles in 30 s. Counts between what is likely and this are left to detector health."""

_LONGEST_NAME = 200
_LONGEST_DESCRIPTION = 10_000
_FREE_TEXT = ("description", "geometry", "name")
_RANGES: dict[str, tuple[float, float]] = {
    **dict.fromkeys(("km", "start_km", "end_km"), (-1000, 100_000)),
    **dict.fromkeys(("lanes", "lane"), (1, MOST_LANES)),
    **dict.fromkeys(("lanes_blocked", "lanes_closed"), (0, MOST_LANES)),
    **dict.fromkeys(("fatalities", "severe_injuries", "light_injuries"), (0, 900)),
    **dict.fromkeys(("count", "trucks"), (0, MOST_LANES * LANE_LIMIT_VPH)),
    "capacity_vph": (100, MOST_LANES * LANE_LIMIT_VPH),
    "lat": (-90, 90),
    "lon": (-180, 180),
    "bearing": (0, 360),
    "interval_s": (1, 3600),
    "speed_kmh": (0, 250),
    "occupancy_pct": (0, 100),
    "speed_sd_kmh": (0, 120),
    "headway_s": (0, 3600),
    "duration_min": (0, 366 * 1440),
    "precipitation_mm_h": (0, 500),
    "visibility_m": (0, 500_000),
    "temperature_c": (-90, 65),
    "wind_kmh": (0, 400),
}
_DEGREES = r"^(?:light|moderate|heavy|dense|partly|mostly) +"
_WEATHER_WORDS = {
    **dict.fromkeys(("clear", "fair", "fine", "sunny", "cloudy", "overcast"), Weather.GOOD.value),
    **dict.fromkeys(("rainy", "raining", "drizzle", "showers"), Weather.RAIN.value),
    **dict.fromkeys(("snowy", "snowing", "sleet"), Weather.SNOW.value),
    **dict.fromkeys(("foggy", "mist"), Weather.FOG.value),
    **dict.fromkeys(("thunder", "thunderstorm"), Weather.STORM.value),
}
_SURFACE_WORDS = {"damp": Surface.WET.value} | dict.fromkeys(
    ("ice", "icy", "frost", "snow"), Surface.SLIPPERY.value
)


def checked(batch: Batch) -> Batch:
    kind = batch.kind
    rows = native_rows(kind, batch.rows).with_columns(pl.selectors.float().fill_nan(None))
    # A missing count is a missing reading, and a detector may be placed by its position.
    may_be_empty = {Kind.READINGS: "count", Kind.DETECTORS: "section_id"}.get(kind)
    empty = [Fault(n, pl.col(n).is_null(), "is empty") for n in REQUIRED[kind] if n != may_be_empty]
    essential = (*REQUIRED[kind], *DEFINING.get(kind, ()))
    faults = _out_of_bounds(kind, rows)
    batch = refusing(
        replace(batch, rows=rows), empty + [f for f in faults if f.column in essential]
    )
    batch = blanking(batch, (fault for fault in faults if fault.column not in essential))
    return _CHECKS[kind](batch)


def _out_of_bounds(kind: Kind, rows: pl.DataFrame) -> list[Fault]:
    faults = []
    # A section's further columns are the user's own, whatever they are called.
    for name in COLUMNS[kind] if kind is Kind.SECTIONS else rows.columns:
        if name in _RANGES:
            low, high = _RANGES[name]
            outside = ~pl.col(name).is_between(low, high)
            faults.append(Fault(name, outside, f"is outside {low:g} to {high:g}"))
        elif rows[name].dtype == pl.String and name != "geometry":
            longest = _LONGEST_DESCRIPTION if name in _FREE_TEXT else _LONGEST_NAME
            too_long = pl.col(name).str.len_chars() > longest
            faults.append(Fault(name, too_long, f"is longer than {longest} characters"))
    return faults


def _with(batch: Batch, *columns: pl.Expr) -> Batch:
    return replace(batch, rows=batch.rows.with_columns(columns))


def _sections(batch: Batch) -> Batch:
    no_length = Fault("end_km", pl.col("end_km") == pl.col("start_km"), "is also its start_km")
    return with_sound_geometry(refusing(batch, [no_length]))


def _readings(batch: Batch) -> Batch:
    count, speed = pl.col("count"), pl.col("speed_kmh")
    batch = _with(
        batch,
        pl.col("interval_s").fill_null(DEFAULT_INTERVAL_S),
        # With no vehicle to time, 0 is many detectors' ordinary way to say nothing.
        pl.when((speed != 0) | (count > 0)).then(speed).alias("speed_kmh"),
    )
    return blanking(
        batch,
        [
            Fault("speed_kmh", speed == 0, "cannot be, as vehicles passed"),
            Fault("trucks", pl.col("trucks") > count + 1e-6, "is more than the count"),
        ],
    )


def _half_points() -> list[Fault]:
    lat, lon = pl.col("lat"), pl.col("lon")
    return [
        Fault("lat", lat.is_not_null() & lon.is_null(), "has no lon"),
        Fault("lon", lon.is_not_null() & lat.is_null(), "has no lat"),
    ]


def _closures(batch: Batch) -> Batch:
    nowhere = (pl.col("lat") == 0) & (pl.col("lon") == 0)
    return blanking(
        batch,
        [
            *_half_points(),
            *(Fault(name, nowhere, "stands for an unknown place") for name in ("lat", "lon")),
            Fault("end_time", pl.col("end_time") < pl.col("time"), "is before its time"),
        ],
    )


def _incidents(batch: Batch) -> Batch:
    batch = _with(batch, pl.col("verified").fill_null(True), pl.col("type").str.to_lowercase())
    lasted_min = (pl.col("end_time") - pl.col("time")).dt.total_seconds() / 60
    at_odds = (lasted_min - pl.col("duration_min")).abs() > 1.5
    message = "disagrees with end_time, which is used"
    return warning(_closures(batch), [Fault("duration_min", at_odds, message)])


def _weather(batch: Batch) -> Batch:
    batch = _with(
        refusing(batch, _half_points()),
        pl.col("condition").str.to_lowercase().str.replace(_DEGREES, "").replace(_WEATHER_WORDS),
        pl.col("surface").str.to_lowercase().replace(_SURFACE_WORDS),
    )
    return blanking(
        batch,
        (
            Fault(name, ~pl.col(name).is_in(known), f"is none of {', '.join(known)}")
            for name, known in (
                ("condition", [weather.value for weather in Weather]),
                ("surface", [surface.value for surface in Surface]),
            )
        ),
    )


_CHECKS: dict[Kind, Callable[[Batch], Batch]] = {
    Kind.SECTIONS: _sections,
    Kind.DETECTORS: lambda batch: batch,
    Kind.READINGS: _readings,
    Kind.INCIDENTS: _incidents,
    Kind.CLOSURES: _closures,
    Kind.WEATHER: _weather,
}
