"""The lanes of measurement sites as detectors, each with the place that finds it a section."""

from collections.abc import Iterator
from pathlib import Path

from roadrisk.batch import WHOLE_FILE, Batch
from roadrisk.errors import BadInput
from roadrisk.feeds import xml
from roadrisk.feeds.collecting import Collector, Row
from roadrisk.feeds.datex2.layouts import detector_id, guess
from roadrisk.feeds.datex2.locations import Location, locate
from roadrisk.feeds.datex2.publication import Content, measured_sites, site_of
from roadrisk.feeds.datex2.site_tables import ListedSite
from roadrisk.feeds.datex2.values import traffic_values
from roadrisk.kinds import Kind

_BATCH_ROWS = 10_000


def list_detectors(sites: list[ListedSite], path: Path) -> Iterator[Batch]:
    found = Collector(Kind.DETECTORS, path)
    for site in sites:
        lanes = dict.fromkeys(meaning.lane for meaning in site.layout.values())
        place = {"line": site.line, **_place(site.place)}
        if site.on_main_carriageway:
            found.rows += [
                place | {"detector_id": detector_id(site.site_id, lane, len(lanes)), "lane": lane}
                for lane in lanes
            ]
        if len(found.rows) >= _BATCH_ROWS:
            yield found.batch()
    if beside := sum(bool(site.layout) and not site.on_main_carriageway for site in sites):
        found.warn(WHOLE_FILE, f"{beside} sites on slip roads and the like are left out")
    yield found.batch()


def located_sites(path: Path) -> list[ListedSite]:
    """The sites of a publisher that has no table, and gives each place beside its values."""
    sites = {}
    for site in measured_sites(path):
        site_id, place = site_of(site), locate(site)
        if site_id and place != Location():
            meanings = guess(traffic_values(site))
            if len({meaning.lane for meaning in meanings}) == 1:
                meanings = [meaning._replace(lane=None) for meaning in meanings]
            sites[site_id] = ListedSite(
                site_id, xml.line_of(site), place, dict(enumerate(meanings))
            )
    if not sites:
        raise BadInput(
            f"{path.name} has measurements that do not say where their sites are. "
            f"Detectors come in a {Content.SITE_TABLE}."
        )
    return list(sites.values())


def _place(place: Location) -> Row:
    """Coordinates where there are any, as a publisher's kilometres need not be the site's."""
    if place.lat is None:
        return {"road": place.road, "direction": place.direction, "km": place.km}
    return {"lat": place.lat, "lon": place.lon, "bearing": place.bearing}
