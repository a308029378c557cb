"""Every route against every role."""

import re

import pytest
from fastapi import FastAPI
from fastapi.routing import iter_route_contexts
from starlette.testclient import WebSocketDenialResponse

from roadrisk.access.accounts import add_key
from roadrisk.access.roles import Role
from roadrisk.api.guard import roles_admitted

EVERYONE = {None, *Role}
READERS = {Role.VIEWER, Role.CONTROLLER, Role.OPERATOR, Role.ADMIN}
OPERATORS = {Role.OPERATOR, Role.ADMIN}
# Written apart from the routes' own guards, so that a slip in one of those is seen.
# The first pattern that fits counts; a new route that changes anything fits none.
POLICY = {
    r"GET /(|docs|openapi\.json|healthz|readyz|api/v1/me|assets/.*)": EVERYONE,
    r"POST /api/v1/(login|logout)": EVERYONE,
    r"GET /api/v1/webhooks/.*": {Role.ADMIN},
    r"POST /api/v1/models/.*": {Role.ADMIN},
    r"POST /api/v1/readings": {Role.FEED, Role.ADMIN},
    r"POST /api/v1/(weather|incidents|closures)": {Role.FEED, *OPERATORS},
    r"(POST|PATCH) /api/v1/(alarms|incidents|detectors)/.*": OPERATORS,
    r"POST /api/v1/measures.*": {Role.CONTROLLER, *OPERATORS},
    r"POST /api/v1/(sections/.*/what-if|interventions)": READERS,
    r"(GET|WS) /(api/v1/.*|metrics)": READERS,
}


def status_of(client, method, path, headers):
    path = re.sub(r"\{.*?\}", "1", path)
    if method != "WS":
        return client.request(method, path, headers=headers).status_code
    try:
        with client.websocket_connect(f"ws://127.0.0.1{path}", headers=dict(headers)):
            return 101
    except WebSocketDenialResponse as denial:
        return denial.status_code


def test_every_route_states_its_roles_and_admits_just_those(site, client_of):
    keys = {role: {"Authorization": f"Bearer {add_key(site.db, role, role)}"} for role in Role}
    client = client_of(site)
    routes = list(iter_route_contexts(client.app.routes))
    assert len(routes) > 60
    calls = 0
    for route in routes:
        stated = roles_admitted(route.dependant)
        for method in (route.methods or {"WS"}) - {"HEAD"}:
            name = f"{method} {route.path_format}"
            meant = next((who for it, who in POLICY.items() if re.fullmatch(it, name)), None)
            assert (EVERYONE if stated is None else set(stated)) == meant, name
            for role in EVERYONE:
                status = status_of(client, method, route.path_format, keys.get(role, {}))
                calls += 1
                if role in meant:
                    assert status not in (401, 403, 405, 429), (name, role)
                else:
                    assert status == (403 if role else 401), (name, role)
    print(f"{calls // len(EVERYONE)} routes, {calls} calls")


def test_a_route_that_states_no_role_is_an_error():
    app = FastAPI(openapi_url=None)
    app.get("/forgotten")(lambda: None)
    with pytest.raises(LookupError, match="/forgotten states no role"):
        roles_admitted(app.routes[0].dependant)
