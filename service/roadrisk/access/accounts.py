"""Keys for machines and users for people: making, listing and revoking them.

Both share one set of names, so that a name in the record of an action is never ambiguous.
Their times are the wall clock's, even during a replay.
"""

import re
import time
from dataclasses import dataclass
from enum import StrEnum

from sqlalchemy import Connection, delete, insert, select, update

from roadrisk.access.passwords import hash_password
from roadrisk.access.roles import LOCAL, Role
from roadrisk.access.tokens import digest, new_token
from roadrisk.errors import BadInput, Conflict, NotFound
from roadrisk.store.database import Database
from roadrisk.store.tables.access import accounts, logins

LOCK = "access"
MAX_NAME_LENGTH = 64
_NAME = re.compile(rf"\w[\w.@-]{{0,{MAX_NAME_LENGTH - 1}}}")


class AccountKind(StrEnum):
    KEY = "key"
    USER = "user"


@dataclass(frozen=True)
class Account:
    name: str
    role: Role
    created_at: int
    revoked_at: int | None


def has_accounts(connection: Connection) -> bool:
    """Revoked ones count: taking away the last key must not throw the site open."""
    return connection.scalar(select(accounts.c.id).limit(1)) is not None


def add_key(db: Database, name: str, role: Role) -> str:
    """Make a key and return it. Only its digest is kept, so it cannot be shown again."""
    key = new_token()
    _add(db, AccountKind.KEY, name, role, digest(key))
    return key


def add_user(db: Database, name: str, role: Role, password: str) -> None:
    _add(db, AccountKind.USER, name, role, hash_password(password))


def list_accounts(db: Database, kind: AccountKind) -> list[Account]:
    query = select(accounts).where(accounts.c.kind == kind).order_by(accounts.c.id)
    with db.read() as connection:
        return [
            Account(row.name, Role(row.role), row.created_at, row.revoked_at)
            for row in connection.execute(query)
        ]


def revoke(db: Database, kind: AccountKind, name: str) -> None:
    _change(db, kind, name, revoked_at=int(time.time()))


def set_password(db: Database, name: str, password: str) -> None:
    _change(db, AccountKind.USER, name, secret_hash=hash_password(password))


def set_role(db: Database, name: str, role: Role) -> None:
    _change(db, AccountKind.USER, name, role=role)


def _add(db: Database, kind: AccountKind, name: str, role: Role, secret_hash: str) -> None:
    if not _NAME.fullmatch(name) or name == LOCAL.name:
        raise BadInput(
            f"{name!r} cannot be a {kind}'s name. Use up to {MAX_NAME_LENGTH} letters, digits "
            f"and . _ - @, other than {LOCAL.name!r}."
        )
    with db.write(LOCK) as connection:
        holder = connection.scalar(
            select(accounts.c.kind).where(accounts.c.name == name, accounts.c.revoked_at.is_(None))
        )
        if holder:
            raise Conflict(f"There is already a {holder} named {name!r}. Choose another name.")
        connection.execute(
            insert(accounts).values(
                kind=kind,
                name=name,
                role=role,
                secret_hash=secret_hash,
                created_at=int(time.time()),
            )
        )


def _change(db: Database, kind: AccountKind, name: str, **values: str | int) -> None:
    """Any change to a user also logs them out everywhere."""
    with db.write(LOCK) as connection:
        account_id = connection.scalar(
            select(accounts.c.id).where(
                accounts.c.kind == kind, accounts.c.name == name, accounts.c.revoked_at.is_(None)
            )
        )
        if account_id is None:
            raise NotFound(f"No valid {kind} is named {name!r}. See `roadrisk {kind}s list`.")
        connection.execute(update(accounts).where(accounts.c.id == account_id).values(**values))
        connection.execute(delete(logins).where(logins.c.account_id == account_id))
