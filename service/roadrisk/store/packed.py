"""Whole-network arrays, stored one row for each moment.

A row has `quantities`, the names joined by commas, and `data`, little-endian float32 of shape
[quantities, sections] in the order of the sections' keys. A year of 500 sections is then 105,000
rows to read, not 52 million. A quantity that no section has is left out.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import sqlalchemy as sa

from roadrisk_models.arrays import Floats, Ints

_FLOAT = np.dtype("<f4")


def pack(times: Ints, columns: Mapping[str, Floats | Ints]) -> list[dict[str, Any]]:
    """Rows to store, from arrays of shape [times, sections]."""
    names = np.array(list(columns))
    cube = np.stack(list(columns.values()), axis=1).astype(_FLOAT)
    known = np.asarray(~np.isnan(cube).all(axis=2))
    return [
        {"time": time, "quantities": ",".join(names[kept]), "data": matrix[kept].tobytes()}
        for time, matrix, kept in zip(times.tolist(), cube, known, strict=True)
    ]


def read_packed(
    connection: sa.Connection,
    table: sa.Table,
    times: Ints,
    sections: int,
    quantities: Iterable[str] | None = None,
) -> dict[str, Floats]:
    """Arrays of shape [times, sections] for rising `times`, with NaN where nothing is stored.

    Gives every stored quantity, or exactly those asked for.
    """

    def blank() -> Floats:
        return np.full((len(times), sections), np.nan, dtype=np.float32)

    columns = {name: blank() for name in quantities or ()}
    if len(times) == 0:
        return columns
    place = {time: index for index, time in enumerate(times.tolist())}
    query = sa.select(table.c.time, table.c.quantities, table.c.data).where(
        table.c.time.between(int(times[0]), int(times[-1]))
    )
    for time, joined, data in connection.execute(query):
        if time not in place or not joined:
            continue
        names = joined.split(",")
        # A row is narrower than the network when sections were added after it.
        matrix = np.frombuffer(data, _FLOAT).reshape(len(names), -1)[:, :sections]
        for name, values in zip(names, matrix, strict=True):
            if quantities is None and name not in columns:
                columns[name] = blank()
            if name in columns:
                columns[name][place[time], : len(values)] = values
    return columns


def stored_span(connection: sa.Connection, table: sa.Table) -> tuple[int, int] | None:
    """The times of the first and the last row."""
    first = connection.scalar(sa.select(sa.func.min(table.c.time)))
    last = connection.scalar(sa.select(sa.func.max(table.c.time)))
    return None if first is None or last is None else (first, last)
