import numpy as np
import pytest

from roadrisk.live.snapshot import Snapshot
from roadrisk.measures.what_if import Changes, what_if
from roadrisk.risk.predicting import predict
from tests.fixtures.watched_road import queue_scene


@pytest.fixture
def ask(queue_site, queue_model, client_of):
    site = queue_site()
    scene = queue_scene(site, (np.nan, 100, 100, 40, 100, 100))
    client = client_of(site)
    client.app.state.board.post(Snapshot.of(site, queue_model, scene))

    def post(section_id, **changes):
        return client.post(f"/api/v1/sections/{section_id}/what-if", json=changes)

    post.site = site
    return post


def test_it_equals_the_prediction_for_a_road_that_really_is_so(ask, queue_model):
    reply = ask("S2", scale={"speed_kmh": 0.7}, set={"wind_kmh": 30}).json()
    slower = queue_scene(ask.site, (np.nan, 100, 70, 40, 100, 100))
    expected = predict(queue_model, slower).probability[0, 2]
    assert reply["changed_probability"] == pytest.approx(expected, rel=1e-4)
    assert reply["changed_probability"] != pytest.approx(reply["probability"], rel=0.01)
    assert reply["unused"] == ["wind_kmh"]
    assert "not a proven effect" in reply["caveat"]
    assert ask("S2", scale={"speed_kmh": 1}).json()["probability"] == reply["probability"]


def test_scaling_what_a_site_does_not_measure_is_listed_as_unused(ask):
    reply = ask("S2", scale={"speed_kmh": 0.7, "speed_sd_kmh": 0.5}).json()
    assert reply["unused"] == ["speed_sd_kmh"]
    assert reply["ratio"] == ask("S2", scale={"speed_kmh": 0.7}).json()["ratio"] != 1


def test_a_smaller_swing_of_speed_equals_a_steadier_past(queue_site, queue_model):
    site = queue_site()
    swinging = queue_scene(site, before_speed_kmh=60, earlier_speed_kmh=120)
    steadier = queue_scene(site, before_speed_kmh=90, earlier_speed_kmh=105)
    reply = what_if(queue_model, swinging, 2, Changes(scale={"speed_swing_kmh": 0.25}))
    expected = predict(queue_model, steadier).probability[0, 2]
    assert reply.changed_probability == pytest.approx(expected, rel=1e-5)
    assert reply.unused == []


@pytest.mark.parametrize(
    ("section_id", "changes", "status", "words"),
    [
        ("S2", {}, 422, "Name a change"),
        ("S2", {"scale": {"luck": 2}}, 422, "These can: volume_vph"),
        ("S2", {"scale": {"weather": 2}}, 422, "cannot be scaled"),
        ("S2", {"set": {"weather": "frogs"}}, 422, "good, rain"),
        ("S2", {"set": {"occupancy_pct": 120}}, 422, "from 0 to 100"),
        ("S2", {"set": {"speed_kmh": "fast"}}, 422, "must be a number"),
        ("S2", {"set": {"speed_kmh": 9}, "scale": {"speed_kmh": 2}}, 422, "choose one"),
        ("S0", {"set": {"volume_vph": 900}}, 409, "no fresh traffic"),
        ("S9", {"scale": {"volume_vph": 0.8}}, 404, "no section"),
    ],
)
def test_a_change_that_makes_no_sense_is_refused(ask, section_id, changes, status, words):
    reply = ask(section_id, **changes)
    assert reply.status_code == status
    assert words in reply.json()["detail"]
