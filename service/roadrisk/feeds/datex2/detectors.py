"""The lanes of a site table as detectors, each with the position by which it finds its section."""

from pathlib import Path

from roadrisk.batch import Batch
from roadrisk.feeds.collecting import Collector
from roadrisk.feeds.datex2.layouts import detector_id
from roadrisk.feeds.datex2.site_tables import ListedSite
from roadrisk.kinds import Kind


def list_detectors(sites: list[ListedSite], path: Path) -> Batch:
    found = Collector(Kind.DETECTORS, path)
    for site in sites:
        lanes = dict.fromkeys(meaning.lane for meaning in site.layout.values())
        place = {"line": site.line, "lat": site.lat, "lon": site.lon, "bearing": site.bearing}
        if site.on_main_carriageway:
            found.rows += [
                place | {"detector_id": detector_id(site.site_id, lane, len(lanes)), "lane": lane}
                for lane in lanes
            ]
    if beside := [site.line for site in sites if site.layout and not site.on_main_carriageway]:
        found.warn(beside[0], f"{len(beside)} sites on slip roads and the like are left out")
    return found.batch()
