"""The record of refits: those asked for, the one that runs, and how each ended."""

from enum import StrEnum
from typing import Any

import sqlalchemy as sa
from pydantic import BaseModel

from roadrisk.risk.registry import LOCK, FitCause
from roadrisk.site import Site
from roadrisk.store.tables.models import refits
from roadrisk.times import iso


class RefitState(StrEnum):
    WAITING = "waiting"
    RUNNING = "running"
    ACTIVATED = "activated"
    HELD_BACK = "held_back"
    FAILED = "failed"
    INTERRUPTED = "interrupted"


class Refit(BaseModel):
    id: int
    cause: FitCause
    actor: str
    state: RefitState
    asked: str
    ended: str | None
    version: int | None
    message: str | None


def ask_for_refit(site: Site, cause: FitCause, actor: str) -> Refit:
    """Queue a refit, or give the one that is already waiting."""
    waiting = sa.select(refits).where(refits.c.state == RefitState.WAITING)
    with site.db.write(LOCK) as connection:
        if connection.execute(waiting).first() is None:
            row = {"cause": cause, "actor": actor, "state": RefitState.WAITING}
            connection.execute(refits.insert().values(asked_time=site.now(), **row))
        return _refit(site, connection.execute(waiting).one())


def list_refits(site: Site, limit: int, offset: int = 0) -> list[Refit]:
    """The latest first."""
    query = sa.select(refits).order_by(refits.c.id.desc()).limit(limit).offset(offset)
    with site.db.read() as connection:
        return [_refit(site, row) for row in connection.execute(query)]


def set_state(
    connection: sa.Connection, refit_id: int, state: RefitState, **columns: int | str
) -> None:
    connection.execute(
        refits.update().where(refits.c.id == refit_id).values(state=state, **columns)
    )


def _refit(site: Site, row: sa.Row[Any]) -> Refit:
    return Refit(
        id=row.id,
        cause=row.cause,
        actor=row.actor,
        state=row.state,
        asked=iso(row.asked_time, site.zone),
        ended=None if row.ended_time is None else iso(row.ended_time, site.zone),
        version=row.version,
        message=row.message,
    )
