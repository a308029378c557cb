import polars as pl
import pytest

from roadrisk.api.routes.sections import Section, SectionFeatures
from roadrisk.batch import Batch
from roadrisk.clock import ReplayClock
from roadrisk.conditions.history import scene_at
from roadrisk.intake.load import load
from roadrisk.kinds import Kind
from roadrisk.live.cycle import backfill
from roadrisk.risk.predicting import predict
from tests.fixtures.sites import NOON, lay_road


def add_southbound(site):
    rows = pl.DataFrame(
        {"section_id": ["far", "near"], "start_km": [1.0, 2.0], "end_km": [0.0, 1.0]}
    ).with_columns(road=pl.lit("A1"), direction=pl.lit("S"), grade_pct=2.5)
    load(site, [Batch(Kind.SECTIONS, rows, "made up")])


def test_sections_come_with_their_lines_and_roadway_columns(site, client):
    add_southbound(site)
    lay_road(site)
    items = [Section(**item) for item in client.get("/api/v1/sections").json()["items"]]
    assert (items[0].geometry, items[0].roadway) == (None, {"grade_pct": 2.5})
    assert items[3].geometry == [[0, 52.009], [0, 52.018]]


@pytest.mark.parametrize(
    ("path", "accept"),
    [
        ("sections.geojson", "*/*"),
        ("sections?format=geojson", "*/*"),
        ("sections", "application/geo+json"),
    ],
)
def test_sections_come_as_geojson_however_it_is_asked_for(site, client, path, accept):
    lay_road(site)
    reply = client.get(f"/api/v1/{path}", headers={"Accept": accept})
    assert reply.headers["content-type"] == "application/geo+json"
    first = SectionFeatures(**reply.json()).features[0]
    assert (first.id, first.geometry.coordinates[0]) == ("S0", [0, 52])


def test_the_network_is_sent_again_only_when_it_has_changed(site, client):
    held = {"If-None-Match": client.get("/api/v1/sections").headers["etag"]}
    assert client.get("/api/v1/sections", headers=held).status_code == 304
    lay_road(site)
    assert len(client.get("/api/v1/sections", headers=held).json()["items"]) == 3


def test_an_empty_site_tells_what_to_do_next_and_a_fitted_one_does_not(client, predicting):
    commands = [step["command"] for step in client.get("/api/v1/site").json()["next_steps"]]
    assert commands[0].startswith("roadrisk import sections") and commands[-1] == "roadrisk fit"
    fitted = predicting.get("/api/v1/site").json()
    assert (fitted["next_steps"], fitted["model_version"], fitted["sections"]) == ([], 1, 6)


def test_the_site_tells_its_own_clock_in_its_own_zone(make_site, client_of):
    site = make_site(site={"timezone": "Asia/Taipei", "simulated": True, "units": "us"})
    site.clock = ReplayClock(NOON, 60)
    facts = client_of(site).get("/api/v1/site").json()
    assert facts["now"] == "2024-06-03T20:00:00+08:00"
    assert (facts["replay"], facts["clock_speed"], facts["simulated"]) == (True, 60, True)
    assert (facts["units"], facts["background_map"]) == ("us", None)


@pytest.fixture
def with_a_past(predicting):
    """Predictions were kept for the last half hour only."""
    backfill(predicting.app.state.site, NOON - 1800, NOON + 1)
    return predicting


def test_history_pairs_each_prediction_with_the_traffic_it_rested_on(with_a_past, queue_model):
    items = with_a_past.get("/api/v1/sections/S2/history").json()["items"]
    scene = scene_at(with_a_past.app.state.site, NOON - 600)
    assert [item["status"] for item in items] == [None] * 6 + ["live"] * 7
    assert items[0]["probability"] is None and items[0]["speed_kmh"] > 0
    assert items[-3]["time"] == "2024-06-03T11:50:00+00:00"
    assert items[-3]["speed_kmh"] == pytest.approx(scene.value("speed_kmh")[0, 2], rel=1e-4)
    expected = predict(queue_model, scene).probability[0, 2]
    assert items[-3]["probability"] == pytest.approx(expected, rel=1e-4)


def test_the_grid_and_the_past_network_agree_with_a_sections_history(with_a_past):
    period = with_a_past.get("/api/v1/sections/S2/history").json()["items"][-3]
    grid = with_a_past.get("/api/v1/grid?road=A1&direction=N").json()
    past = with_a_past.get("/api/v1/predictions/past?time=2024-06-03T13:52:10+02:00").json()
    assert len(grid["times"]) == 73 and grid["times"][-3] == period["time"] == past["time"]
    for name in ("probability", "speed_kmh", "level"):
        assert grid[name][-3][2] == period[name]
    assert past["items"][2]["probability"] == pytest.approx(period["probability"], rel=1e-4)


def test_the_grid_follows_the_traffic_where_kilometres_count_down(site, client):
    add_southbound(site)
    grid = client.get("/api/v1/grid?road=A1&direction=S").json()
    assert [section["section_id"] for section in grid["sections"]] == ["near", "far"]
    assert grid["probability"][0] == [None, None]


@pytest.mark.parametrize(
    ("path", "status", "words"),
    [
        ("predictions/past?time=2024-06-01", 404, "not running"),
        ("predictions/past?time=noon", 422, "query.time"),
        ("sections/S0/history?from=2024-05-01", 422, "limit of 7 days"),
        ("sections/S0/history?from=2024-06-02&to=2024-06-01", 422, "empty"),
        ("sections/S0/history?to=9999-12-31", 422, "outside the years"),
        ("grid?road=A1&direction=N&from=2024-05-30", 422, "limit of 2 days"),
        ("grid?road=A1&direction=W", 404, "The site has: A1 N"),
    ],
)
def test_a_wrong_turn_in_the_past_says_what_is_wrong(site, client, path, status, words):
    lay_road(site)
    reply = client.get(f"/api/v1/{path}")
    assert reply.status_code == status and words in reply.json()["detail"]
