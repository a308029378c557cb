"""Logging in and out, and finding out who one is."""

import math
import time
from typing import Annotated

from fastapi import APIRouter, Depends, Request, Response
from pydantic import BaseModel, Field, SecretStr
from starlette.concurrency import run_in_threadpool

from roadrisk.access import logins, passwords
from roadrisk.access.accounts import MAX_NAME_LENGTH
from roadrisk.access.roles import LOCAL, Actor, Role
from roadrisk.api.guard import SESSION_COOKIE, anyone
from roadrisk.api.problems import Refusal
from roadrisk.api.wiring import RegisterDep, SiteDep

router = APIRouter(tags=["access"], dependencies=[Depends(anyone)])


class Credentials(BaseModel):
    name: str = Field(max_length=MAX_NAME_LENGTH)
    password: SecretStr = Field(max_length=passwords.MAX_LENGTH)


class Identity(BaseModel):
    login_required: bool = Field(description="False while the site has no keys or users.")
    name: str | None = Field(description="Null for a stranger.")
    role: Role | None
    may: list[Role] = Field(description="Every role that the caller can act in.")

    @classmethod
    def of(cls, actor: Actor | None) -> "Identity":
        return cls(
            login_required=actor is not LOCAL,
            name=actor.name if actor else None,
            role=actor.role if actor else None,
            may=[role for role in Role if actor and actor.may(role)],
        )


@router.get("/me")
async def who_am_i(actor: Annotated[Actor | None, Depends(anyone)], response: Response) -> Identity:
    """The caller's name and role."""
    response.headers["Cache-Control"] = "no-store"
    return Identity.of(actor)


@router.post("/login")
def log_in(given: Credentials, request: Request, response: Response, site: SiteDep) -> Identity:
    """Exchange a name and password for a cookie. Repeated failures are throttled with 429."""
    lasts_s = round(site.settings.access.login_hours * 3600)
    address = request.client.host if request.client else ""
    try:
        actor, token = logins.log_in(
            site.db,
            given.name,
            given.password.get_secret_value(),
            address,
            int(time.time()),
            lasts_s,
        )
    except logins.WrongLogin:
        raise Refusal(
            401, "The name or the password is wrong.", {"WWW-Authenticate": "Bearer"}
        ) from None
    except logins.Throttled as throttled:
        raise Refusal(
            429,
            f"Too many failed logins. Try again in {math.ceil(throttled.wait_s / 60)} min.",
            {"Retry-After": str(throttled.wait_s)},
        ) from None
    # Behind a proxy that ends TLS, only the page's origin may show that the browser uses it.
    secure = request.headers.get("origin", request.url.scheme).startswith("https")
    response.set_cookie(
        SESSION_COOKIE, token, max_age=lasts_s, httponly=True, samesite="strict", secure=secure
    )
    response.headers["Cache-Control"] = "no-store"
    return Identity.of(actor)


@router.post("/logout", status_code=204)
async def log_out(
    request: Request, response: Response, site: SiteDep, register: RegisterDep
) -> None:
    """End the login that the cookie stands for, and its open streams."""
    if request.scope["actor"] and (token := request.cookies.get(SESSION_COOKIE)):
        await run_in_threadpool(logins.log_out, site.db, token)
        await register.refresh()
    response.delete_cookie(SESSION_COOKIE, httponly=True, samesite="strict")
