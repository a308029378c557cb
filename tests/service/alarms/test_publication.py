import pytest
import shapely.geometry
from lxml import etree

from roadrisk.alarms.listing import open_alarms
from roadrisk.alarms.publishing.datex2 import publication
from roadrisk.alarms.publishing.geojson import feature_collection, line_of
from roadrisk.site import Site
from roadrisk.store.tables.site import sections
from tests.fixtures.sites import NOON


@pytest.fixture
def unmapped(alarmed):
    """The same site with no geometry, and with names that XML cannot hold as they are."""
    site = alarmed.site
    with site.db.write("network") as connection:
        connection.execute(sections.update().values(geometry=None, road="<A&1>\x07" + "x" * 2000))
    with Site(site.settings, site.folder, site.clock) as again:
        yield again


def published(site, alarms=None, cycle_time=NOON + 360):
    alarms = open_alarms(site) if alarms is None else alarms
    return etree.fromstring(publication(site, alarms, cycle_time, cycle_time + 90))


def test_geojson_draws_an_alarm_along_its_sections(alarmed):
    site = alarmed.site
    [feature] = feature_collection(open_alarms(site), site.network(), False)["features"]
    line = shapely.geometry.shape(feature["geometry"])
    assert line.bounds == pytest.approx((0, 52.009, 0, 52.027))
    assert (len(line.coords), feature["properties"]["section_ids"]) == (3, ["S1", "S2"])


@pytest.mark.parametrize("backwards", [[1], [2], [1, 2]])
def test_sections_drawn_against_their_traffic_still_join_in_one_line(alarmed, backwards):
    site = alarmed.site
    expected = line_of(open_alarms(site)[0], site.network())
    with site.db.write("network") as connection:
        for key in backwards:
            line = site.network().lines[key].reverse().wkt
            connection.execute(sections.update().where(sections.c.key == key).values(geometry=line))
    with Site(site.settings, site.folder, site.clock) as again:
        assert line_of(open_alarms(again)[0], again.network()) == expected


def test_an_alarm_with_no_geometry_is_still_published(unmapped):
    [feature] = feature_collection(open_alarms(unmapped), unmapped.network(), False)["features"]
    assert feature["geometry"] is None
    assert published(unmapped).findtext(".//{*}roadNumber").startswith("<A&1> x")


def test_datex_says_risk_of_with_place_and_validity(alarmed):
    root = published(alarmed.site)
    assert root.findtext(".//{*}probabilityOfOccurrence") == "riskOf"
    assert root.findtext(".//{*}overallEndTime") == "2024-06-03T12:07:30+00:00"
    assert root.findtext(".//{*}posList").startswith("52.009000 0.000000 ")
    assert [it.text for it in root.iterfind(".//{*}distanceAlong")] == ["1000", "3000"]
    assert root.findtext(".//{*}informationStatus") == "real"


def test_a_datex_record_has_a_higher_version_whenever_it_changes(alarmed):
    def version(cycle_time):
        record = published(alarmed.site, cycle_time=cycle_time).find(".//{*}situationRecord")
        return int(record.get("version"))

    first, next_cycle = version(NOON + 150), version(NOON + 180)
    assert alarmed.cycles(".XH") == ["moved"]
    assert first < next_cycle < version(NOON + 180)


def test_a_simulated_site_publishes_test_data(make_site, road_of):
    road = road_of(make_site(site={"simulated": True}))
    road.cycles("H", 5)
    assert published(road.site).findtext(".//{*}informationStatus") == "test"


def test_datex_passes_the_published_schema(shared, alarmed, unmapped):
    schema = etree.XMLSchema(file=shared("feeds/datex2/schemas/v3.5/DATEXII_3_D2Payload.xsd"))
    for root in (published(alarmed.site), published(unmapped), published(unmapped, [])):
        schema.assertValid(root)
