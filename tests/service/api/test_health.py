import re
from pathlib import Path

import pytest
import sqlalchemy as sa
import yaml
from prometheus_client.parser import text_string_to_metric_families

from roadrisk.alarms.jobs import watch_service
from roadrisk.store.notices import Cause, set_notice

RULES = Path(__file__).parents[3] / "examples" / "prometheus_rules.yml"


def scrape(client):
    families = text_string_to_metric_families(client.get("/metrics").text)
    return {
        (sample.name, *sample.labels.values()): sample.value
        for family in families
        for sample in family.samples
    }


@pytest.fixture
def without_database(predicting, tmp_path):
    db = predicting.app.state.site.db
    db.close()
    db.engine = sa.create_engine(f"sqlite:///{tmp_path}/gone/roadrisk.db")
    return predicting


def test_a_service_is_alive_before_it_is_ready(client):
    for method in ("GET", "HEAD"):
        assert client.request(method, "/healthz").status_code == 200
        assert client.request(method, "/readyz").status_code == 503


def test_it_is_ready_only_while_its_predictions_are_current(predicting):
    assert predicting.get("/readyz").json() == {"status": "ready", "has_model": True}
    predicting.app.state.site.clock.time += 91
    reply = predicting.get("/readyz")
    assert reply.status_code == 503 and "stalled" in reply.json()["detail"]
    assert scrape(predicting)["roadrisk_predictions_current",] == 0


def test_without_its_database_it_is_alive_and_unready_and_says_why(without_database):
    assert without_database.get("/healthz").status_code == 200
    assert "database" in without_database.get("/readyz").json()["detail"]
    assert without_database.get("/api/v1/alarms").status_code == 503
    assert scrape(without_database)["roadrisk_database_up",] == 0


def test_metrics_tell_the_state_of_the_site_and_count_requests_by_route(predicting):
    site = predicting.app.state.site
    set_notice(site.db, Cause.FAILED_REFIT, "refit", "It failed.", site.now())
    watch_service(site)
    site.clock.time += 10
    for section_id in ("S0", "S1", "S9"):
        predicting.get(f"/api/v1/sections/{section_id}/prediction")
    expected = {
        ("roadrisk_cycle_age_seconds",): 10,
        ("roadrisk_data_age_seconds",): 30,
        ("roadrisk_model_version",): 1,
        ("roadrisk_sections_by_status", "live"): 6,
        ("roadrisk_open_alarms", "service"): 1,
        ("roadrisk_service_faults", "failed_refit"): 1,
        ("roadrisk_request_seconds_count", "section_prediction", "200"): 2,
        ("roadrisk_request_seconds_count", "section_prediction", "404"): 1,
    }
    found = scrape(predicting)
    assert {name: found[name] for name in expected} == expected


def test_the_example_rules_name_only_metrics_that_exist(predicting):
    predicting.get("/healthz")
    rules = yaml.safe_load(RULES.read_text())["groups"][0]["rules"]
    named = {name for rule in rules for name in re.findall(r"roadrisk_\w+", rule["expr"])}
    assert named and named <= {name for name, *_ in scrape(predicting)}
