import gzip

import pytest

from roadrisk.errors import BadInput
from roadrisk.feeds import xml
from roadrisk.feeds.format import Stamp
from tests.fixtures.feeds import iris_network, utc
from tests.fixtures.sites import lay_road

XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
HOLDERS = {
    "flow": ("vehicleFlow", "vehicleFlowRate"),
    "speed": ("averageVehicleSpeed", "speed"),
    "occupancy": ("occupancy", "percentage"),
    "headway": ("averageTimeHeadway", "duration"),
    "wind": ("windSpeed", "speed"),
    "air": ("airTemperature", "temperature"),
    "road": ("roadSurfaceTemperature", "temperature"),
    "rain": ("precipitationIntensity", "millimetresPerHourIntensity"),
}
TYPES = {"flow": "trafficFlow", "speed": "trafficSpeed", "occupancy": "trafficConcentration"}
TIME = "2024-06-03T11:00:00Z"


def publication(kind, content):
    return (
        f'<d2LogicalModel xmlns="urn:own" {XSI}><payloadPublication xsi:type="{kind}Publication">'
        f"{content}</payloadPublication></d2LogicalModel>"
    )


def measured(*values, site="A", time=TIME):
    """Values are (quantity, amount), indexed from 1; an amount such as "0!" is in error."""
    listed = ""
    for index, (quantity, amount) in enumerate(values, 1):
        holder, leaf = HOLDERS[quantity]
        error = "<dataError>true</dataError>" if "!" in str(amount) else ""
        listed += (
            f'<measuredValue index="{index}"><measuredValue><basicData><{holder}>{error}'
            f"<{leaf}>{str(amount).rstrip('!')}</{leaf}></{holder}></basicData></measuredValue>"
            "</measuredValue>"
        )
    return publication(
        "MeasuredData",
        '<measurementSiteTableReference id="T" version="2"/><siteMeasurements>'
        f'<measurementSiteReference id="{site}"/>'
        f"<measurementTimeDefault>{time}</measurementTimeDefault>{listed}</siteMeasurements>",
    )


def record(*entries, site="A", place=""):
    """Entries are (quantity, lane) or (quantity, lane, longer than), indexed from 1."""
    listed = ""
    for index, (quantity, lane, *length) in enumerate(entries, 1):
        bounds = "".join(
            "<lengthCharacteristic><comparisonOperator>greaterThan</comparisonOperator>"
            f"<vehicleLength>{metres}</vehicleLength></lengthCharacteristic>"
            for metres in length
        )
        listed += (
            f'<measurementSpecificCharacteristics index="{index}"><period>120</period>'
            f"<specificLane>{lane}</specificLane><specificMeasurementValueType>{TYPES[quantity]}"
            f"</specificMeasurementValueType>{bounds}</measurementSpecificCharacteristics>"
        )
    location = f"<measurementSiteLocation>{place}</measurementSiteLocation>"
    return f'<measurementSiteRecord id="{site}">{listed}{location}</measurementSiteRecord>'


def table(*records):
    return publication(
        "MeasurementSiteTable",
        f'<measurementSiteTable id="T" version="1">{"".join(records)}</measurementSiteTable>',
    )


def point(lat, lon, name="locationForDisplay"):
    return f"<{name}><latitude>{lat}</latitude><longitude>{lon}</longitude></{name}>"


def values_of(read, *columns):
    return [tuple(row[column] for column in columns) for row in read.rows]


CLASSED = table(
    record(("flow", "lane1", 0), ("flow", "lane1", 12.2), ("flow", "lane1"), ("speed", "lane1"))
)


@pytest.mark.parametrize(
    ("flows", "count", "trucks"),
    [
        ((600, 120, 750), 25, 4),
        ((600, 120, "0!"), 24, 4),
        ((600, "0!", 750), 25, None),
        ((600, "0!", "0!"), None, None),
    ],
)
def test_a_total_stands_for_its_classes_and_they_for_it(read_feed, flows, count, trucks):
    values = measured(*(("flow", flow) for flow in flows), ("speed", 90))
    read = read_feed("datex2", "readings", values, CLASSED)
    assert values_of(read, "count", "trucks", "interval_s") == [(count, trucks, 120)]
    assert not read.warnings


@pytest.mark.parametrize("speed", [-1, 255, 0, "80!", "NaN"])
def test_a_missing_speed_leaves_the_other_fields(read_feed, speed):
    values = measured(("flow", 480), ("speed", speed), ("occupancy", 6))
    read = read_feed("datex2", "readings", values)
    assert values_of(read, "count", "speed_kmh", "occupancy_pct") == [(8, None, 6)]


def test_england_s_lanes_have_only_classes_and_codes_for_missing(read_feed):
    def lane(speed, headway, occupancy, *flows):
        head = [("speed", speed), ("headway", headway), ("occupancy", occupancy)]
        return head + [("flow", flow) for flow in flows]

    values = lane(100, 2.5, 7, 60, 0, 0, 60) + lane(255, 25.5, 255, 600, 60, 0, 0)
    values += lane(90, 3, 5, 600, 15300, 0, 0)
    read = read_feed("datex2", "readings", measured(*values))
    assert values_of(read, "detector_id", "count", "speed_kmh", "headway_s", "occupancy_pct") == [
        ("A-L1", 2, 100, 2.5, 7),
        ("A-L2", 11, None, None, None),
        ("A-L3", None, 90, 3, 5),
    ]


@pytest.mark.parametrize(
    ("order", "amounts", "lanes"),
    [
        ("fsfs", (60, 90, 120, 80), [(1, 90), (2, 80)]),
        ("ffss", (60, 120, 90, 80), [(1, 90), (2, 80)]),
        ("fffsss", (60, 120, 180, 90, 80, 83), [(3, 83)]),
        ("fffsss", (600, 900, 720, 90, 80, 83), [(10, 90), (15, 80), (12, 83)]),
    ],
)
def test_lanes_are_guessed_from_the_order_with_a_warning(read_feed, order, amounts, lanes):
    values = zip(("flow" if letter == "f" else "speed" for letter in order), amounts, strict=True)
    read = read_feed("datex2", "readings", measured(*values))
    assert values_of(read, "count", "speed_kmh") == lanes
    assert "guessed" in read.warnings[0].cause


def test_lanes_are_preferred_to_their_carriageway_and_shoulders_left_out(read_feed):
    lanes = "allLanesCompleteCarriageway", "lane1", "rushHourLane", "hardShoulder"
    listed = table(record(*(("flow", lane) for lane in lanes)))
    values = measured(*(("flow", flow) for flow in (900, 600, 300, 0)))
    read = read_feed("datex2", "readings", listed, values)
    assert values_of(read, "detector_id", "count") == [("A-L1", 20), ("A-L2", 10)]


@pytest.mark.parametrize(
    ("time", "option", "start"),
    [
        ("2024-06-03T11:00:00.123456789Z", None, "11:00:00"),
        (TIME, Stamp.MIDDLE, "10:59:30"),
        (TIME, Stamp.END, "10:59:00"),
        (f"<timeMeaning>endTime</timeMeaning><timeValue>{TIME}</timeValue>", None, "10:59:00"),
    ],
)
def test_a_stamp_is_the_start_unless_the_file_or_the_user_says(read_feed, time, option, start):
    read = read_feed("datex2", "readings", measured(("flow", 60), time=time), stamp=option)
    assert read.rows[0]["time"] == utc(f"2024-06-03T{start}Z")


def test_an_envelope_a_prefix_and_gzip_change_nothing(read_feed):
    plain = measured(("flow", 600), ("speed", 90))
    prefixed = plain.replace("</", "\0").replace("<", "<x:").replace("\0", "</x:")
    wrapped = f"<Envelope><Body>{prefixed.replace('xmlns=', 'xmlns:x=')}</Body></Envelope>"
    read = read_feed("datex2", "readings", gzip.compress(wrapped.encode()))
    assert read.rows == read_feed("datex2", "readings", plain).rows != []


def test_an_unreadable_time_refuses_that_site(read_feed):
    read = read_feed("datex2", "readings", measured(("flow", 60), time="soon"))
    assert not read.rows
    assert "time" in read.refused[0].cause


def test_sites_find_their_carriageway_and_the_table_is_remembered(any_site, import_feed):
    lanes = ("flow", "lane1"), ("flow", "lane2")
    here = point(10, 10, "openlrCoordinate") + point(45.00015, -92.987)
    listed = table(
        record(*lanes, site="East", place=here + "<bearing>88</bearing>"),
        record(*lanes, site="West", place=here + "<tpegDirection>westBound</tpegDirection>"),
        record(*lanes, site="Ramp", place=here + "<carriageway>exitSlipRoad</carriageway>"),
        record(*lanes, site="Far", place=point(46, -92.987) + "<bearing>88</bearing>"),
    )
    import_feed(any_site, "iris", "sections", iris_network())
    import_feed(any_site, "datex2", "detectors", listed)
    network = any_site.network()
    placed = {
        name: network.section_ids[key]
        for name, key in network.detectors.select("detector_id", "section_key").rows()
        if "-L" in name
    }
    assert placed == {"East-L1": "EB1", "East-L2": "EB1", "West-L1": "WB1", "West-L2": "WB1"}

    values = measured(("flow", 600), ("flow", 300), site="West")
    summary = import_feed(any_site, "datex2", "readings", values)
    assert (summary.accepted, summary.warnings.count) == (2, 0)


def test_a_site_between_two_carriageways_is_refused_and_not_taken_to_be_elsewhere(
    site, import_feed
):
    import_feed(site, "iris", "sections", iris_network())
    listed = table(record(("flow", "lane1"), place=point(45.00015, -92.987)))
    (refusal,) = import_feed(site, "datex2", "detectors", listed).refused.kept
    assert "between two carriageways" in refusal.cause


def test_a_site_with_no_coordinates_is_placed_by_its_kilometre(site, import_feed):
    lay_road(site)
    place = (
        "<roadNumber>A1</roadNumber><kilometerPoint>1.5</kilometerPoint>"
        "<directionRelativeAtPoint>aligned</directionRelativeAtPoint>"
    )
    import_feed(site, "datex2", "detectors", table(record(("flow", "lane1"), place=place)))
    assert site.network().detectors.select("detector_id", "section_key").row(-1) == ("A", 1)


def test_a_table_and_its_measurements_may_share_a_container(read_feed, monkeypatch):
    monkeypatch.setattr(xml, "_MAX_RECORD_BYTES", 1 << 17)
    others = (record(("flow", "lane1"), site=f"B{number}") for number in range(1000))
    listed = table(record(("flow", "lane1"), ("flow", "lane1", 12)), *others)
    both = f"<messageContainer>{listed}{measured(('flow', 600), ('flow', 60))}</messageContainer>"
    assert values_of(read_feed("datex2", "readings", both), "count", "trucks") == [(20, 2)]
    assert len(read_feed("datex2", "detectors", both).rows) == 1001


def test_a_site_that_is_one_lane_of_its_road_is_that_lane(read_feed):
    place = "<affectedCarriagewayAndLanes><lane>lane2</lane></affectedCarriagewayAndLanes>"
    listed = table(record(("flow", "", 0), ("flow", "", 12), place=place))
    assert values_of(read_feed("datex2", "detectors", listed), "detector_id", "lane") == [("A", 2)]


def test_entries_that_name_no_lane_and_say_the_same_are_lanes_in_turn(read_feed):
    listed = table(record(("flow", ""), ("speed", ""), ("flow", ""), ("speed", "")))
    values = measured(("flow", 600), ("speed", 90), ("flow", 300), ("speed", 110))
    read = read_feed("datex2", "readings", values, listed)
    assert values_of(read, "detector_id", "count") == [("A-L1", 20), ("A-L2", 10)]


def test_a_class_whose_speed_is_left_out_does_not_borrow_the_next_one_s(read_feed):
    listed = table(record(("flow", "lane1", 0), ("flow", "lane1", 12), ("speed", "lane1", 12)))
    values = measured(("flow", 0), ("flow", 60), ("speed", 80))
    assert values_of(read_feed("datex2", "readings", values, listed), "speed_kmh") == [(80,)]


def test_sites_that_give_their_place_beside_their_values_need_no_table(read_feed):
    place = f"<pertinentLocation>{point(49.5, 6.1)}</pertinentLocation>"
    values = measured(("flow", 600), ("air", 4)).replace("<basicData>", f"<basicData>{place}")
    detectors = read_feed("datex2", "detectors", values)
    assert values_of(detectors, "detector_id", "lane", "lat") == [("A", None, 49.5)]
    assert values_of(read_feed("datex2", "weather", values), "lat", "lon") == [(49.5, 6.1)]


@pytest.mark.parametrize("fault", ["measurementEquipmentFault", "physicalQuantityFault"])
def test_a_value_beside_an_equipment_fault_is_missing(read_feed, fault):
    values = measured(("flow", 0), ("occupancy", 6)).replace("<basicD", f"<{fault}/><basicD", 1)
    read = read_feed("datex2", "readings", values)
    assert values_of(read, "count", "occupancy_pct") == [(None, 6)]


@pytest.mark.parametrize(
    ("own_time", "start", "interval_s"),
    [
        ("2024-06-03T10:58:00Z", "10:58", 60),
        (f"<timeMeaning>endTime</timeMeaning><timeValue>{TIME}</timeValue>", "10:59", 60),
        (
            "<period><startOfPeriod>2024-06-03T10:55:00Z</startOfPeriod>"
            f"<endOfPeriod>{TIME}</endOfPeriod></period>",
            "10:55",
            300,
        ),
    ],
)
def test_a_value_s_own_time_overrules_its_site_s(read_feed, own_time, start, interval_s):
    own = f"<basicData><measurementOrCalculationTime>{own_time}</measurementOrCalculationTime>"
    read = read_feed("datex2", "readings", measured(("flow", 600)).replace("<basicData>", own))
    assert values_of(read, "time", "interval_s") == [(utc(f"2024-06-03T{start}Z"), interval_s)]


def test_version_3_gives_the_wind_in_metres_a_second(read_feed):
    values = measured(("wind", 10)).replace("speed>", "windSpeed>")
    assert values_of(read_feed("datex2", "weather", values, storing=False), "wind_kmh") == [(36,)]


def test_road_weather_takes_its_place_from_the_table(read_feed):
    values = measured(("wind", 30), ("air", -2), ("road", -3), ("rain", 1.5))
    read = read_feed("datex2", "weather", values, table(record(place=point(60, 10))))
    columns = "lat", "wind_kmh", "temperature_c", "condition", "surface"
    assert values_of(read, *columns) == [(60, 30, -2, "snow", "slippery")]


def test_road_weather_with_no_place_is_shown_but_never_stored(read_feed):
    values = measured(("air", 4), ("wind", "9!"))
    assert "no site table" in read_feed("datex2", "weather", values).refused[0].cause
    shown = read_feed("datex2", "weather", values, storing=False)
    assert values_of(shown, "temperature_c", "wind_kmh") == [(4, None)]


@pytest.mark.parametrize(
    ("kind", "content", "cause"),
    [
        ("readings", measured(("wind", 30)), "road weather"),
        ("weather", measured(("speed", 30)), "traffic"),
        ("incidents", measured(("flow", 60)), "come in a SituationPublication"),
        ("readings", publication("VmsTable", ""), "holds a VmsTablePublication"),
        ("readings", "<a><exchange><deliveryBreak>true</deliveryBreak></exchange></a>", "outage"),
        ("sections", table(), "has no sections"),
        ("detectors", measured(("flow", 60)), "come in a MeasurementSiteTablePublication"),
    ],
)
def test_the_wrong_kind_of_file_is_named_as_such(read_feed, kind, content, cause):
    with pytest.raises(BadInput, match=cause):
        read_feed("datex2", kind, content)


def test_a_share_of_long_vehicles_gives_the_trucks(read_feed):
    share = "<percentageLongVehicles><percentage>20</percentage></percentageLongVehicles>"
    values = measured(("flow", 1200)).replace("<basicData>", f"<basicData>{share}")
    assert values_of(read_feed("datex2", "readings", values), "count", "trucks") == [(20, 4)]
