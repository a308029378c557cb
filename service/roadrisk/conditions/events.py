"""Closures, open incidents and measures on each section, as they were known at the time."""

from collections import defaultdict

import numpy as np
import sqlalchemy as sa

from roadrisk.network.network import Network
from roadrisk.settings.conditions import ConditionsSettings
from roadrisk.store.tables.log import closures, incidents
from roadrisk.store.tables.measures import measures
from roadrisk.times import DAY_S
from roadrisk_models.arrays import Floats, Ints


def events_at(
    connection: sa.Connection, times: Ints, network: Network, settings: ConditionsSettings
) -> dict[str, Floats]:
    """Arrays [times, sections]; a kind of event that is not in force at any time is left out."""
    first, last = int(times[0]), int(times[-1])
    columns: dict[str, Floats] = defaultdict(
        lambda: np.zeros((len(times), len(network)), dtype=np.float32)
    )

    def mark(name: str, start: int, end: float | None, keys: Ints | int, value: float = 1) -> None:
        # Strictly after its start: an incident at a period's first second is what is predicted.
        during = slice(*np.searchsorted(times, [start, np.inf if end is None else end], "right"))
        if during.start < during.stop:
            columns[name][during, keys] = np.maximum(columns[name][during, keys], value)

    def on_network(table: sa.Table) -> sa.Select[*tuple[object, ...]]:
        return sa.select(table).where(table.c.section_key < len(network))

    open_s = settings.incident_open_min * 60
    # Every report counts, verified or not, since none could be told apart when it came in.
    recent = on_network(incidents).where(
        incidents.c.time.between(first - DAY_S - open_s, last),
        (incidents.c.time >= first - open_s) | (incidents.c.reported_time >= first - open_s),
    )
    for row in connection.execute(recent):
        known = row.time if row.reported_time is None else max(row.time, row.reported_time)
        lasted = None if row.duration_min is None else row.time + row.duration_min * 60
        # An end that lay ahead was not known then, so the limit holds even where one is logged.
        ends = (known + open_s, row.end_time or lasted, row.dismissed_time)
        mark("incident_here", known, min(end for end in ends if end is not None), row.section_key)

    in_force = sa.func.coalesce(closures.c.end_time, last) >= first
    for row in connection.execute(on_network(closures).where(closures.c.time < last, in_force)):
        keys = _stretch(network, row.section_key, row.placed_km, row.end_km)
        mark("closure", row.time, row.end_time, keys)
        mark("lanes_closed", row.time, row.end_time, keys, row.lanes_closed or 0)

    active = measures.c.end_time.is_(None) | (measures.c.end_time >= first)
    for row in connection.execute(on_network(measures).where(measures.c.start_time < last, active)):
        mark(f"measure_{row.kind}", row.start_time, row.end_time, row.section_key)
    return dict(columns)


def _stretch(network: Network, key: int, km: float | None, end_km: float | None) -> Ints:
    """A closure's own section, and those of its carriageway that it reaches into."""
    if end_km is None:
        return np.array([key])
    low, high = sorted((network.start_km[key] if km is None else km, end_km))
    reached = (
        (network.carriageway == network.carriageway[key])
        & (np.maximum(network.start_km, network.end_km) > low)
        & (np.minimum(network.start_km, network.end_km) < high)
    )
    reached[key] = True
    return np.flatnonzero(reached)
