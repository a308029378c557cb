"""Every failure as an RFC 9457 problem document."""

import json
import logging
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI
from fastapi.exceptions import RequestValidationError, WebSocketRequestValidationError
from pydantic import BaseModel, Field
from sqlalchemy import exc as database
from starlette.exceptions import HTTPException
from starlette.requests import HTTPConnection
from starlette.responses import Response

from roadrisk.api.wiring import API
from roadrisk.errors import RoadriskError
from roadrisk_models.errors import CannotFit

logger = logging.getLogger(__name__)

PROBLEM_JSON = "application/problem+json"
RETRY_AFTER_S = 5
_MAX_FAULTS = 20
_MAX_DETAIL = 2000


class Fault(BaseModel):
    place: str = Field(description="The parameter or field, such as `query.limit`.")
    cause: str


class Problem(BaseModel):
    """What went wrong, and what to do about it (RFC 9457)."""

    type: str = "about:blank"
    title: str
    status: int
    detail: str
    errors: list[Fault] = Field(default=[], description="Each parameter or field at fault.")


class Refusal(HTTPException):
    """A request turned away by the HTTP layer itself."""

    def __init__(self, status: int, detail: str, headers: Mapping[str, str] | None = None) -> None:
        super().__init__(status, detail, headers)


def problem(
    status: int,
    detail: str,
    headers: Mapping[str, str] | None = None,
    faults: list[Fault] | None = None,
) -> Response:
    document = Problem(
        title=HTTPStatus(status).phrase,
        status=status,
        detail=detail[:_MAX_DETAIL],
        errors=faults or [],
    )
    if status == 503:
        headers = {"Retry-After": str(RETRY_AFTER_S), **(headers or {})}
    # json.dumps escapes what a message quotes of the request, even where that is not Unicode.
    text = json.dumps(document.model_dump(exclude=None if faults else {"errors"}))
    return Response(text, status, headers, PROBLEM_JSON)


def answer_with_problems(app: FastAPI) -> None:
    for kind in (
        RoadriskError,
        CannotFit,
        HTTPException,
        RequestValidationError,
        WebSocketRequestValidationError,
        database.DataError,
        database.OperationalError,
        database.InterfaceError,
        database.TimeoutError,
        OverflowError,
        Exception,
    ):
        app.add_exception_handler(kind, _answer)


async def _answer(connection: HTTPConnection, error: Exception) -> Response:
    match error:
        case RoadriskError():
            return problem(error.http_status, str(error))
        case CannotFit():
            return problem(409, str(error))
        case HTTPException(detail="Not Found") if connection.scope["path"] == f"{API}/stream":
            advice = "This is a WebSocket. A proxy before it must pass on the Upgrade header."
            return problem(426, advice, {"Upgrade": "websocket"})
        case HTTPException(detail="Not Found"):
            return problem(404, "There is no such route. /docs lists them all.")
        case HTTPException():
            return problem(error.status_code, str(error.detail), error.headers)
        case RequestValidationError() | WebSocketRequestValidationError():
            faults = list(map(_fault, error.errors()[:_MAX_FAULTS]))
            detail = "; ".join(f"{fault.place}: {fault.cause}" for fault in faults)
            if all(fault.place.startswith("path.") for fault in faults):
                return problem(404, f"Nothing has such an id. {detail}", faults=faults)
            return problem(422, detail, faults=faults)
        case database.DataError() | OverflowError():
            logger.warning("A value in a request to %r is out of range", connection.url.path)
            return problem(422, "A number, time or text in the request is out of range.")
        case database.OperationalError() | database.InterfaceError() | database.TimeoutError():
            logger.error("The database failed: %s", getattr(error, "orig", error))
            return problem(503, "The database cannot be used just now. Try again shortly.")
    return problem(500, "The service failed. Its log has the cause.")


def _fault(error: Mapping[str, Any]) -> Fault:
    if error["type"] == "json_invalid":
        where = f"{error['ctx']['error']} at character {error['loc'][-1]}"
        return Fault(place="body", cause=f"Not valid JSON: {where}")
    if error["type"] == "model_attributes_type":
        return Fault(place="body", cause="Input should be a JSON object")
    return Fault(place=".".join(map(str, error["loc"]))[:200], cause=error["msg"])
