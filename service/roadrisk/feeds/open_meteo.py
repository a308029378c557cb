"""Open-Meteo's forecast and archive replies, as weather that has already happened."""

from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from roadrisk.batch import WHOLE_FILE, Batch
from roadrisk.errors import BadInput
from roadrisk.feeds.collecting import Collector, Row
from roadrisk.feeds.format import ReadOptions
from roadrisk.feeds.unpacking import read_json
from roadrisk.feeds.values import (
    KM_PER_MILE,
    KMH_PER_KNOT,
    KMH_PER_M_S,
    epoch,
    number,
    weather_from,
    whole,
)
from roadrisk.kinds import Kind, Surface, Weather
from roadrisk.times import HOUR_S

KINDS = (Kind.WEATHER,)

_CURRENT = ("current", "current_weather")
_SERIES_STEP_S = {"hourly": HOUR_S, "minutely_15": 900}
_FREEZING = (56, 57, 66, 67)
_WMO_CODES = {
    **dict.fromkeys(range(4), Weather.GOOD),
    **dict.fromkeys((45, 48), Weather.FOG),
    **dict.fromkeys((*range(51, 68), 80, 81, 82), Weather.RAIN),
    **dict.fromkeys((*range(71, 78), 85, 86), Weather.SNOW),
    **dict.fromkeys(range(95, 100), Weather.STORM),
}
# Each column's field names, and for each unit the offset and factor that make it ours.
_FIELDS: dict[str, tuple[tuple[str, ...], dict[str, tuple[float, float]]]] = {
    "temperature_c": (("temperature_2m", "temperature"), {"°C": (0, 1), "°F": (-32, 5 / 9)}),
    "wind_kmh": (
        ("wind_speed_10m", "windspeed_10m", "wind_speed", "windspeed"),
        {
            "km/h": (0, 1),
            "m/s": (0, KMH_PER_M_S),
            "mp/h": (0, KM_PER_MILE),
            "mph": (0, KM_PER_MILE),
            "kn": (0, KMH_PER_KNOT),
        },
    ),
    "precipitation_mm_h": (("precipitation", "rain"), {"mm": (0, 1), "inch": (0, 25.4)}),
    "visibility_m": (("visibility",), {"m": (0, 1), "ft": (0, 0.3048)}),
}


def read(path: Path, kind: Kind, options: ReadOptions) -> Iterator[Batch]:
    body = read_json(path)
    found = Collector(kind, path)
    for reply in body if isinstance(body, list) else [body]:
        if not isinstance(reply, dict) or not any(
            _block(reply, n) for n in (*_CURRENT, *_SERIES_STEP_S)
        ):
            reason = reply.get("reason") if isinstance(reply, dict) else None
            raise BadInput(
                f"{path.name} is not an Open-Meteo reply with current or hourly weather"
                + (f"; the server said: {str(reason)[:200]}" if reason else ".")
            )
        _gather(reply, found, options.now or int(path.stat().st_mtime), options.polled)
    if not found.rows:
        found.warn(
            WHOLE_FILE,
            "it has no weather that has already happened; ask for current or past hours of "
            "weather_code, temperature_2m, precipitation, visibility and wind_speed_10m",
        )
    yield found.batch()


def _gather(reply: dict[str, Any], found: Collector, fetched: int, polled: bool) -> None:
    rows: dict[int, Row] = {}
    for name in _CURRENT:
        if block := _block(reply, name):
            step_s = whole(block.get("interval")) or HOUR_S
            _add(rows, _row(reply, name, block, step_s, found, line=1))
    # The arrays run on into the future, and a forecast is not what was known to have happened.
    present = max(rows, default=fetched)
    # Polled again and again, they would also keep rewriting the past.
    for name, step_s in {} if rows and polled else _SERIES_STEP_S.items():
        series = {key: each for key, each in _block(reply, name).items() if isinstance(each, list)}
        for at in range(len(series.get("time", []))):
            values = {key: each[at] for key, each in series.items() if at < len(each)}
            row = _row(reply, name, values, step_s, found, line=at + 1)
            if row and row["time"] <= present:
                _add(rows, row)
    found.rows += [rows[time] for time in sorted(rows)]


def _add(rows: dict[int, Row], row: Row | None) -> None:
    if row is not None:
        rows[row["time"]] = row | rows.get(row["time"], {})


def _block(reply: dict[str, Any], name: str) -> dict[str, Any]:
    block = reply.get(name)
    return block if isinstance(block, dict) else {}


def _row(
    reply: dict[str, Any],
    block: str,
    values: dict[str, Any],
    step_s: int,
    found: Collector,
    line: int,
) -> Row | None:
    time = _time(values.get("time"), number(reply.get("utc_offset_seconds")) or 0)
    if time is None:
        found.refuse(line, f"{block}.time {str(values.get('time'))[:40]!r} is not a time")
        return None
    row: Row = {}
    for column, (names, conversions) in _FIELDS.items():
        name = next((name for name in names if name in values), "")
        if (value := number(values.get(name))) is None:
            continue
        unit = str(
            _block(reply, f"{block}_units").get(name) or _unstated(reply, names, conversions)
        )
        if unit not in conversions:
            raise BadInput(
                f"{found.origin} gives {name} in {unit[:20]!r}. Ask for {' or '.join(conversions)}."
            )
        offset, factor = conversions[unit]
        per_hour = HOUR_S / step_s if column == "precipitation_mm_h" else 1
        row[column] = round((value + offset) * factor * per_hour, 2)
    code = whole(values.get("weather_code", values.get("weathercode")))
    if condition := weather_from(row) if code is None else _WMO_CODES.get(code):
        row["condition"] = condition
    if code in _FREEZING:
        row["surface"] = Surface.SLIPPERY
    place = {"lat": number(reply.get("latitude")), "lon": number(reply.get("longitude"))}
    return {"line": line, "time": time, **place, **row} if row else None


def _unstated(reply: dict[str, Any], names: tuple[str, ...], conversions: dict[str, Any]) -> str:
    """Older replies state units for their arrays alone; those hold for the whole reply."""
    units = _block(reply, "hourly_units")
    return next((units[name] for name in names if name in units), next(iter(conversions)))


def _time(written: object, offset_s: float) -> int | None:
    if not isinstance(written, str):
        return epoch(written)
    try:
        moment = datetime.fromisoformat(written)
    except ValueError:
        return None
    if moment.tzinfo is not None:
        return epoch(moment.timestamp())
    # One offset holds for the whole reply, even where the named zone changes its clocks.
    return epoch(moment.replace(tzinfo=UTC).timestamp() - offset_s)
