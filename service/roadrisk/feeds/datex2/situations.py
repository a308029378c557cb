"""DATEX II situations. All the records of one situation make one incident or one closure."""

from collections.abc import Iterator
from dataclasses import asdict
from zoneinfo import ZoneInfo

from roadrisk.batch import Batch
from roadrisk.feeds import xml
from roadrisk.feeds.collecting import Collector, Row
from roadrisk.feeds.datex2.event_types import Event, event_of
from roadrisk.feeds.datex2.locations import locate
from roadrisk.feeds.datex2.publication import Publication, moment
from roadrisk.feeds.following import Sighting, follow
from roadrisk.feeds.format import ReadOptions
from roadrisk.feeds.values import whole
from roadrisk.kinds import Kind

_CLOSURES = (Event.ROADWORKS, Event.CLOSURE)
_CASUALTIES = {
    "dead": "fatalities",
    "seriouslyInjured": "severe_injuries",
    "slightlyInjured": "light_injuries",
    "injured": "light_injuries",
}
_DESCRIPTION_LENGTH = 500


def read_situations(publication: Publication, kind: Kind, options: ReadOptions) -> Batch:
    published = publication.published(options.zone)
    found = Collector(kind, publication.path, published)
    sightings: list[Sighting] = []
    for element in xml.records(publication.path, "situation"):
        situation = _Situation(element, options.zone, published)
        if not situation.is_real:
            continue
        wanted = situation.event is not None and (situation.event in _CLOSURES) == (
            kind is Kind.CLOSURES
        )
        if situation.start is None or not situation.id:
            if wanted:
                found.refuse(xml.line_of(element), "has no id or no readable overallStartTime")
        elif wanted or situation.event in (None, Event.CLOSURE):
            rows = situation.closures() if kind is Kind.CLOSURES else [situation.incident()]
            sightings += [Sighting(row, situation.version, faint=not wanted) for row in rows]
    time = published or max((each.version for each in sightings), default=options.now or 0)
    # Files given by hand may come from several feeds, so only polling can tell an absence.
    complete = publication.complete and options.polled
    found.rows = follow("datex2", kind, sightings, options, time, complete)
    return found.batch()


def _comment(record: xml.Element) -> str:
    """The public comment in its first language. England gives each sentence as a value."""
    comment = xml.first(record, "generalPublicComment")
    values = [] if comment is None else list(comment.iter("{*}value"))
    texts = (value.text or "" for value in values if value.get("lang") == values[0].get("lang"))
    return "; ".join(filter(None, (" ".join(text.split()) for text in texts)))


class _Situation:
    def __init__(self, element: xml.Element, zone: ZoneInfo, published: int | None) -> None:
        self._element, self._zone = element, zone
        self.id = element.get("id")
        # A record of a mere risk is somebody's prediction, perhaps our own.
        self._records = [
            record
            for record in element.iterchildren("{*}situationRecord")
            if xml.text(record, "probabilityOfOccurrence") != "riskOf"
            or event_of(record) in _CLOSURES
        ]
        events = [event_of(record) for record in self._records]
        self.event = next((event for event in Event if event in events), None)
        self._main = [
            record for record, its in zip(self._records, events, strict=True) if its is self.event
        ]
        self.is_real = bool(self._main) and xml.text(element, "informationStatus") in (None, "real")
        self.start = min(self._times(self._main, "overallStartTime"), default=None)
        # Some publishers never change `version`, so only the time orders updates.
        self.version = max(
            self._times(self._records, "situationRecordVersionTime"),
            default=published or self.start or 0,
        )
        self._published = published or self.version

    def incident(self) -> Row:
        main = self._main[0]
        heard = self._times(
            self._main, "situationRecordFirstSupplierVersionTime", "situationRecordCreationTime"
        )
        planned_end = self._planned_end()
        past = planned_end is not None and planned_end <= self._published
        ended = planned_end if past else self._called_off()
        place = self._place(self._main + self._records)
        del place["end_km"]
        return {
            **place,
            **self._casualties(),
            "incident_id": self.id,
            "type": str(self.event or Event.OTHER),
            "time": self.start,
            "reported_time": max(min(heard), self.start or 0) if heard else None,
            "end_time": ended and max(ended, self.start or 0),
            "verified": xml.text(main, "probabilityOfOccurrence") != "probable"
            and xml.text(main, "cancel") != "true",
            "lanes_blocked": self._lanes_lost(),
            "record_id": main.get("id"),
        }

    def closures(self) -> Iterator[Row]:
        """Works that come back night after night are one closure for each night."""
        spans = {
            start: moment(xml.text(period, "endOfPeriod"), self._zone)
            for record in self._main
            for period in record.iter("{*}validPeriod")
            if (start := moment(xml.text(period, "startOfPeriod"), self._zone)) is not None
        }
        if len(spans) < 2:
            spans = {self.start or 0: self._planned_end()}
        narrowing = [each for each in self._records if xml.text(each, "numberOfLanesRestricted")]
        place = self._place(narrowing + self._main + self._records)
        for start, planned_end in spans.items():
            end = min(filter(None, (planned_end, self._called_off())), default=None)
            yield {
                **place,
                "closure_id": self.id if len(spans) == 1 else f"{self.id}@{start}",
                "time": start,
                "end_time": end and max(end, start),
                "lanes_closed": self._lanes_lost(),
            }

    def _place(self, records: list[xml.Element]) -> Row:
        places = [locate(record) for record in records]
        place = next((each for each in places if (each.lat, each.km) != (None, None)), places[0])
        words = next(filter(None, map(_comment, records)), "")
        return asdict(place) | {
            "line": xml.line_of(self._element),
            "description": words[:_DESCRIPTION_LENGTH] or None,
        }

    def _times(self, records: list[xml.Element], *names: str) -> list[int]:
        times = (moment(xml.text(record, *names), self._zone) for record in records)
        return [time for time in times if time is not None]

    def _planned_end(self) -> int | None:
        ends = self._times(self._main, "overallEndTime")
        return max(ends) if len(ends) == len(self._main) else None

    def _called_off(self) -> int | None:
        over = all(
            xml.text(record, "validityStatus") == "suspended"
            or "true" in (xml.text(record, "end"), xml.text(record, "cancel"))
            for record in self._main
        )
        return self.version if over else None

    def _lanes_lost(self) -> int | None:
        counts = [whole(each) for each in xml.texts(self._element, "numberOfLanesRestricted")]
        return max((count for count in counts if count is not None), default=None)

    def _casualties(self) -> Row:
        counts: Row = {}
        for group in self._main[0].iter("{*}groupOfPeopleInvolved"):
            column = _CASUALTIES.get(xml.text(group, "injuryStatus", "injuryStatusType") or "")
            if column and (people := whole(xml.text(group, "numberOfPeople"))) is not None:
                counts[column] = counts.get(column, 0) + people
        return counts
