"""The window that ends now, kept up from cycle to cycle by reading only what is new."""

from dataclasses import dataclass

import sqlalchemy as sa

from roadrisk.conditions.checkpoints import latest_checkpoint
from roadrisk.conditions.health import HealthState, Judge
from roadrisk.conditions.history import live_scene
from roadrisk.conditions.readings import Readings, read_readings
from roadrisk.conditions.scene import Scene
from roadrisk.conditions.settle import piece_length_s, settle
from roadrisk.conditions.windows import summarise
from roadrisk.site import Site
from roadrisk.store.tables.traffic import arrivals
from roadrisk.times import CYCLE_S, PERIOD_S
from roadrisk_models.arrays import Bools

# A large import is settled by its own command; the cycle must stay on time meanwhile.
_PIECES_A_CYCLE = 3


@dataclass(frozen=True)
class _Slot:
    revision: int
    readings: Readings


@dataclass(frozen=True)
class _Judged:
    slot: _Slot
    state: HealthState
    trusted: Bools


class RecentTraffic:
    """Only a cache: a new one gives the same scenes as one that has run for days."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._slots: dict[int, _Slot] = {}
        self._judged: list[_Judged] = []
        self._judged_from: tuple[int, bytes] | None = None

    def scene(self, time: int) -> Scene:
        """What is known at `time`, a multiple of 30 s."""
        site, start = self._site, time - PERIOD_S
        settle(site, time, most_pieces=_PIECES_A_CYCLE, read=self._read)
        network = site.network()
        detectors = network.detectors.height
        with site.db.read() as connection:
            resumed, state = latest_checkpoint(connection, start, detectors)
            after = start - piece_length_s(network)
            after = after if resumed is None else max(after, resumed)
            slots = self._slots_between(connection, after, time)
            judge = Judge.read(connection, network, site.settings)
        self._slots = {end: slot for end, slot in self._slots.items() if after < end <= time}
        if site.network() is not network:
            # The slots may hold readings of a detector that was added a moment ago.
            return self.scene(time)

        self._judge(judge, state, slots)
        inside = [
            judged.slot.readings[judged.trusted]
            for judged in self._judged
            if len(judged.trusted) and judged.slot.readings.end[0] > start
        ]
        window = summarise(Readings.joined(inside), network, start, 1)
        return live_scene(site, network, time, window)

    def _judge(self, judge: Judge, state: HealthState, slots: list[_Slot]) -> None:
        origin = (judge.network.revision, state.to_bytes())
        earlier = self._judged if origin == self._judged_from else []
        self._judged, self._judged_from = [], origin
        for judged, slot in zip(earlier, slots, strict=False):
            if judged.slot is not slot:
                break
            self._judged.append(judged)
            state = judged.state
        for slot in slots[len(self._judged) :]:
            state, trusted = judge.judge(state, slot.readings)
            self._judged.append(_Judged(slot, state, trusted))

    def _read(self, connection: sa.Connection, after: int, until: int) -> Readings:
        slots = self._slots_between(connection, after, until)
        return Readings.joined([slot.readings for slot in slots])

    def _slots_between(self, connection: sa.Connection, after: int, until: int) -> list[_Slot]:
        query = sa.select(arrivals.c.slot, arrivals.c.revision).where(
            arrivals.c.slot > after, arrivals.c.slot <= until
        )
        revisions = {row.slot: row.revision for row in connection.execute(query)}
        ends = sorted(revisions)
        stale = [
            end
            for end in ends
            if end not in self._slots or self._slots[end].revision != revisions[end]
        ]
        if stale:
            read = read_readings(connection, stale[0] - CYCLE_S, stale[-1])
            for end in stale:
                self._slots[end] = _Slot(revisions[end], read.ended_between(end - CYCLE_S, end))
        return [self._slots[end] for end in ends]
