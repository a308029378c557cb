"""The valid keys and logins, held in memory so that a request costs no query."""

import asyncio
import logging
import time
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass

from sqlalchemy import select
from sqlalchemy.exc import SQLAlchemyError

from roadrisk.access.accounts import AccountKind, has_accounts
from roadrisk.access.roles import LOCAL, Actor, Role
from roadrisk.access.tokens import digest
from roadrisk.store.database import Database
from roadrisk.store.tables.access import accounts, logins

logger = logging.getLogger(__name__)

# Every process knows of a new or revoked account after this long.
MAX_AGE_S = 0.5
_PATIENCE_S = 2.0


@dataclass(frozen=True)
class _Copy:
    protected: bool
    # By digest: who it is, and until when.
    holders: dict[str, tuple[Actor, float]]


class Register:
    """While the database is down the last copy stands: an outage locks nobody out or in."""

    def __init__(self, db: Database) -> None:
        self._db = db
        self._read_at_s = time.monotonic()
        self._copy = _read(db)
        self._failing = False
        # A thread of its own, which no queue of slow requests can hold up.
        self._reader = ThreadPoolExecutor(1, "register")
        self._reading: Future[None] = Future()
        self._reading.set_result(None)

    def actor(self, token: str | None) -> Actor | None:
        """Who shows this key or login cookie; None for a stranger."""
        copy = self._copy
        if not copy.protected:
            return LOCAL
        if not token:
            return None
        actor, expires = copy.holders.get(digest(token), (None, 0.0))
        return actor if time.time() < expires else None

    async def keep_fresh(self) -> None:
        """Renew the copy in the background, and wait only if it has grown too old."""
        age_s = time.monotonic() - self._read_at_s
        if age_s > MAX_AGE_S / 2 and self._reading.done():
            self._reading = self._reader.submit(self._renew)
        if age_s > MAX_AGE_S and not self._failing:
            await self._wait()

    async def refresh(self) -> None:
        """Catch up with everything stored before this call."""
        if self._reading.running() or self._reading.done():
            self._reading = self._reader.submit(self._renew)
        await self._wait()

    async def _wait(self) -> None:
        # A database that hangs must not hang the requests that need nothing from it.
        await asyncio.wait([asyncio.wrap_future(self._reading)], timeout=_PATIENCE_S)
        self._failing |= time.monotonic() - self._read_at_s > _PATIENCE_S

    def _renew(self) -> None:
        started_s = time.monotonic()
        try:
            self._copy = _read(self._db)
            self._failing = False
        except SQLAlchemyError as error:
            if not self._failing:
                logger.warning("Keys and logins cannot be read; the last known stand: %s", error)
            self._failing = True
        self._read_at_s = started_s


def _read(db: Database) -> _Copy:
    valid = accounts.c.revoked_at.is_(None)
    keys = select(accounts.c.secret_hash, accounts.c.name, accounts.c.role).where(
        valid, accounts.c.kind == AccountKind.KEY
    )
    cookies = (
        select(logins.c.token_hash, accounts.c.name, accounts.c.role, logins.c.expires_at)
        .join_from(logins, accounts)
        .where(valid)
    )
    with db.read() as connection:
        if not has_accounts(connection):
            return _Copy(protected=False, holders={})
        holders = {
            hashed: (Actor(name, Role(role)), float("inf"))
            for hashed, name, role in connection.execute(keys)
        }
        for hashed, name, role, expires_at in connection.execute(cookies):
            holders[hashed] = (Actor(name, Role(role)), expires_at)
    return _Copy(protected=True, holders=holders)
