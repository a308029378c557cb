import pytest

from roadrisk.feeds.lookups import Lookups
from tests.fixtures.feeds import utc


def at(clock):
    return f"2024-06-03T{clock}:00Z"


def record(kind="Accident", start="08:00", version="08:02", end=None, **fields):
    validity = f"<overallStartTime>{at(start)}</overallStartTime>"
    validity += f"<overallEndTime>{at(end)}</overallEndTime>" if end else ""
    return (
        f'<situationRecord xsi:type="s:{kind}" id="r" version="1">'
        f"<situationRecordVersionTime>{at(version)}</situationRecordVersionTime>"
        f"<validity>{validity}</validity>"
        + "".join(f"<{name}>{value}</{name}>" for name, value in fields.items())
        + "</situationRecord>"
    )


def situations(*records, published="08:05", exchange=""):
    situation = f'<situation id="S">{"".join(records)}</situation>' if records else ""
    return (
        f'<a xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">{exchange}'
        f'<payload xsi:type="SituationPublication"><publicationTime>{at(published)}'
        f"</publicationTime>{situation}</payload></a>"
    )


def test_a_crash_its_queue_and_its_closure_are_one_incident(read_feed):
    people = "<numberOfPeople>2</numberOfPeople><injuryStatus>seriouslyInjured</injuryStatus>"
    file = situations(
        record("AbnormalTraffic", start="07:30"),
        record(groupOfPeopleInvolved=people),
        record(
            "RoadOrCarriagewayOrLaneManagement",
            start="08:04",
            roadOrCarriagewayOrLaneManagementType="laneClosures",
            numberOfLanesRestricted=2,
        ),
    )
    (row,) = read_feed("datex2", "incidents", file).rows
    assert (row["type"], row["time"], row["lanes_blocked"]) == ("crash", utc(at("08:00")), 2)
    assert (row["severe_injuries"], row["fatalities"]) == (2, None)
    assert read_feed("datex2", "closures", file).rows == []


@pytest.mark.parametrize(
    ("kind", "fields", "incident", "closures"),
    [
        ("GenericSituationRecord", {"causeType": "accident"}, ["crash"], 0),
        ("Accident", {"causeType": "roadMaintenance"}, ["crash"], 0),
        ("VehicleObstruction", {"vehicleObstructionType": "brokenDownBus"}, ["breakdown"], 0),
        ("VehicleObstruction", {"vehicleObstructionType": "abnormalLoad"}, [], 0),
        ("AnimalPresenceObstruction", {}, ["hazard"], 0),
        ("NonWeatherRelatedRoadConditions", {}, ["hazard"], 0),
        ("MaintenanceWorks", {}, [], 1),
        ("GeneralObstruction", {"causeType": "roadMaintenance"}, [], 1),
        ("AbnormalTraffic", {}, [], 0),
        ("Accident", {"probabilityOfOccurrence": "riskOf"}, [], 0),
        ("Accident", {"informationStatus": "test"}, [], 0),
    ],
)
def test_what_a_record_counts_as(read_feed, kind, fields, incident, closures):
    file = situations(record(kind, **fields))
    assert [row["type"] for row in read_feed("datex2", "incidents", file).rows] == incident
    assert len(read_feed("datex2", "closures", file).rows) == closures


@pytest.mark.parametrize(("published", "end"), [("08:05", None), ("09:30", utc(at("09:00")))])
def test_an_end_that_is_still_a_forecast_is_not_taken(read_feed, published, end):
    file = situations(record(end="09:00"), published=published)
    assert read_feed("datex2", "incidents", file).rows[0]["end_time"] == end


@pytest.mark.parametrize("order", [1, -1])
def test_updates_go_by_their_time_whatever_the_order_of_the_files(read_feed, order):
    files = [
        situations(record(start="08:00", version="08:02")),
        situations(record(start="07:55", version="08:20"), published="08:21"),
    ]
    assert read_feed("datex2", "incidents", *files[::order]).rows[-1]["time"] == utc(at("07:55"))


@pytest.mark.parametrize("kind", ["GenericSituationRecord", "AuthorityOperation"])
def test_a_closing_message_ends_a_crash_without_changing_its_type(read_feed, kind):
    closing = situations(record(kind, version="08:40", end="08:40"), published="08:41")
    row = read_feed("datex2", "incidents", situations(record()), closing).rows[-1]
    assert (row["type"], row["end_time"]) == ("crash", utc(at("08:40")))


@pytest.mark.parametrize(
    ("exchange", "ends"), [("", [utc(at("08:30"))]), ("<updateMethod>other</updateMethod>", [])]
)
def test_an_incident_that_leaves_a_polled_snapshot_has_ended(read_feed, exchange, ends):
    options = {"polled": True, "lookups": Lookups()}
    read_feed("datex2", "incidents", situations(record()), **options)
    later = situations(published="08:30", exchange=exchange)
    rows = read_feed("datex2", "incidents", later, **options).rows
    assert [row["end_time"] for row in rows] == ends


def test_works_on_several_nights_are_closed_only_on_those_nights(read_feed):
    nights = "".join(
        f"<validPeriod><startOfPeriod>2024-06-0{day}T22:00Z</startOfPeriod>"
        f"<endOfPeriod>2024-06-0{day + 1}T05:00Z</endOfPeriod></validPeriod>"
        for day in (3, 5)
    )
    rows = read_feed("datex2", "closures", situations(record("MaintenanceWorks", v=nights))).rows
    assert [(row["time"].day, row["end_time"].day) for row in rows] == [(3, 4), (5, 6)]
    assert rows[0]["closure_id"] != rows[1]["closure_id"]


def test_a_stretch_is_placed_at_its_start_and_points_toward_its_end(read_feed):
    def end(name, lat, km):
        point = f"<latitude>{lat}</latitude><longitude>5</longitude>"
        return f"<{name}>{point}<kilometerPoint>{km}</kilometerPoint></{name}>"

    place = f"<roadName>A-1</roadName>{end('to', 52.0, 9)}{end('from', 52.1, 20)}"
    file = situations(record("MaintenanceWorks", locationReference=place))
    (row,) = read_feed("datex2", "closures", file).rows
    assert [row[name] for name in ("road", "km", "end_km", "lat", "bearing")] == [
        "A-1",
        20,
        9,
        52.1,
        180,
    ]


def test_the_description_is_the_whole_comment_in_its_first_language(read_feed):
    values = (
        "<value lang='en'>Type: crash</value><value lang='cy'>Damwain</value>"
        "<value lang='en'>Lane 1\n is closed</value>"
    )
    (row,) = read_feed("datex2", "incidents", situations(record(generalPublicComment=values))).rows
    assert row["description"] == "Type: crash; Lane 1 is closed"
