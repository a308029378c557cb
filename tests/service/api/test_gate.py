import gzip
import json
import time
from contextlib import closing
from http.client import HTTPConnection

import pytest
import sqlalchemy as sa
from hypothesis import given
from hypothesis import strategies as st

from roadrisk.access.accounts import AccountKind, add_key, revoke
from roadrisk.access.register import MAX_AGE_S
from roadrisk.access.roles import Role
from roadrisk.api.app import create_app
from roadrisk.api.gate import bodies
from roadrisk.live.board import Board
from tests.fixtures.sites import lay_road
from tests.service.api.staging import on_a_port

JSON = {"Content-Type": "application/json"}
GZIP = {**JSON, "Content-Encoding": "gzip"}
READING = {"time": "2024-06-03T11:59:00Z", "detector_id": "S0-1", "count": 9}


def refused(reply):
    assert reply.headers["content-type"] == "application/problem+json"
    assert reply.json()["status"] == reply.status_code
    return reply.status_code


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "localhost:8000"},
        {"Host": "[::1]:8000", "Origin": "http://[::1]:8000"},
        {"Host": "127.0.0.1:8000", "Origin": "http://localhost:8000"},
    ],
)
def test_a_site_with_no_accounts_answers_to_its_own_names(client, headers):
    assert client.get("/api/v1/site", headers=headers).status_code == 200


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "example.org"},
        {"Host": "127.0.0.1.example.org"},
        {"Host": "example.org@127.0.0.1"},
        {"Host": "[::1"},
        {"Origin": "https://example.org"},
        {"Origin": "http://127.0.0.1:3000"},
        {"Origin": "null"},
    ],
)
def test_a_foreign_host_or_origin_is_refused(client, headers):
    assert refused(client.get("/api/v1/site", headers=headers)) == 403


def test_a_site_with_no_accounts_refuses_a_caller_on_another_machine(site, client_of):
    assert refused(client_of(site, peer="192.0.2.7").get("/api/v1/site")) == 403


def test_a_site_with_keys_answers_to_any_host_but_only_to_known_origins(make_site, client_of):
    site = make_site(access={"origins": ["https://Risk.example.org/"]})
    key = add_key(site.db, "wall", Role.VIEWER)
    client = client_of(site, peer="192.0.2.7")
    client.headers.update({"X-API-Key": key, "Host": "backend:8000"})
    origins = ("http://backend:8000", "https://risk.example.org", "https://example.org")
    replies = [client.get("/api/v1/site", headers={"Origin": origin}) for origin in origins]
    assert [reply.status_code for reply in replies] == [200, 200, 403]


def test_revoking_the_last_key_leaves_the_site_closed(site, client_as):
    client = client_as(Role.ADMIN)
    assert client.get("/api/v1/site").status_code == 200
    revoke(site.db, AccountKind.KEY, "admin")
    time.sleep(MAX_AGE_S)
    assert refused(client.get("/api/v1/site")) == 401
    del client.headers["Authorization"]
    assert refused(client.get("/api/v1/site")) == 401


def test_a_new_key_works_at_once(site, client_as):
    client = client_as(Role.FEED)
    client.headers["Authorization"] = f"Bearer {add_key(site.db, 'new', Role.VIEWER)}"
    assert client.get("/api/v1/me").json()["name"] == "new"


def test_a_failing_database_locks_nobody_out_or_in(site, client_as):
    client = client_as(Role.VIEWER)
    with site.db.write("test") as connection:
        connection.execute(sa.text("DROP TABLE logins"))
    time.sleep(MAX_AGE_S)
    assert client.get("/api/v1/me").json()["name"] == "viewer"
    assert refused(client.get("/api/v1/site", headers={"Authorization": "Bearer other"})) == 401


def test_a_strangers_body_is_not_parsed(client_as):
    headers = {**JSON, "Authorization": "Bearer wrong"}
    reply = client_as(Role.FEED).post("/api/v1/measures", content="{", headers=headers)
    assert (refused(reply), reply.headers["www-authenticate"]) == (401, "Bearer")


def test_each_key_has_its_own_rate_and_probes_have_none(make_site, client_of):
    site = make_site(access={"requests_per_s": 0.01})
    keys = [{"X-API-Key": add_key(site.db, name, Role.VIEWER)} for name in ("busy", "calm")]
    client = client_of(site)
    busy = [client.get("/api/v1/site", headers=keys[0]) for _ in range(2)]
    assert (busy[0].status_code, refused(busy[1])) == (200, 429)
    assert 1 <= int(busy[1].headers["retry-after"]) <= 100
    assert client.get("/api/v1/site", headers=keys[1]).status_code == 200
    assert client.get("/healthz", headers=keys[0]).status_code == 200


def test_a_gzipped_body_is_unpacked(site, client):
    lay_road(site)
    packed = gzip.compress(json.dumps([READING]).encode())
    assert client.post("/api/v1/readings", content=packed, headers=GZIP).json()["accepted"] == 1


BODIES = {
    "too large": (b" " * 20_000, JSON, 413),
    "too large, with no length given": (iter([b" " * 10_000] * 2), JSON, 413),
    "too large once unpacked": (gzip.compress(b" " * 5_000_000), GZIP, 413),
    "cut-off gzip": (gzip.compress(b"[]")[:-4], GZIP, 400),
    "not gzip": (b"[]", GZIP, 400),
    "unknown encoding": (b"[]", {**JSON, "Content-Encoding": "br"}, 415),
    "too deep": (b"[" * 17 + b"]" * 17, JSON, 422),
}


@pytest.mark.parametrize("case", BODIES)
def test_a_body_past_a_limit_is_refused(make_site, client_of, case):
    content, headers, status = BODIES[case]
    client = client_of(make_site(access={"max_body_mb": 0.01}))
    assert refused(client.post("/api/v1/readings", content=content, headers=headers)) == status


def test_a_client_that_sends_everything_before_it_reads_still_learns_why(site):
    with (
        on_a_port(create_app(site, Board(site))) as address,
        closing(HTTPConnection(address)) as to,
    ):
        to.request("POST", "/api/v1/readings", b" " * (40 << 20), {"Connection": "close"})
        assert json.load(to.getresponse())["status"] == 413


def depth(value):
    if not isinstance(value, list | dict):
        return 0
    return 1 + max(map(depth, value.values() if isinstance(value, dict) else value), default=0)


TRICKY = st.text('[]{}"\\a', max_size=6)


@given(st.recursive(TRICKY, lambda inner: st.lists(inner) | st.dictionaries(TRICKY, inner)))
def test_nesting_is_counted_as_a_parser_would_count_it(value):
    body = json.dumps([value]).encode()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(bodies, "_PIECE_BYTES", 3)
        bodies._check_json(body, depth([value]))
        with pytest.raises(bodies.Refusal):
            bodies._check_json(body, depth([value]) - 1)


ODD_REQUESTS = [
    ("GET", "incidents?type=a%00", None, 422),
    ("GET", "incidents/a%00", None, 422),
    ("GET", "alarms?limit=0", None, 422),
    ("GET", "alarms?state=asleep", None, 422),
    ("GET", f"alarms/{10**30}", None, 404),
    ("POST", "alarms/first/acknowledge", None, 404),
    ("GET", "stream", None, 426),
    ("POST", "readings", b"[" + b"{}," * 1_000_000 + b"{}]", 413),
    ("GET", f"predictions?section={'x' * 40_000}", None, 414),
    ("GET", "nowhere", None, 404),
    ("DELETE", "sections", None, 405),
    ("POST", "login", r'{"name": "a\u0000", "password": "b"}', 422),
    ("POST", "login", r'{"name": "\ud800", "password": "b"}', 422),
    ("POST", "login", b'{"name": "\xff"}', 400),
]


def test_odd_requests_get_a_problem_document(any_site, client_of):
    client = client_of(any_site)
    for method, path, body, status in ODD_REQUESTS:
        reply = client.request(method, f"/api/v1/{path}", content=body, headers=JSON)
        assert refused(reply) == status, (path[:50], str(body)[:50])


def test_a_bad_parameter_is_named(client):
    problem = client.get("/api/v1/alarms?limit=many").json()
    assert [fault["place"] for fault in problem["errors"]] == ["query.limit"]


def test_no_reply_may_be_framed_or_sniffed(client):
    for reply in (client.get("/healthz"), client.get("/healthz", headers={"Host": "example.org"})):
        assert reply.headers["x-content-type-options"] == "nosniff"
        assert reply.headers["x-frame-options"] == "DENY"
