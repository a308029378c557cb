import math
from urllib.parse import quote

import numpy as np
import polars as pl
import pytest

from roadrisk.api.current import details
from roadrisk.api.current.predictions import Predictions
from roadrisk.batch import Batch
from roadrisk.intake.load import load
from roadrisk.kinds import Kind
from roadrisk.live.cycle import Cycle
from tests.fixtures.sites import NOON, lay_road
from tests.service.api.staging import publish

POLLED = ["/api/v1/predictions", "/api/v1/predictions?section=S2", "/api/v1/sections/S2/prediction"]


def run_cycle(client):
    site = client.app.state.site
    client.app.state.board.post(Cycle(site).run(site.now()))


def ids(reply):
    return [item["section_id"] for item in reply.json()["items"]]


def test_every_section_has_the_snapshots_own_probability(predicting):
    snapshot = publish(predicting.app)
    reply = Predictions.model_validate_json(predicting.get("/api/v1/predictions").text)
    assert [item.probability for item in reply.items] == snapshot.risk.probability[0].tolist()
    assert [item.threshold for item in reply.items] == snapshot.thresholds[0].tolist()
    assert max(reply.items, key=lambda item: item.probability).section_id == "S2"
    assert {(item.time, item.status, item.model_version) for item in reply.items} == {
        ("2024-06-03T12:00:00+00:00", "live", 1)
    }
    assert (reply.valid_until, reply.data_age_s) == ("2024-06-03T12:01:30+00:00", 20)


def test_a_section_with_no_traffic_is_unknown_and_never_low(predicting):
    publish(predicting.app, speeds=(np.nan, 100, 100, 100, 100, 100))
    item = predicting.get("/api/v1/sections/S0/prediction").json()
    assert (item["status"], item["level"]) == ("fallback", "unknown")
    assert item["probability"] > 0 and item["conditions"]["speed_kmh"] is None


def test_with_no_model_the_probability_is_null(site, client):
    lay_road(site)
    run_cycle(client)
    listed = client.get("/api/v1/predictions").json()["items"][0]
    alone = client.get("/api/v1/sections/S0/prediction").json()
    for item in (listed, alone):
        assert (item["probability"], item["status"], item["level"]) == (None, "no_model", "unknown")
    assert alone["reasons"] == alone["measures"] == []


def test_an_empty_site_has_an_empty_list(client):
    run_cycle(client)
    assert client.get("/api/v1/predictions").json()["items"] == []


def test_a_list_of_sections_comes_in_the_order_asked(predicting):
    assert ids(predicting.get("/api/v1/predictions?section=S4&section=S1&section=S4")) == [
        "S4",
        "S1",
    ]
    assert len(ids(predicting.get("/api/v1/predictions?section=S4&road=A1"))) == 6


@pytest.mark.parametrize(
    "path", ["predictions?section=S22", "predictions?road=B2", "sections/S22/prediction"]
)
def test_an_unknown_place_is_not_found_rather_than_empty(predicting, path):
    reply = predicting.get(f"/api/v1/{path}")
    assert reply.status_code == 404
    assert "There is no" in reply.json()["detail"]


@pytest.mark.parametrize(
    "section_id", ["A1/N/3", "a/prediction", "50% ?#&+", "國道 1", "<b>", "/x"]
)
def test_a_sections_id_may_hold_any_characters(site, client, section_id):
    row = {"section_id": section_id, "road": "A", "direction": "N", "start_km": 0.0, "end_km": 1.0}
    load(site, [Batch(Kind.SECTIONS, pl.DataFrame([row]), "made up")])
    run_cycle(client)
    for route in ("prediction", "history"):
        reply = client.get(f"/api/v1/sections/{quote(section_id, safe='')}/{route}")
        assert reply.json()["section_id"] == section_id
    assert ids(client.get("/api/v1/predictions", params={"section": section_id})) == [section_id]


@pytest.mark.parametrize("path", POLLED)
def test_an_unchanged_answer_is_304_and_still_tells_its_age(predicting, path):
    held = {"If-None-Match": predicting.get(path).headers["etag"]}
    predicting.app.state.site.clock.time += 30
    again = predicting.get(path, headers=held)
    assert (again.status_code, again.content) == (304, b"")
    assert again.headers["x-data-age"] == "50"
    assert again.headers["x-valid-until"] == "2024-06-03T12:01:30+00:00"
    publish(predicting.app)
    assert predicting.get(path, headers=held).status_code == 200


@pytest.mark.parametrize("path", POLLED)
@pytest.mark.parametrize(("later_s", "status"), [(90, 304), (91, 503), (-3600, 503)])
def test_an_old_prediction_is_never_served_as_current(predicting, path, later_s, status):
    held = {"If-None-Match": predicting.get(path).headers["etag"]}
    predicting.app.state.site.clock.time = NOON + later_s
    assert predicting.get(path, headers=held).status_code == status


def test_before_the_first_cycle_callers_are_told_to_come_back(client):
    reply = client.get("/api/v1/predictions")
    assert (reply.status_code, reply.headers["retry-after"]) == (503, "5")


@pytest.mark.parametrize("at_once", [2, 100])
def test_one_section_comes_with_reasons_and_types_that_add_up(predicting, monkeypatch, at_once):
    monkeypatch.setattr(details, "_SECTIONS_AT_ONCE", at_once)
    item = predicting.get("/api/v1/sections/S2/prediction").json()
    listed = predicting.get("/api/v1/predictions?section=S2").json()["items"][0]
    assert listed.items() <= item.items()
    factors = math.prod(reason["factor"] for reason in item["reasons"])
    assert item["usual_probability"] * factors == pytest.approx(item["probability"])
    assert sum(it["probability"] for it in item["types"]) == pytest.approx(item["probability"])
    assert item["capacity_loss"]["vehicles"] > 0


def test_a_measure_that_was_just_started_is_no_longer_suggested(predicting):
    def suggested():
        return predicting.get("/api/v1/sections/S2/prediction").json()["measures"]

    first = suggested()[0]
    assert predicting.post("/api/v1/measures", json=first).status_code == 201
    assert first not in suggested()


def test_broken_measure_rules_do_not_withhold_the_probability(queue_site, client_of):
    site = queue_site(measures={"rules_file": "measures.toml"})
    (site.folder / "measures.toml").write_text("[[rule")
    client = client_of(site)
    publish(client.app)
    item = client.get("/api/v1/sections/S2/prediction").json()
    assert item["probability"] > 0 and "measures.toml" in item["measures_fault"]
