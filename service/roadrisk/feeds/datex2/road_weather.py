"""DATEX II road weather: the same frame as traffic, but a `speed` here is the wind's."""

from roadrisk.batch import Batch
from roadrisk.errors import BadInput
from roadrisk.feeds import xml
from roadrisk.feeds.collecting import Collector, Row
from roadrisk.feeds.datex2.publication import Publication, measured_at, site_of
from roadrisk.feeds.datex2.site_tables import remembered
from roadrisk.feeds.format import ReadOptions
from roadrisk.feeds.values import FOG_BELOW_M, number
from roadrisk.kinds import Kind, Surface, Weather

_COLUMNS = {
    "airTemperature": "temperature_c",
    "roadSurfaceTemperature": "road_temperature_c",
    "precipitationIntensity": "precipitation_mm_h",
    "minimumVisibilityDistance": "visibility_m",
    "windSpeed": "wind_kmh",
}
_SNOW = {"snow", "sleet", "hail", "wetSnow", "snowPellets", "snowGrains", "icePellets", "smallHail"}
_RAIN = {"rain", "drizzle", "freezingRain", "liquidNotFreezing", "liquidFreezing"}
_WET = {"wet", "moist", "surfaceWater", "streamingWater", "notDry"}
_SLIPPERY_WORDS = ("ice", "icy", "snow", "slush", "slippery", "freezing", "glaze", "rime", "frost")
_SNOW_BELOW_C = 0.5


def read_weather(publication: Publication, options: ReadOptions) -> Batch:
    path = publication.path
    listed = remembered(options.lookups, publication.table_id)
    found = Collector(Kind.WEATHER, path, publication.published(options.zone))
    sites = measured = 0
    for site in xml.records(path, "siteMeasurements"):
        sites += 1
        weather = _weather(site)
        if all(value is None for value in weather.values()):
            continue
        measured += 1
        line, site_id, time = xml.line_of(site), site_of(site), measured_at(site, options.zone)
        known = listed.get(site_id or "")
        lat, lon = (known.lat, known.lon) if known else (None, None)
        if time is None:
            found.refuse(line, "has no readable time")
        elif lat is None and options.storing:
            # Weather with no place would be taken to hold everywhere.
            found.refuse(line, f"site {site_id} is in no site table; give that as a further file")
        else:
            place = {"lat": lat, "lon": lon, "station": site_id}
            found.rows.append({"line": line, "time": time, **place, **weather})
    if sites and not measured:
        raise BadInput(f"{path.name} has no weather values. Is it traffic?")
    return found.batch()


def _weather(site: xml.Element) -> Row:
    row: Row = {column: _measured(site, name) for name, column in _COLUMNS.items()}
    if xml.text(site, "noPrecipitation") == "true":
        row["precipitation_mm_h"] = 0.0
    falling = xml.text(site, "precipitationType") or ""
    return row | {"condition": _condition(row, falling), "surface": _surface(site, row, falling)}


def _measured(site: xml.Element, name: str) -> float | None:
    for holder in site.iter(f"{{*}}{name}"):
        if len(holder) and xml.text(holder, "dataError") not in ("true", "1"):
            numbers = (number(child.text) for child in holder)
            return next((value for value in numbers if value is not None), None)
    return None


def _condition(row: Row, falling: str) -> Weather | None:
    intensity, air_c = row["precipitation_mm_h"], row["temperature_c"]
    if intensity != 0 and falling in _SNOW | _RAIN:
        return Weather.SNOW if falling in _SNOW else Weather.RAIN
    if intensity is not None and intensity > 0:
        return Weather.SNOW if air_c is not None and air_c < _SNOW_BELOW_C else Weather.RAIN
    if row["visibility_m"] is not None and 0 <= row["visibility_m"] < FOG_BELOW_M:
        return Weather.FOG
    return Weather.GOOD if intensity == 0 else None


def _surface(site: xml.Element, row: Row, falling: str) -> Surface | None:
    states = xml.texts(site, "weatherRelatedRoadConditionType")
    if any(word in state.lower() for state in states for word in _SLIPPERY_WORDS):
        return Surface.SLIPPERY
    if _WET.intersection(states):
        return Surface.WET
    if "dry" in states:
        return Surface.DRY
    frozen = row["road_temperature_c"] is not None and row["road_temperature_c"] <= 0
    if falling == "freezingRain" or (frozen and (row["precipitation_mm_h"] or 0) > 0):
        return Surface.SLIPPERY
    return None
