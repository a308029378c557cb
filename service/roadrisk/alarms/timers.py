"""The delays under way, stored with each cycle's events so that any process can carry on."""

import numpy as np
import orjson
import sqlalchemy as sa

from roadrisk.alarms.record import FORMAT_VERSION
from roadrisk.alarms.rules.timing import NEVER, Timers
from roadrisk.store.tables.alarms import alarm_timers
from roadrisk.times import PERIOD_S

_LONGEST_GAP_S = 2 * PERIOD_S
_CLOCK_SKEW_S = 60


def recall(connection: sa.Connection, time: int, now: int, sections: int) -> Timers | None:
    """The timers with which to start the cycle of `time`; None if it is done or overtaken."""
    timers = Timers.stopped(np.zeros(sections, dtype=bool))
    row = connection.execute(sa.select(alarm_timers)).first()
    if row is None:
        return timers
    # Waiting for a clock that was set back to catch up would leave the road unwatched.
    clock_set_back = now < row.time - _CLOCK_SKEW_S
    if time == row.time or (time < row.time and not clock_set_back):
        return None
    held = orjson.loads(row.timers)
    keys = held["sections"]
    if keys and keys[-1] >= sections:
        return None
    timers.high[keys] = held["high"]
    if 0 < time - row.time <= _LONGEST_GAP_S:
        timers.above_since[keys] = held["above_since"]
        timers.below_since[keys] = held["below_since"]
    return timers


def remember(connection: sa.Connection, time: int, timers: Timers) -> None:
    keys = np.flatnonzero(timers.high | (timers.above_since != NEVER))
    held = {name: values[keys].tolist() for name, values in vars(timers).items()}
    text = orjson.dumps({"format_version": FORMAT_VERSION, "sections": keys.tolist(), **held})
    connection.execute(alarm_timers.delete())
    connection.execute(alarm_timers.insert().values(time=time, timers=text.decode()))
