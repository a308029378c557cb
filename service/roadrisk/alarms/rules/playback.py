"""The alarm rules played over a stretch of 5-minute predictions, with no operator and no store."""

from dataclasses import dataclass, field

import numpy as np

from roadrisk.alarms.rules.grouping import Neighbours
from roadrisk.alarms.rules.states import AlarmState, Transition
from roadrisk.alarms.rules.stepping import Change, Moment, Standing, step
from roadrisk.alarms.rules.timing import Delays, Timers, follow
from roadrisk.times import CYCLE_S, PERIOD_S
from roadrisk_models.arrays import Bools, Floats, Ints


@dataclass
class Episode:
    """One alarm from start to end. `end` is None while it stands."""

    section: int
    start: int
    end: int | None = None
    # The sections it covered, each set from its time until the next set's.
    places: list[tuple[int, frozenset[int]]] = field(default_factory=list)


class Playback:
    """Feed it consecutive pieces of history, then read `episodes`."""

    def __init__(self, neighbours: Neighbours, delays: Delays) -> None:
        self.episodes: list[Episode] = []
        self.end = 0
        self.watched_s = 0
        self._neighbours = neighbours
        self._delays = delays
        self._timers = Timers.stopped(np.zeros(len(neighbours.ahead), dtype=bool))
        self._standing: dict[int, frozenset[int]] = {}
        self._seen = self._seen_high = 0
        # A live service meets each 5-minute value in ten cycles. Only the first, and those in
        # which a delay can run out, change anything; so only those are played.
        due = [-(-delay // CYCLE_S) * CYCLE_S for delay in (0, delays.hold_s, delays.clear_s)]
        self._offsets_s = np.unique(np.array(due) % PERIOD_S)

    def feed(self, times: Ints, excess: Floats, incident: Bools) -> None:
        """Play P consecutive periods; `excess` and `incident` are [P, S], as `follow` has them."""
        if times[0] != self.end:
            self._timers = Timers.stopped(self._timers.high)
        repeats = len(self._offsets_s)
        cycles = (times[:, None] + self._offsets_s).ravel()
        before = self._timers.high
        high, self._timers = follow(
            self._timers,
            cycles,
            excess.repeat(repeats, axis=0),
            incident.repeat(repeats, axis=0),
            self._delays,
        )
        for row in np.flatnonzero((high != np.vstack([before, high[:-1]])).any(axis=1)):
            period = row // repeats
            self._step(Moment(int(cycles[row]), high[row], excess[period], incident[period]))

        seen = ~np.isnan(excess)
        self.end = int(times[-1]) + PERIOD_S
        self.watched_s += PERIOD_S * int(seen.any(axis=1).sum())
        self._seen += int(seen.sum())
        self._seen_high += int((seen & high[repeats - 1 :: repeats]).sum())

    @property
    def starts(self) -> Ints:
        return np.array([episode.start for episode in self.episodes], dtype=np.int64)

    @property
    def per_hour(self) -> float:
        """Alarms for each hour in which any traffic was known; an outage is not a quiet spell."""
        return 3600 * len(self.episodes) / self.watched_s if self.watched_s else 0.0

    @property
    def share_in_alarm(self) -> float:
        """The share of section-periods with known traffic that were under an alarm."""
        return self._seen_high / self._seen if self._seen else 0.0

    def caught(self, sections: Ints, times: Ints) -> Bools:
        """For each incident, whether an alarm raised before it stood on its very section."""
        spans = [
            (key, start, end)
            for episode in self.episodes
            for (start, keys), end in zip(
                episode.places,
                [time for time, _ in episode.places[1:]] + [episode.end or self.end],
                strict=True,
            )
            for key in keys
        ]
        keys, starts, ends = np.array(spans, dtype=np.int64).reshape(-1, 3).T
        return np.array(
            [
                ((keys == section) & (starts < time) & (time <= ends)).any()
                for section, time in zip(sections, times, strict=True)
            ],
            dtype=bool,
        )

    def _step(self, moment: Moment) -> None:
        standing = [
            Standing(number, AlarmState.ACTIVE, sections, known_excess=1.0)
            for number, sections in self._standing.items()
        ]
        for change in step(standing, moment, self._neighbours, worse_factor=np.inf).changes:
            self._apply(change, moment)

    def _apply(self, change: Change, moment: Moment) -> None:
        number = change.alarm
        if number is None:
            number = len(self.episodes)
            self.episodes.append(Episode(moment.worst(change.sections) or 0, moment.time))
        if change.transition in (Transition.RAISED, Transition.MOVED):
            self._standing[number] = change.sections
            self.episodes[number].places.append((moment.time, change.sections))
        elif change.transition is not Transition.DATA_LOST:
            del self._standing[number]
            self.episodes[number].end = moment.time
