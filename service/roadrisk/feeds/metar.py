"""Airport weather reports, in the JSON of aviationweather.gov."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from roadrisk.batch import Batch
from roadrisk.errors import BadInput
from roadrisk.feeds.collecting import Collector, Row
from roadrisk.feeds.format import ReadOptions
from roadrisk.feeds.unpacking import read_json
from roadrisk.feeds.values import FOG_BELOW_M, KM_PER_MILE, KMH_PER_KNOT, epoch, number
from roadrisk.kinds import Kind, Surface, Weather

KINDS = (Kind.WEATHER,)

# The first that a report has is its condition.
_PHENOMENA = {
    Weather.STORM: {"TS", "SQ", "FC", "SS", "DS", "GR"},
    Weather.SNOW: {"SN", "SG", "PL", "GS"},
    Weather.RAIN: {"RA", "DZ", "UP"},
    Weather.FOG: {"FG"},
}
_MILES = re.compile(r"[MP<>]?(?:(\d+(?:\.\d+)?)(?![\d/]))?\s*(?:(\d+)/([1-9]\d*))?\+?(?:SM)?")


def read(path: Path, kind: Kind, options: ReadOptions) -> Iterator[Batch]:
    body = read_json(path)
    reports = body if isinstance(body, list) else [body]
    if reports and not any(isinstance(each, dict) and "obsTime" in each for each in reports):
        raise BadInput(f"{path.name} is not METAR as JSON: no report in it has an obsTime.")
    found = Collector(kind, path)
    for line, report in enumerate(reports, start=1):
        time = epoch(report.get("obsTime")) if isinstance(report, dict) else None
        if time is None:
            found.refuse(line, "obsTime is missing or is not in Unix seconds")
        elif number(report.get("lat")) is None or number(report.get("lon")) is None:
            # With no place, one airport's weather would be taken to hold everywhere.
            found.refuse(line, "the station has no lat and lon")
        else:
            found.rows.append({"line": line, "time": time, **_weather(report)})
    yield found.batch()


def _weather(report: dict[str, Any]) -> Row:
    # Weather in the vicinity, or that has recently ended, is not at the station now.
    groups = [group.lstrip("+-") for group in str(report.get("wxString") or "").split()]
    codes = [set(re.findall("..", group)) for group in groups if group[:2] not in ("VC", "RE")]
    present = set().union(*codes)
    visibility_m = number(_miles(report.get("visib")), 1000 * KM_PER_MILE)
    clear = Weather.GOOD if visibility_m is None or visibility_m >= FOG_BELOW_M else Weather.FOG
    freezing = any("FZ" in group and group & _PHENOMENA[Weather.RAIN] for group in codes)
    return {
        "lat": number(report["lat"]),
        "lon": number(report["lon"]),
        "condition": next((name for name, its in _PHENOMENA.items() if its & present), clear),
        "surface": Surface.SLIPPERY if freezing else None,
        "precipitation_mm_h": number(report.get("precip"), 25.4),
        "visibility_m": None if visibility_m is None else round(visibility_m),
        "temperature_c": number(report.get("temp")),
        "wind_kmh": number(report.get("wspd"), KMH_PER_KNOT),
    }


def _miles(written: object) -> float | None:
    """A bound such as `10+` or `M1/4` counts as the bound itself."""
    if not isinstance(written, str):
        return number(written)
    match = _MILES.fullmatch(written.strip()[:20])
    if match is None or not any(match.groups()):
        return None
    miles, above, below = match.groups()
    return float(miles or 0) + int(above or 0) / int(below or 1)
