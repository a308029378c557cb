"""Named numbers that processes share: a revision, or the time up to which work is done."""

import sqlalchemy as sa

from roadrisk.store.bulk import put
from roadrisk.store.tables.site import marks


def read_mark(connection: sa.Connection, name: str) -> int | None:
    return connection.scalar(sa.select(marks.c.value).where(marks.c.name == name))


def set_mark(connection: sa.Connection, name: str, value: int) -> None:
    put(connection, marks, [{"name": name, "value": value}])
