"""DATEX II road weather: the same frame as traffic, but a `speed` here is the wind's."""

from roadrisk.batch import Batch
from roadrisk.errors import BadInput
from roadrisk.feeds import xml
from roadrisk.feeds.collecting import Collector, Row
from roadrisk.feeds.datex2.locations import locate
from roadrisk.feeds.datex2.publication import Publication, measured_at, measured_sites, site_of
from roadrisk.feeds.datex2.site_tables import remembered
from roadrisk.feeds.format import ReadOptions
from roadrisk.feeds.values import KMH_PER_M_S, number, weather_from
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


def read_weather(publication: Publication, options: ReadOptions) -> Batch:
    path = publication.path
    listed = remembered(options.lookups, publication.table_id)
    found = Collector(Kind.WEATHER, path, publication.published(options.zone))
    sites = measured = 0
    for site in measured_sites(path):
        sites += 1
        weather = _weather(site)
        if all(value is None for value in weather.values()):
            continue
        measured += 1
        line, site_id, time = xml.line_of(site), site_of(site), measured_at(site, options.zone)
        known = listed.get(site_id or "")
        place = known.place if known else locate(site)
        if time is None:
            found.refuse(line, "has no readable time")
        elif place.lat is None and options.storing:
            # Weather with no place would be taken to hold everywhere.
            found.refuse(line, f"site {site_id} is in no site table; give that as a further file")
        else:
            station = {"lat": place.lat, "lon": place.lon, "station": site_id}
            found.rows.append({"line": line, "time": time, **station, **weather})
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
            # Version 2's wind is a `speed` in km/h; version 3's is a `windSpeed` in m/s.
            numbers = (
                number(child.text, KMH_PER_M_S if xml.local_name(child) == "windSpeed" else 1)
                for child in holder
            )
            return next((value for value in numbers if value is not None), None)
    return None


def _condition(row: Row, falling: str) -> Weather | None:
    if row["precipitation_mm_h"] != 0 and falling in _SNOW | _RAIN:
        return Weather.SNOW if falling in _SNOW else Weather.RAIN
    return weather_from(row)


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
