"""The OpenAPI document: what FastAPI works out, and what holds for every route."""

from typing import Any

from fastapi import APIRouter, Depends, FastAPI, Request
from fastapi.responses import JSONResponse
from fastapi.routing import iter_route_contexts

from roadrisk.access.roles import Role
from roadrisk.api.guard import SESSION_COOKIE, anyone, roles_admitted
from roadrisk.api.problems import PROBLEM_JSON, Problem

router = APIRouter(dependencies=[Depends(anyone)], include_in_schema=False)

_SCHEMES = {
    "key": {"type": "http", "scheme": "bearer", "description": "From `roadrisk keys add`."},
    "login": {"type": "apiKey", "in": "cookie", "name": SESSION_COOKIE},
}
_PROBLEMS = {
    "4XX": "The request is refused; `detail` says why.",
    "503": "The service cannot answer truthfully just now. Try again after `Retry-After`.",
}


@router.get("/openapi.json")
def openapi(request: Request) -> JSONResponse:
    return JSONResponse(request.app.openapi())


def complete(document: dict[str, Any], app: FastAPI) -> dict[str, Any]:
    """Add each route's roles, and problem documents in place of FastAPI's own errors."""
    components = document.setdefault("components", {})
    components["securitySchemes"] = _SCHEMES
    schemas = components.setdefault("schemas", {})
    problem = Problem.model_json_schema(ref_template="#/components/schemas/{model}")
    schemas.update(problem.pop("$defs"), Problem=problem)
    for unused in ("HTTPValidationError", "ValidationError"):
        schemas.pop(unused, None)

    for route in iter_route_contexts(app.routes):
        if getattr(route, "include_in_schema", False) and hasattr(route, "dependant"):
            for method in route.methods or ():
                operation = document["paths"][route.path_format][method.lower()]
                _add_problems(operation)
                _add_roles(operation, roles_admitted(route.dependant))
    return document


def _add_problems(operation: dict[str, Any]) -> None:
    operation["responses"].pop("422", None)
    for status, words in _PROBLEMS.items():
        operation["responses"][status] = {
            "description": words,
            "content": {PROBLEM_JSON: {"schema": {"$ref": "#/components/schemas/Problem"}}},
        }
    # The web server turns these away itself, before the application sees them.
    operation["responses"]["400"] = {
        "description": "Malformed. Plain text for invalid HTTP or an address over 64 KB.",
        "content": {**operation["responses"]["4XX"]["content"], "text/plain": {}},
    }


def _add_roles(operation: dict[str, Any], roles: list[Role] | None) -> None:
    if roles is not None:
        operation["security"] = [{scheme: []} for scheme in _SCHEMES]
        operation["x-roles"] = [role.value for role in roles]
