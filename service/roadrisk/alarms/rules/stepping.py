"""One step of the alarms on the road: how things stand in, the named changes out."""

from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass, replace

import numpy as np

from roadrisk.alarms.rules.grouping import Group, Neighbours, regroup
from roadrisk.alarms.rules.states import ANSWERED, SHOWN, AlarmState, Transition
from roadrisk_models.arrays import Bools, Floats


@dataclass(frozen=True)
class Standing:
    """As much of an alarm as the rules need."""

    id: int
    state: AlarmState
    sections: frozenset[int]
    # The worst excess up to the operator's answer: what "worse" is measured against.
    known_excess: float
    data_lost: bool = False
    # Until when a shelved or cancelled alarm keeps its sections from alarming.
    quiet_until: int | None = None


@dataclass(frozen=True)
class Moment:
    """The network at one time; the arrays are [S]."""

    time: int
    high: Bools
    excess: Floats
    incident: Bools

    def worst(self, sections: Set[int]) -> int | None:
        """The section furthest over its threshold, of those whose traffic is known."""
        seen = [key for key in sorted(sections) if not np.isnan(self.excess[key])]
        return max(seen, key=self.excess.__getitem__, default=None)

    def peak(self, sections: Set[int]) -> float:
        key = self.worst(sections)
        return 0.0 if key is None else float(self.excess[key])


@dataclass(frozen=True)
class Change:
    """`alarm` is None for one that is raised; `into` is the alarm that a merged one joins."""

    transition: Transition
    alarm: int | None
    sections: frozenset[int]
    into: int | None = None


@dataclass(frozen=True)
class Step:
    changes: list[Change]
    # Cancelled alarms that no longer keep their sections quiet.
    released: list[int]


def step(
    alarms: Sequence[Standing], moment: Moment, neighbours: Neighbours, worse_factor: float
) -> Step:
    high = set(np.flatnonzero(moment.high).tolist())
    shown = {alarm.id: alarm for alarm in alarms if alarm.state in SHOWN}
    changes, released = [], []
    quiet: set[int] = set()
    for alarm in alarms:
        if alarm.state in SHOWN:
            continue
        still_high = alarm.sections & high
        expired = moment.time >= (alarm.quiet_until or 0)
        if alarm.state is AlarmState.CANCELLED:
            if expired or not still_high or _is_worse(alarm, still_high, moment, worse_factor):
                released.append(alarm.id)
            else:
                quiet |= still_high
        elif not expired:
            quiet |= alarm.sections
        elif still_high:
            changes.append(Change(Transition.UNSHELVED, alarm.id, still_high))
            shown[alarm.id] = replace(alarm, state=AlarmState.ACTIVE, sections=still_high)
        else:
            changes.append(Change(Transition.CLEARED, alarm.id, alarm.sections))

    claims = {alarm.id: alarm.sections for alarm in shown.values()}
    for group in regroup(claims, high - quiet, neighbours):
        if group.alarms:
            members = [shown[alarm] for alarm in group.alarms]
            changes += _carry_on(members, group, moment, worse_factor)
        elif moment.peak(group.sections) >= 1:
            changes.append(Change(Transition.RAISED, None, group.sections))
    return Step(changes, released)


def _carry_on(
    alarms: list[Standing], group: Group, moment: Moment, worse_factor: float
) -> Iterator[Change]:
    """What becomes of the alarms that have a claim on one group of sections."""
    if not group.sections:
        yield from (_ending(alarm, moment) for alarm in alarms)
        return

    # An alarm that nobody has answered must not vanish into one that somebody has.
    kept, *others = sorted(
        alarms,
        key=lambda alarm: (not alarm.sections & group.sections, alarm.state in ANSWERED, alarm.id),
    )
    for alarm in others:
        if alarm.sections & group.sections:
            yield Change(Transition.MERGED, alarm.id, alarm.sections, into=kept.id)
        else:
            yield _ending(alarm, moment)
    if group.sections != kept.sections:
        yield Change(Transition.MOVED, kept.id, group.sections)
    data_lost = moment.worst(group.sections) is None
    if data_lost != kept.data_lost:
        transition = Transition.DATA_LOST if data_lost else Transition.DATA_BACK
        yield Change(transition, kept.id, group.sections)
    if kept.state in ANSWERED and _is_worse(kept, group.sections, moment, worse_factor):
        yield Change(Transition.WORSENED, kept.id, group.sections)


def _ending(alarm: Standing, moment: Moment) -> Change:
    overtaken = moment.incident[list(alarm.sections)].any()
    transition = Transition.OVERTAKEN if overtaken else Transition.CLEARED
    return Change(transition, alarm.id, alarm.sections)


def _is_worse(alarm: Standing, sections: Set[int], moment: Moment, worse_factor: float) -> bool:
    return moment.peak(sections) >= worse_factor * alarm.known_excess
