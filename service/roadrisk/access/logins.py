"""Logging users in and out, and throttling those who guess."""

from sqlalchemy import Connection, delete, insert, select

from roadrisk.access.accounts import LOCK, AccountKind
from roadrisk.access.passwords import password_matches
from roadrisk.access.roles import Actor, Role
from roadrisk.access.tokens import digest, new_token
from roadrisk.store.database import Database
from roadrisk.store.tables.access import accounts, login_attempts, logins

WINDOW_S = 15 * 60
# The tight limit is on the pair, so that a guesser elsewhere cannot easily lock an operator out.
MAX_FAILURES_OF_PAIR = 5
MAX_FAILURES_OF_ADDRESS = 30
MAX_FAILURES_OF_NAME = 100


class WrongLogin(Exception):
    """The name or the password is wrong; which of them is not told."""


class Throttled(Exception):
    def __init__(self, wait_s: int) -> None:
        self.wait_s = wait_s


def log_in(
    db: Database, name: str, password: str, address: str, now: int, lasts_s: int
) -> tuple[Actor, str]:
    """The user, and the token for their cookie. `now` is wall time."""
    # People type passwords into the wrong box, so the name that was tried is not kept.
    name_hash = digest(name)
    this_user = select(accounts).where(
        accounts.c.kind == AccountKind.USER,
        accounts.c.name == name,
        accounts.c.revoked_at.is_(None),
    )
    with db.write(LOCK) as connection:
        # Counted before the slow check, so that guesses made at once are all counted.
        _count_attempt(connection, name_hash, address, now)
        user = connection.execute(this_user).first()
    if not password_matches(user.secret_hash if user else None, password) or user is None:
        raise WrongLogin

    token = new_token()
    with db.write(LOCK) as connection:
        if connection.execute(this_user).first() != user:
            raise WrongLogin  # Changed or revoked during the check.
        connection.execute(
            delete(login_attempts).where(
                login_attempts.c.name_hash == name_hash, login_attempts.c.address == address
            )
        )
        connection.execute(delete(logins).where(logins.c.expires_at <= now))
        connection.execute(
            insert(logins).values(
                token_hash=digest(token), account_id=user.id, expires_at=now + lasts_s
            )
        )
    return Actor(user.name, Role(user.role)), token


def log_out(db: Database, token: str) -> None:
    with db.write(LOCK) as connection:
        connection.execute(delete(logins).where(logins.c.token_hash == digest(token)))


def _count_attempt(connection: Connection, name_hash: str, address: str, now: int) -> None:
    attempts = login_attempts.c
    connection.execute(delete(login_attempts).where(attempts.time <= now - WINDOW_S))
    of_name, of_address = attempts.name_hash == name_hash, attempts.address == address
    for whose, limit in (
        (of_name & of_address, MAX_FAILURES_OF_PAIR),
        (of_address, MAX_FAILURES_OF_ADDRESS),
        (of_name, MAX_FAILURES_OF_NAME),
    ):
        latest = select(attempts.time).where(whose).order_by(attempts.time.desc())
        oldest_that_counts = connection.scalar(latest.offset(limit - 1).limit(1))
        if oldest_that_counts is not None:
            raise Throttled(oldest_that_counts + WINDOW_S - now)
    connection.execute(
        insert(login_attempts).values(name_hash=name_hash, address=address, time=now)
    )
