"""DATEX II traffic measurements, as one reading for each lane."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

from roadrisk.batch import Batch
from roadrisk.errors import BadInput
from roadrisk.feeds import xml
from roadrisk.feeds.collecting import Collector, Row
from roadrisk.feeds.datex2.lanes import lane_readings
from roadrisk.feeds.datex2.layouts import Meaning, Quantity, Value, guess
from roadrisk.feeds.datex2.publication import Publication, measured_at, site_of
from roadrisk.feeds.datex2.site_tables import ListedSite, remembered
from roadrisk.feeds.format import ReadOptions, Stamp
from roadrisk.feeds.values import number, whole
from roadrisk.kinds import Kind
from roadrisk.times import HOUR_S

_BATCH_ROWS = 20_000
_USUAL_PERIODS_S = (20, 30, 60, 120, 180, 300, 360, 600, 900, 1800, 3600)
_DEFAULT_PERIOD_S = 60
_STAMPS = {"beginTime": Stamp.START, "middleTime": Stamp.MIDDLE, "endTime": Stamp.END}
# The element that holds each quantity, its number's element, and England's code for "missing".
_QUANTITIES = {
    "vehicleFlow": (Quantity.FLOW, "vehicleFlowRate", 15300),
    "averageVehicleSpeed": (Quantity.SPEED, "speed", 255),
    "occupancy": (Quantity.OCCUPANCY, "percentage", 255),
    "averageTimeHeadway": (Quantity.HEADWAY, "duration", 25.5),
}
_HOLDERS = [f"{{*}}{name}" for name in _QUANTITIES]


def read_traffic(publication: Publication, options: ReadOptions) -> Iterator[Batch]:
    path = publication.path
    listed = remembered(options.lookups, publication.table_id)
    found = Collector(Kind.READINGS, path, publication.published(options.zone))
    options = replace(options, interval_s=options.interval_s or _implied_period_s(path))
    unlisted: list[int] = []
    sites = measured = 0
    for site in xml.records(path, "siteMeasurements"):
        sites += 1
        if not (values := _values(site)):
            continue
        measured += 1
        line, site_id, time = xml.line_of(site), site_of(site), measured_at(site, options.zone)
        if not site_id or time is None:
            found.refuse(line, "has no measurementSiteReference or no readable time")
            continue
        known = listed.get(site_id)
        if known is None or not known.layout:
            known = None
            unlisted.append(line)
        found.rows += _rows(site, site_id, time, values, known, options)
        if len(found.rows) >= _BATCH_ROWS:
            yield found.batch()
    if sites and not measured:
        raise BadInput(f"{path.name} has no flow, speed or occupancy. Is it road weather?")
    if unlisted:
        found.warn(
            unlisted[0],
            f"the lanes of sites that are in no site table ({len(unlisted)}) are guessed from the "
            "order of their values; give the table as a further file, or import it as detectors",
        )
    yield found.batch()


def _rows(
    site: xml.Element,
    site_id: str,
    time: int,
    values: list[Value],
    known: ListedSite | None,
    options: ReadOptions,
) -> Iterator[Row]:
    meanings: list[Meaning | None]
    if known is None:
        meanings = list(guess(values))
        lane_count = len({meaning.lane for meaning in meanings if meaning})
    else:
        meanings = [known.layout.get(value.position) for value in values]
        lane_count = len({meaning.lane for meaning in known.layout.values()})
    period_s = (
        whole(xml.text(site, "measurementOrCalculationPeriod"))
        or next((meaning.period_s for meaning in meanings if meaning and meaning.period_s), None)
        or options.interval_s
        or _DEFAULT_PERIOD_S
    )
    stamp = _STAMPS.get(xml.text(site, "timeMeaning") or "") or options.stamp or Stamp.START
    start = {"line": xml.line_of(site), "time": stamp.start_of(time, period_s)}
    for reading in lane_readings(site_id, lane_count, values, meanings, period_s):
        yield start | reading


def _values(site: xml.Element) -> list[Value]:
    values = []
    for entry in site:
        index = entry.get("index")
        if index is None:
            continue
        position = int(index) if index.isdecimal() else -1
        for holder in entry.iter(*_HOLDERS):
            values.append(_value(holder, position))
    return values


def _value(holder: xml.Element, position: int) -> Value:
    quantity, number_name, missing = _QUANTITIES[xml.local_name(holder)]
    amount = None
    for child in holder:
        name = xml.local_name(child)
        if name == number_name:
            amount = number(child.text)
        elif name == "dataError" and (child.text or "").strip() in ("true", "1"):
            return Value(position, quantity, None)
    if amount is None or amount < 0 or amount == missing:
        return Value(position, quantity, None)
    heavy_pct = None
    if quantity is Quantity.FLOW and (before := holder.getprevious()) is not None:
        is_share = xml.local_name(before) == "percentageLongVehicles"
        if is_share and xml.text(before, "dataError") != "true":
            heavy_pct = number(xml.text(before, "percentage"))
    inputs, deviation = holder.get("numberOfInputValuesUsed"), holder.get("standardDeviation")
    return Value(position, quantity, amount, number(inputs), number(deviation), heavy_pct)


def _implied_period_s(path: Path) -> int | None:
    """France states no period, but gives the vehicles behind each flow."""
    sites = islice(xml.records(path, "siteMeasurements"), 200)
    values = [value for site in sites for value in _values(site)]
    periods = Counter(
        period_s
        for value in values
        if value.quantity is Quantity.FLOW and value.amount and (value.inputs or 0) >= 3
        for period_s in _USUAL_PERIODS_S
        if abs(value.amount - (value.inputs or 0) * HOUR_S / period_s) < 1
    )
    return periods.most_common(1)[0][0] if periods else None
