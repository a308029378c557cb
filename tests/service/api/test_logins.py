import logging

import pytest

from roadrisk.access.accounts import add_user
from roadrisk.access.logins import MAX_FAILURES_OF_PAIR
from roadrisk.access.roles import Role

ANA = {"name": "ana", "password": "night shift 9"}


@pytest.fixture
def client(site, client_of, quick_passwords):
    add_user(site.db, role=Role.OPERATOR, **ANA)
    return client_of(site)


def test_a_site_with_no_accounts_needs_no_login(make_site, client_of):
    me = client_of(make_site()).get("/api/v1/me").json()
    assert (me["login_required"], me["name"], me["role"]) == (False, "local", "admin")


def test_a_stranger_is_told_that_a_login_is_needed(client):
    me = client.get("/api/v1/me").json()
    assert me == {"login_required": True, "name": None, "role": None, "may": []}


def test_a_login_gives_a_cookie_that_scripts_cannot_read(client):
    reply = client.post("/api/v1/login", json=ANA)
    cookie = reply.headers["set-cookie"].lower()
    assert "httponly" in cookie and "samesite=strict" in cookie and "secure" not in cookie
    assert client.get("/api/v1/me").json()["may"] == ["viewer", "controller", "operator"]


def test_the_cookie_of_a_page_served_by_https_is_secure(client):
    reply = client.post("/api/v1/login", json=ANA, headers={"Origin": "https://127.0.0.1"})
    assert "secure" in reply.headers["set-cookie"].lower()


def test_a_cookie_is_worthless_after_logging_out(client):
    cookie = client.post("/api/v1/login", json=ANA).cookies["roadrisk_session"]
    assert client.post("/api/v1/logout").status_code == 204
    again = client.get("/api/v1/me", headers={"Cookie": f"roadrisk_session={cookie}"})
    assert again.json()["name"] is None


def test_a_wrong_name_and_a_wrong_password_get_the_same_answer(client):
    wrong_name = client.post("/api/v1/login", json={**ANA, "name": "bob"})
    wrong_password = client.post("/api/v1/login", json={**ANA, "password": "day shift 1"})
    assert wrong_name.status_code == 401
    assert wrong_name.json() == wrong_password.json()


def test_guessing_is_throttled_even_when_the_guess_is_right(client):
    for _ in range(MAX_FAILURES_OF_PAIR):
        assert client.post("/api/v1/login", json={**ANA, "password": "guess"}).status_code == 401
    reply = client.post("/api/v1/login", json=ANA)
    assert reply.status_code == 429
    assert 0 < int(reply.headers["retry-after"]) <= 900


def test_a_password_is_neither_echoed_nor_logged(client, caplog):
    caplog.set_level(logging.DEBUG)
    refused = client.post("/api/v1/login", json={"password": ANA["password"]})
    cookie = client.post("/api/v1/login", json=ANA).cookies["roadrisk_session"]
    assert refused.status_code == 422
    assert ANA["password"] not in refused.text + caplog.text
    assert cookie not in caplog.text
