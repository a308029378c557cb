"""The routes for models and their evaluation."""

import pytest

from roadrisk.api.guard import Role
from roadrisk.risk.registry import FitCause, store_model

V1 = "/api/v1"


@pytest.fixture
def site(lawful, lawful_copy):
    site = lawful_copy()
    store_model(site, lawful.model, FitCause.COMMAND, 0)
    return site


def test_models_are_listed_shown_activated_and_rolled_back(client):
    listed = client.get(f"{V1}/models").json()["items"]
    assert [(each["version"], each["active"]) for each in listed] == [(2, False), (1, True)]
    shown = client.get(f"{V1}/models/1").json()
    assert "weather" in shown["variables"] and "1 in " in shown["threshold"]
    assert all(each["lower"] <= each["ratio"] <= each["upper"] for each in shown["ratios"])
    assert client.post(f"{V1}/models/2/activate").json()["active"]
    assert client.post(f"{V1}/models/rollback").json()["version"] == 1
    assert client.post(f"{V1}/models/rollback").status_code == 409
    assert client.get(f"{V1}/models/3").status_code == 404


def test_a_refit_is_queued_once_and_only_by_an_admin(client_as):
    assert client_as(Role.OPERATOR).post(f"{V1}/models/refits").status_code == 403
    admin = client_as(Role.ADMIN)
    assert [admin.post(f"{V1}/models/refits").status_code for _ in range(2)] == [202, 202]
    (refit,) = admin.get(f"{V1}/models/refits").json()["items"]
    assert (refit["state"], refit["actor"]) == ("waiting", "admin")


def test_evaluation_defaults_to_the_days_since_the_fit(client):
    found = client.get(f"{V1}/evaluation").json()
    assert (found["days"], found["verdict"]) == (8, "predicts")
    assert "<svg" in client.get(f"{V1}/evaluation/report").text
    assert client.get(f"{V1}/models/1/compare/2").json()["gain_bits"]["value"] == 0


@pytest.mark.parametrize(
    ("query", "words"),
    [("from=2024-05-20", "is no test"), ("from=2024-06-01&to=2030-01-01", "limit")],
)
def test_a_fitted_or_endless_period_is_refused(client, query, words):
    answer = client.get(f"{V1}/evaluation?{query}")
    assert answer.status_code == 422 and words in answer.json()["detail"]


def test_a_site_with_no_model_says_so(make_site, client_of):
    client = client_of(make_site())
    assert client.get(f"{V1}/evaluation").status_code == 409
    assert client.get(f"{V1}/models/scores").json()["items"] == []
