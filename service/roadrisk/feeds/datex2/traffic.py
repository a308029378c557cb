"""DATEX II traffic measurements, as one reading for each lane."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache
from itertools import islice
from pathlib import Path
from zoneinfo import ZoneInfo

from roadrisk.batch import WHOLE_FILE, Batch
from roadrisk.errors import BadInput
from roadrisk.feeds import xml
from roadrisk.feeds.collecting import Collector
from roadrisk.feeds.datex2.lanes import lane_readings
from roadrisk.feeds.datex2.layouts import Meaning, Quantity, Value, guess
from roadrisk.feeds.datex2.publication import (
    Publication,
    measured_at,
    measured_sites,
    moment,
    site_of,
)
from roadrisk.feeds.datex2.site_tables import ListedSite, remembered
from roadrisk.feeds.datex2.values import traffic_values
from roadrisk.feeds.format import ReadOptions, Stamp
from roadrisk.feeds.values import whole
from roadrisk.kinds import Kind
from roadrisk.times import HOUR_S

_BATCH_ROWS = 20_000
_USUAL_PERIODS_S = (20, 30, 60, 120, 180, 300, 360, 600, 900, 1800, 3600)
_DEFAULT_PERIOD_S = 60
_STAMPS = {"beginTime": Stamp.START, "middleTime": Stamp.MIDDLE, "endTime": Stamp.END}


def read_traffic(publication: Publication, options: ReadOptions) -> Iterator[Batch]:
    path = publication.path
    listed = remembered(options.lookups, publication.table_id)
    found = Collector(Kind.READINGS, path, publication.published(options.zone))

    @cache
    def unstated_period_s() -> int:
        return options.interval_s or _implied_period_s(path) or _DEFAULT_PERIOD_S

    sites = measured = unlisted = 0
    for site in measured_sites(path):
        sites += 1
        if not (values := traffic_values(site)):
            continue
        measured += 1
        line, site_id, time = xml.line_of(site), site_of(site), measured_at(site, options.zone)
        if not site_id or time is None:
            found.refuse(line, "has no measurementSiteReference or no readable time")
            continue
        known = listed.get(site_id)
        if known is None or not known.layout:
            known = None
            unlisted += 1
        meanings, lane_count = _meanings(values, known)
        start, period_s = _stated_span(site, options.zone) or _span(
            site, time, meanings, options.stamp, unstated_period_s
        )
        found.rows += [
            {"line": line, "time": start, **reading}
            for reading in lane_readings(site_id, lane_count, values, meanings, period_s)
        ]
        if len(found.rows) >= _BATCH_ROWS:
            yield found.batch()
    if sites and not measured:
        raise BadInput(f"{path.name} has no flow, speed or occupancy. Is it road weather?")
    if unlisted:
        found.warn(
            WHOLE_FILE,
            f"the lanes of sites that are in no site table ({unlisted}) are guessed from the "
            "order of their values; give the table as a further file, or import it as detectors",
        )
    yield found.batch()


def _meanings(values: list[Value], known: ListedSite | None) -> tuple[list[Meaning | None], int]:
    """What each value means, and how many lanes the site has."""
    if known is None:
        guessed = guess(values)
        return list(guessed), len({meaning.lane for meaning in guessed})
    lane_count = len({meaning.lane for meaning in known.layout.values()})
    return [known.layout.get(value.position) for value in values], lane_count


def _span(
    site: xml.Element,
    time: int,
    meanings: list[Meaning | None],
    usual_stamp: Stamp | None,
    unstated_period_s: Callable[[], int],
) -> tuple[int, int]:
    """The start and length of the period that is stamped with `time`."""
    period_s = (
        whole(xml.text(site, "measurementOrCalculationPeriod"))
        or next((meaning.period_s for meaning in meanings if meaning and meaning.period_s), None)
        or unstated_period_s()
    )
    stamp = _STAMPS.get(xml.text(site, "timeMeaning") or "") or usual_stamp or Stamp.START
    return stamp.start_of(time, period_s), period_s


def _stated_span(site: xml.Element, zone: ZoneInfo) -> tuple[int, int] | None:
    """The start and length of the period, where version 3 gives both of its ends."""
    start = moment(xml.text(site, "startOfPeriod"), zone)
    end = None if start is None else moment(xml.text(site, "endOfPeriod"), zone)
    return None if start is None or end is None else (start, end - start)


def _implied_period_s(path: Path) -> int | None:
    """France states no period, but gives the vehicles behind each flow."""
    values = [value for site in islice(measured_sites(path), 200) for value in traffic_values(site)]
    periods = Counter(
        period_s
        for value in values
        if value.quantity is Quantity.FLOW and value.amount and (value.inputs or 0) >= 3
        for period_s in _USUAL_PERIODS_S
        if abs(value.amount - (value.inputs or 0) * HOUR_S / period_s) < 1
    )
    return periods.most_common(1)[0][0] if periods else None
