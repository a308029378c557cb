"""Bring the stored conditions up to date with the readings that have arrived.

The result depends on which readings there are, never on when or in what order they came: a piece
of history is always worked out anew from all of its readings.
"""

from collections.abc import Callable

import numpy as np
import sqlalchemy as sa

from roadrisk.conditions.checkpoints import drop_checkpoints, latest_checkpoint, store_checkpoint
from roadrisk.conditions.expiry import raw_since
from roadrisk.conditions.health import Judge
from roadrisk.conditions.readings import READINGS_LOCK, Readings, read_readings
from roadrisk.conditions.windows import TRAFFIC, summarise
from roadrisk.network.network import Network
from roadrisk.network.storing import network_revision, read_network
from roadrisk.site import Site
from roadrisk.store.bulk import put
from roadrisk.store.packed import pack, read_packed
from roadrisk.store.tables.traffic import arrivals, conditions
from roadrisk.times import CYCLE_S, DAY_S, PERIOD_S, ceil_to, floor_to
from roadrisk_models.arrays import Floats, Ints

ReadReadings = Callable[[sa.Connection, int, int], Readings]

_READINGS_A_PIECE = 400_000
_END_OF_TIME = floor_to(2**40, PERIOD_S)


def settle(
    site: Site,
    until: int | None = None,
    *,
    most_pieces: int | None = None,
    read: ReadReadings = read_readings,
) -> int:
    """Settle the periods that end by `until`, oldest first, and tell how many pieces that took.

    Each piece is one transaction, so a kill loses nothing and other writers get their turn.
    """
    until = _END_OF_TIME if until is None else floor_to(until, PERIOD_S)
    pieces = 0
    while pieces != most_pieces:
        with site.db.read() as connection:
            if _first_pending(connection, until) is None:
                break
        network = site.network()
        with site.db.write(READINGS_LOCK) as connection:
            if network.revision != network_revision(connection):
                network = read_network(connection)
            _settle_piece(connection, Judge.read(connection, network, site.settings), until, read)
        pieces += 1
    return pieces


def piece_length_s(network: Network) -> int:
    per_period = max(1, network.detectors.height) * PERIOD_S // CYCLE_S
    return min(7 * DAY_S, max(1, _READINGS_A_PIECE // per_period) * PERIOD_S)


def first_arrival(connection: sa.Connection, after: int | None) -> int | None:
    later = sa.true() if after is None else arrivals.c.slot > after
    return connection.scalar(sa.select(sa.func.min(arrivals.c.slot)).where(later))


def _first_pending(connection: sa.Connection, until: int) -> int | None:
    waiting = (arrivals.c.pending == sa.true()) & (arrivals.c.slot <= until)
    return connection.scalar(sa.select(sa.func.min(arrivals.c.slot)).where(waiting))


def _settle_piece(connection: sa.Connection, judge: Judge, until: int, read: ReadReadings) -> None:
    pending = _first_pending(connection, until)
    if pending is None:
        return
    network = judge.network
    resumed, state = latest_checkpoint(connection, pending - 1, network.detectors.height)
    start = floor_to((first_arrival(connection, resumed) or pending) - 1, PERIOD_S)
    bound = min(until, ceil_to(start + 1, piece_length_s(network)))
    last = connection.scalar(
        sa.select(sa.func.max(arrivals.c.slot)).where(arrivals.c.slot <= bound)
    )
    end = ceil_to(last or pending, PERIOD_S)

    readings = read(connection, start, end)
    state, trusted = judge.judge(state, readings)
    traffic = summarise(readings[trusted], network, start, (end - start) // PERIOD_S)
    in_piece = (arrivals.c.slot > start) & (arrivals.c.slot <= end)
    slots = np.array(connection.scalars(sa.select(arrivals.c.slot).where(in_piece)).all())
    windows = np.unique((slots - start - 1) // PERIOD_S)
    traffic = {name: values[windows] for name, values in traffic.items()}
    _store(connection, start + windows * PERIOD_S, traffic)
    connection.execute(arrivals.update().where(in_piece).values(pending=False))

    drop_checkpoints(connection, start if resumed is None else resumed, end)
    if store_checkpoint(connection, end, state):
        # Health has a memory, so what follows is judged again until the states agree.
        following = first_arrival(connection, end)
        drop_checkpoints(connection, end, following or _END_OF_TIME)
        connection.execute(
            arrivals.update().where(arrivals.c.slot == following).values(pending=True)
        )


def _store(connection: sa.Connection, times: Ints, traffic: dict[str, Floats]) -> None:
    expired_before = raw_since(connection)
    if expired_before is not None and times[0] <= expired_before:
        # The readings behind these conditions are gone. A few late ones must not replace them.
        stored = read_packed(connection, conditions, times, traffic["age_s"].shape[1], TRAFFIC)
        richer = stored["observed_s"] > np.nan_to_num(traffic["observed_s"])
        keep = richer & (times <= expired_before)[:, None]
        traffic = {name: np.where(keep, stored[name], traffic[name]) for name in TRAFFIC}
    put(connection, conditions, pack(times, traffic))
